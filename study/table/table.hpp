// `convstudy orders`: orders and verdicts for a table that another program printed.
#pragma once

#include <convstudy/results.hpp>
#include <map>
#include <string>
#include <vector>

#include "study/table/evidence/evidence.hpp"
#include "study/table/readers/grid.hpp"

namespace convstudy::study {

struct Roles : Meshes {
  std::vector<std::size_t> values{}, labels{};
  /// Each with its column of values.
  std::vector<std::pair<std::size_t, std::size_t>> own_orders{};
  std::vector<std::string> names{};  ///< Of every column, distinct.
  std::string reading{};             ///< All this in words.
  /// For each column that was left out and may yet be an error: why, and the remedy.
  std::vector<std::string> unjudged{};
};

struct TableLevel {
  std::size_t row;
  double resolution;  ///< As printed; with --ratio, the row's number in its block.
  double h;
};

struct TableBlock {
  std::string name{};                ///< From its labels or its title; may be empty.
  std::vector<TableLevel> levels{};  ///< From coarse to fine, at least two.
  /// The numbers that its name gives, as in "k = 2".
  std::map<std::string, double, std::less<>> labels{};
};

/// From "k = 2, eps: 0.1", "degree 2" or "P2". A degree under any name is also k and p.
[[nodiscard]] decltype(TableBlock::labels) labels_in(const std::string& name);

/// A new block starts where a label changes or the resolution starts again.
/// @throws std::invalid_argument for a resolution that is missing, not positive or repeated.
[[nodiscard]] std::vector<TableBlock> blocks_of(const Grid& grid, const Roles& roles);

/// @throws std::invalid_argument naming the option that settles what is ambiguous.
[[nodiscard]] Roles decide_roles(const Grid& grid, const TableOptions& options);

/// What a column of the results does not keep of the table.
struct AsPrinted {
  std::size_t number = 0;  ///< Of the table's column, from 1.
  Roles::Kind kind = Roles::spacing;
  std::string context{};  ///< Its group's head and its labels; on a second line, its title.
  std::vector<double> last_digits{};  ///< Relative to each value.
};

struct JudgedTable {
  Results results;
  double score = 0;
  std::vector<AsPrinted> printed{};  ///< For each column of the results.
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
