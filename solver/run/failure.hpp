#pragma once

#include "solver/run/plan.hpp"

namespace convstudy::solver {

/// Why a run did not get to `time`, and what would help.
[[nodiscard]] std::string failure_message(const Plan& plan, Stepper stepper, Outcome outcome,
                                          double time);

}  // namespace convstudy::solver
