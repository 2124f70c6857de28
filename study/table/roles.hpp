// Which column is the resolution, which hold errors, and which are something else.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "study/table/grid.hpp"
#include "study/table/options.hpp"

namespace convstudy::study {

struct Roles {
  std::optional<std::size_t> resolution{};  ///< Absent with --ratio.
  enum Kind { spacing, cells, points, degree } kind = spacing;
  bool is_guess = false;  ///< No name told what the resolution is.
  int dimension = 1;
  std::vector<std::size_t> values{}, labels{};
  std::vector<std::pair<std::size_t, std::size_t>>
      own_orders{};                  ///< Each with its column of values.
  std::vector<std::string> names{};  ///< Of every column, distinct.
  std::string reading{};             ///< All this in words.
  std::vector<std::string> warnings{};
  std::vector<std::string> unjudged{};  ///< Columns that may be errors, but hold no numbers.
};

/// @throws std::invalid_argument naming the option that settles what is ambiguous.
[[nodiscard]] Roles assign_roles(const Grid& grid, const TableOptions& options);

/// The column that a user's name or number means, if there is one.
[[nodiscard]] std::optional<std::size_t> find_column(const std::vector<std::string>& names,
                                                     const std::string& wanted);

/// Distinct names: with the group where names repeat, and "column 3" for none.
[[nodiscard]] std::vector<std::string> column_names(const Grid& grid);

}  // namespace convstudy::study
