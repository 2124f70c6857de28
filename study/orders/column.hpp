// A printed column of errors, as the judge is shown it.
#pragma once

#include <convstudy/results.hpp>

namespace convstudy::study {

/// What the resolutions of a column count.
enum class Refined { spacing, count, degree };

/// Fills in the orders and the verdict from `h`, `values` and what is asked of the column, and
/// returns what is doubtful, each as the rest of a sentence that starts with the column's name.
/// `last_digits` are the units of the values' last printed digits, as shares of them.
std::vector<std::string> assess_errors(TableColumn& column, Refined refined,
                                       const std::vector<double>& last_digits);

/// The same for values that converge to an unknown limit.
std::vector<std::string> assess_quantity(TableColumn& column);

/// The rest of such a sentence, for errors of another solver that are all zero.
inline constexpr const char* all_zero =
    "is 0 on every mesh; unless the scheme is exact for this solution, the solver may be comparing "
    "a thing with itself";

}  // namespace convstudy::study
