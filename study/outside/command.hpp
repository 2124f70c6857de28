// Runs one level of someone else's solver: a command, or a function.
#pragma once

#include <convstudy/study.hpp>

#include "study/common/execution.hpp"

namespace convstudy::study {

/// Fills in the status and the errors of a planned level.
void run_outside(const Study& study, const Series& series, const Execution& execution,
                 Level& level);

/// Whether nothing that a saved run of a command depends on has changed.
[[nodiscard]] bool is_current(const Study& study, const Series& series, const Execution& execution,
                              const Level& saved);

/// Gives each level after the first the differences of its field from the one before.
void compare_fields(const Study& study, Series& series, const Execution& execution);

}  // namespace convstudy::study
