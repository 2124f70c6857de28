#pragma once

#include "solver/run/schedule.hpp"

namespace convstudy::solver {

/// One pass from the initial data to the measured errors. Its solution has no errors yet.
[[nodiscard]] Attempt attempt(const Plan& plan, const Effort& effort, Stepper stepper);

}  // namespace convstudy::solver
