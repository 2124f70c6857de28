// The order that the built-in solver should reach. docs/accuracy.md gives the grounds.
#pragma once

#include <convstudy/results.hpp>

#include "solver/interface/analysis.hpp"

namespace convstudy::study {

/// Only its expectation is set, and that only where a theorem or a measurement supports one.
[[nodiscard]] Assessment expected_in_space(const solver::Analysis& analysis, const Run& run,
                                           const solver::Norm& norm, int variable);

}  // namespace convstudy::study
