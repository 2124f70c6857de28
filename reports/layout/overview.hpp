// What a page opens with.
#pragma once

#include "reports/layout/series.hpp"

namespace convstudy::reports {

/// The equation and its data, or an outside solver's command, as far as the settings hold them.
void add_problem(Document& document, const Results& results);

/// Every verdict, each with a link to its table.
void add_verdict_grid(Document& document, const std::vector<Sheet>& sheets);

}  // namespace convstudy::reports
