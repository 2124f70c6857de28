// Rows under a common header, with every cell in its column.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "study/common/number.hpp"
#include "study/table/lines.hpp"

namespace convstudy::study {

struct GridColumn {
  std::string name{};   ///< From the header's last line; may be empty.
  std::string group{};  ///< From a line above that.
  std::vector<std::string_view> texts{};
  std::vector<Number> numbers{};
};

struct GridRow {
  int line = 0;
  bool after_gap = false;  ///< An empty line, a rule or words stand above it.
  bool after_header = false;
  std::string_view title{};  ///< The words above it, other than a header.
};

struct Grid {
  std::vector<GridColumn> columns{};
  std::vector<GridRow> rows{};
};

/// Fills in all but `numbers`.
/// @throws std::invalid_argument if a row's cells cannot be told to their columns.
[[nodiscard]] std::vector<Grid> grids_of(std::vector<Line> lines, char separator);

/// Fills in `numbers`, and returns whether any column has decimal commas.
/// @throws std::invalid_argument if its decimal mark is ambiguous.
bool read_numbers(Grid& grid, char separator, std::optional<Decimal> given);

}  // namespace convstudy::study
