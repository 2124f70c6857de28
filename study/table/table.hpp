// `convstudy orders`: orders and verdicts for a table that another program printed.
#pragma once

#include <compare>
#include <convstudy/results.hpp>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "study/input/keys.hpp"
#include "study/table/columns.hpp"
#include "study/table/readers/grid.hpp"

namespace convstudy::study {

/// A table that can be read in several ways, or in none that the checks confirm.
struct Question : std::invalid_argument {
  Question(const std::string& doubt, bool must_be_asked)
      : std::invalid_argument(doubt), is_open(must_be_asked) {}

  bool is_open;  ///< Nothing in the table supports any answer, so even a single one is asked for.
  std::vector<Overrides> answers;
};

/// By `Meshes::Kind`.
inline constexpr const char* resolution_options[] = {"h", "cells", "points", "degree"};

/// @throws Question
[[nodiscard]] Meshes choose_meshes(const Grid& grid, const Profiles& profiles,
                                   const TableOptions& options);

/// The options that state these meshes.
[[nodiscard]] Overrides options_for(const Meshes& meshes, const Grid& grid);

[[nodiscard]] inline Overrides::value_type option_for(Layout layout) {
  if (layout == Layout::columns) return {"transpose", "true"};
  return {"layout", layout == Layout::log ? "log" : "rows"};
}

[[nodiscard]] std::string as_command_line(const Overrides& options);

struct Roles : Meshes {
  std::vector<std::size_t> values{}, labels{};
  /// Each with its column of values.
  std::vector<std::pair<std::size_t, std::size_t>> own_orders{};
  std::vector<std::string> names{};  ///< Of every column, distinct.
  std::string reading{};             ///< All this in words.
  /// For each column that was left out and may yet be an error: why, and the remedy.
  std::vector<std::string> unjudged{};
  bool takes_single_rows = false;
  std::vector<std::size_t> passed_over{};  ///< Errors that --columns does not name.
};

struct TableLevel {
  std::size_t row;
  double resolution;  ///< As printed; with --ratio, the row's number in its block.
  double h;
};

struct TableBlock {
  std::string name{};                ///< From its labels or its title; may be empty.
  std::vector<TableLevel> levels{};  ///< From coarse to fine.
  /// The numbers that its name gives, as in "k = 2".
  std::map<std::string, double, std::less<>> labels{};
};

/// From "k = 2, eps: 0.1", "degree 2" or "P2". A degree under any name is also k and p.
[[nodiscard]] decltype(TableBlock::labels) labels_in(const std::string& name);

/// A new block starts where a label changes or the resolution starts again.
/// @throws std::invalid_argument for a resolution that is missing, not positive or repeated.
[[nodiscard]] std::vector<TableBlock> blocks_of(const Grid& grid, const Roles& roles);

/// @throws Question
[[nodiscard]] Roles decide_roles(const Grid& grid, const TableOptions& options);

/// What a column of the results does not keep of the table.
struct AsPrinted {
  std::size_t number = 0;  ///< Of the table's column, from 1.
  Roles::Kind kind = Roles::spacing;
  std::string context{};  ///< Its group's head and its labels; on a second line, its title.
  std::vector<double> last_digits{};  ///< Relative to each value.
  std::vector<std::string>
      rows{};  ///< For each value, the degree and the mesh that its row states.
};

/// What holds of a reading, with the most telling first.
struct Checks {
  bool rates_agree = false, names_resolution = false, is_log = false, names_errors = false,
       errors_fall = false, orders_settle = false;

  auto operator<=>(const Checks&) const = default;
};

struct JudgedTable {
  Results results;
  Layout layout = Layout::rows;
  Checks checks{};
  Overrides options{};                     ///< Those that repeat the reading.
  std::vector<std::string> passed_over{};  ///< The column of each error that --columns leaves out.
  std::vector<AsPrinted> printed{};        ///< For each column of the results.
};

/// @throws std::invalid_argument naming the line at fault, or the option that settles a doubt.
[[nodiscard]] JudgedTable judge_reading(const TableReading& reading, const TableOptions& options);

/// `bytes` is the file as it was saved. The notes say how it was read.
/// @throws std::invalid_argument naming the line, the cause and the remedy.
[[nodiscard]] JudgedTable read_table(std::string name, std::string bytes,
                                     const TableOptions& options);

[[nodiscard]] JudgedTable best_reading(std::string name, const std::vector<TableReading>& readings,
                                       const TableOptions& options);

}  // namespace convstudy::study
