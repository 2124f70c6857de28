// What is wrong or suspicious in a study of someone else's solver.
#pragma once

#include <convstudy/study.hpp>

#include "study/common/execution.hpp"

namespace convstudy::study {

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

}  // namespace convstudy::study
