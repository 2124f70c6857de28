// Runs the levels of a study, and computes their orders.
#pragma once

#include <convstudy/study.hpp>
#include <string>
#include <vector>

#include "study/common/execution.hpp"

namespace convstudy::study {

/// The results of each prepared study. Their runs share the threads, the longest first.
[[nodiscard]] std::vector<Results> sweep(const std::vector<Study>& studies,
                                         const Execution& execution);

/// A line for each run of a prepared study: its command, and whether it would be reused.
[[nodiscard]] std::string dry_run(const Study& study, const Execution& execution);

}  // namespace convstudy::study
