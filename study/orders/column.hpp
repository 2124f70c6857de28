// The verdict on a column of errors that came with no uncertainties.
#pragma once

#include <convstudy/results.hpp>

namespace convstudy::study {

/// What the resolutions of a column count.
enum class Refined { spacing, count, degree };

/// Fills in the orders and the verdict from `h`, `values`, `expected` and `judged_by_fit`, and
/// returns what is doubtful, each as the rest of a sentence that starts with the column's name.
std::vector<std::string> assess_errors(TableColumn& column, Refined refined);

}  // namespace convstudy::study
