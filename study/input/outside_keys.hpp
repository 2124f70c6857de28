// The keys of a study of someone else's solver.
#pragma once

#include "study/input/keys.hpp"

namespace convstudy::study {

[[nodiscard]] std::vector<Key> outside_keys();

}  // namespace convstudy::study
