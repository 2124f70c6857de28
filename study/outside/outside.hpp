// Studies of someone else's solver: a command, or a function.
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

/// Sorts the values from coarse to fine, and settles how they give h.
/// @throws std::invalid_argument naming the value, the cause and the remedy, as do the next two.
void complete_refinement(Study& study);

/// Its names, placeholders and patterns.
void validate_outside(const Study& study);

/// Its templates and inputs, and where each run would write.
void validate_files(const Study& study, const std::vector<Series>& all, const Execution& execution);

/// One for each swept value that the command is never told, and the notices of its runs.
[[nodiscard]] std::vector<std::string> outside_warnings(const Study& study,
                                                        const std::vector<Series>& all,
                                                        const Execution& execution);

/// Where the series refines a name, and its printed h falls at another rate, takes the printed one.
void adopt_printed_h(Series& series);

}  // namespace convstudy::study
