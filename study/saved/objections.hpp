#pragma once

#include <convstudy/results.hpp>

namespace convstudy::study {

/// What the command that made these results holds against them, with `--check` if it has that.
[[nodiscard]] std::vector<std::string> failures_of(const Results& results);

}  // namespace convstudy::study
