#pragma once

#include <convstudy/study.hpp>
#include <functional>

namespace convstudy::study {

/// A local minimum of `cost` in the box from `low` to `high`, by Nelder and Mead's simplex method,
/// which needs no smoothness: a growth rate has a cone at each zero. `step` sizes the first
/// simplex.
[[nodiscard]] Flux minimise(const std::function<double(Flux)>& cost, Flux start, Flux step,
                            Flux low, Flux high);

}  // namespace convstudy::study
