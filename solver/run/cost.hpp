// What an attempt would cost. Work is counted, not timed, so that results do not depend on the load
// of the machine.
#pragma once

#include "solver/run/schedule.hpp"

namespace convstudy::solver {

/// About how long the attempt takes on one core.
[[nodiscard]] double estimated_seconds(const Plan& plan, const Effort& effort, Stepper stepper,
                                       double steps);

/// Whether it fits the memory, and a budget of time that grows with the size of the run itself.
[[nodiscard]] bool is_affordable(const Plan& plan, const Effort& effort, Stepper stepper);

/// In each cell, along one axis.
[[nodiscard]] int quadrature_points(const Model& model, int k, const Effort& effort);

}  // namespace convstudy::solver
