// What a series' values owe to the way in which they were measured.
#pragma once

#include <convstudy/results.hpp>

namespace convstudy::study {

/// Sets each column's `true_order`, and the series' notes: where points flatter an error, and where
/// time error dominates it. The columns have been assessed.
void add_remarks(Series& series);

}  // namespace convstudy::study
