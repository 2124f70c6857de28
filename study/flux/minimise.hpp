#pragma once

#include <convstudy/study.hpp>
#include <functional>

namespace convstudy::study {

struct Candidate {
  Flux at;
  double cost = 0;
};

/// A local minimum of `cost` in the box from `low` to `high`, by Nelder and Mead's simplex method,
/// which needs no smoothness: a growth rate has a cone at each zero. `step` sizes the first
/// simplex. It stops once the costs there differ by less than the share `enough`.
[[nodiscard]] Flux minimise(const std::function<double(Flux)>& cost, Flux start, Flux step,
                            Flux low, Flux high, double enough = 0);

}  // namespace convstudy::study
