// `convstudy diff`: what has changed between two saved results.
#pragma once

#include <convstudy/results.hpp>

namespace convstudy::study {

/// A value has moved if it differs by more than `tolerance` of its size plus both uncertainties.
/// Statuses and verdicts count too; orders follow from the values, and timings do not count.
[[nodiscard]] Results diff(const Results& before, const Results& after, double tolerance);

}  // namespace convstudy::study
