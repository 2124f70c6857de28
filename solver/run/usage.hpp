// Which settings take part in a run. That is read off its scheme, its start and its norms.
#pragma once

#include "solver/equation/scheme.hpp"
#include "solver/plain/description.hpp"

namespace convstudy::solver {

[[nodiscard]] Usage usage_of(const Model& model, const Run& run);

}  // namespace convstudy::solver
