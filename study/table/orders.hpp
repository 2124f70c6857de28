// `convstudy orders`: orders and verdicts for a table that another program printed.
#pragma once

#include <convstudy/results.hpp>
#include <string>

#include "study/table/judge.hpp"

namespace convstudy::study {

/// `bytes` is the file as it was saved. The notes say how it was read.
/// @throws std::invalid_argument naming the line, the cause and the remedy.
[[nodiscard]] Judged read_table(std::string name, std::string bytes, const TableOptions& options);

[[nodiscard]] Judged best_reading(std::string name, const std::vector<Reading>& readings,
                                  const TableOptions& options);

}  // namespace convstudy::study
