// Orders of an outside solver that hint at a fault in the study, and not in the solver.
#pragma once

#include <convstudy/results.hpp>

namespace convstudy::study {

/// Adds such warnings to the results of a whole sweep.
void add_suspicions(Results& results);

}  // namespace convstudy::study
