// Runs a study beside a printed table, and finds the conventions that explain it.
#pragma once

#include "study/against/printed_table.hpp"
#include "study/common/execution.hpp"

namespace convstudy::study {

/// The results of a study that is not yet prepared, and that `fit_to_table` gave this table.
[[nodiscard]] Results run_against(const Study& study, const PrintedTable& table,
                                  const Execution& execution);

}  // namespace convstudy::study
