// From the text of a table to its grids of numbers.
#pragma once

#include <string>
#include <vector>

#include "study/table/grid.hpp"
#include "study/table/options.hpp"

namespace convstudy::study {

struct TableText {
  std::vector<Grid> grids;  ///< Each has at least two rows.
  std::string reading;      ///< The layout, in words.
  std::vector<std::string> warnings;
};

/// The grids point into `text`, which may be rewritten.
/// @throws std::invalid_argument if it holds no table, or its decimal mark is ambiguous.
[[nodiscard]] TableText read_table(std::string& text, const TableOptions& options);

}  // namespace convstudy::study
