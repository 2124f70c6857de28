// The ways in which a text might be a table.
#pragma once

#include <memory>

#include "study/input/request.hpp"
#include "study/table/readers/grid.hpp"

namespace convstudy::study {

struct Reading {
  Layout layout;
  std::string description;
  std::shared_ptr<const std::string> text;  ///< The grids point into it.
  std::vector<Grid> grids{};                ///< Each has at least two rows.
  std::vector<std::string> warnings{};
  std::string refusal{};  ///< If not empty, why it is no table after all.
};

/// The reading by rows, and those by columns and as a log where the text allows them. Only one, if
/// the options choose it. A workbook's `text` is already between tabs.
[[nodiscard]] std::vector<Reading> propose_readings(std::string text, const TableOptions& options,
                                                    bool has_tabs);

}  // namespace convstudy::study
