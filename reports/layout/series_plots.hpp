// Plots of refinement series.
#pragma once

#include "reports/layout/series.hpp"

namespace convstudy::reports {

/// A panel for each norm, and a line for each block of the table.
[[nodiscard]] Figure convergence_figure(const Sheet& sheet, const Text& subject);

/// Each error against its cost, with a line for each series; nothing if no level has a cost.
void add_work_precision(Document& document, const Results& results);

}  // namespace convstudy::reports
