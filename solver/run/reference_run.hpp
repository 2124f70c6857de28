// One run of a reference, and its distance from another.
#pragma once

#include "solver/run/controller.hpp"
#include "solver/run/plan.hpp"

namespace convstudy::solver {

/// The solution at each time that the run reaches, with the error that no comparison would show.
[[nodiscard]] std::vector<ComputedSolution> march_through(const Plan& plan, const Effort& effort,
                                                          Outcome& outcome);

/// As `March::amplifications`.
[[nodiscard]] std::vector<double> amplifications_in(const Plan& plan, const Effort& effort);

/// The largest difference of each derivative, at the ends and inside of every cell of `fine`.
[[nodiscard]] std::vector<double> distances_between(const ComputedSolution& fine,
                                                    const ComputedSolution& coarse, int unknowns,
                                                    Precision precision);

}  // namespace convstudy::solver
