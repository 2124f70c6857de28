#include <re2/re2.h>
#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "study/common/names.hpp"
#include "study/common/text.hpp"
#include "study/table/table.hpp"

namespace convstudy::study {
namespace {

using Levels = std::vector<TableLevel>;

class Splitter {
 public:
  Splitter(const Grid& grid, const Roles& roles) : grid_(grid), roles_(roles) {}

  std::vector<TableBlock> blocks() {
    std::vector<TableBlock> blocks;
    for (const Levels& group : groups()) {
      for (Levels& levels : roles_.resolution ? sequences(group) : runs_under_headers(group)) {
        std::string name = name_of(levels);
        std::ranges::sort(levels, std::greater{}, &TableLevel::h);
        blocks.push_back({name, std::move(levels), labels_in(name)});
      }
    }
    return blocks;
  }

 private:
  [[nodiscard]] int line_of(const TableLevel& level) const { return grid_.rows[level.row].line; }

  [[nodiscard]] TableLevel level_of(std::size_t row) const {
    if (!roles_.resolution) return {row, 0, 0};
    const GridColumn& column = grid_.columns[*roles_.resolution];
    const double value = column.numbers[row].value;
    if (column.numbers[row].kind != Number::finite ||
        value < (roles_.kind == Roles::level    ? -100
                 : roles_.kind == Roles::degree ? 0
                 : roles_.kind == Roles::points ? 1.5
                                                : 1e-300)) {
      refuse(
          "line {}: the resolution {} is {}, not a positive number; correct the line, or start it "
          "with #",
          grid_.rows[row].line, quote(roles_.names[*roles_.resolution]), quote(column.texts[row]));
    }
    return {row, value, roles_.h_of(value)};
  }

  /// Rows whose labels agree belong together wherever they stand. A label counts if every row
  /// has it and it leaves no row alone, as a file name or a remark would.
  std::vector<Levels> groups() {
    std::vector<std::size_t> group_of(grid_.rows.size());
    std::size_t count = 1;
    for (const std::size_t c : roles_.labels) {
      const GridColumn& column = grid_.columns[c];
      if (is_in(Number::blank, column.numbers, &Number::kind)) continue;
      std::map<std::pair<std::size_t, std::string_view>, std::size_t> numbers;
      std::vector<std::size_t> finer, sizes;
      for (std::size_t row = 0; row < group_of.size(); ++row) {
        finer.push_back(
            numbers.try_emplace({group_of[row], column.texts[row]}, numbers.size()).first->second);
        sizes.resize(numbers.size());
        ++sizes[finer.back()];
      }
      if ((std::ranges::min(sizes) < 2 &&
           !(roles_.takes_single_rows && is_degree_name(column.name))) ||
          (roles_.resolution && c > *roles_.resolution && numbers.size() > count &&
           !has_repeats(group_of))) {
        continue;
      }
      group_of = std::move(finer);
      count = numbers.size();
      if (std::ranges::adjacent_find(column.texts, std::not_equal_to{}) != column.texts.end()) {
        telling_labels_.insert(c);
      }
    }
    std::vector<Levels> groups(count);
    for (std::size_t row = 0; row < group_of.size(); ++row) {
      groups[group_of[row]].push_back(level_of(row));
    }
    return groups;
  }

  /// Whether some mesh comes twice in a group. If not, a column after the resolution is only a
  /// remark.
  [[nodiscard]] bool has_repeats(const std::vector<std::size_t>& group_of) const {
    std::set<std::pair<std::size_t, double>> seen;
    for (std::size_t row = 0; row < group_of.size(); ++row) {
      seen.emplace(group_of[row], level_of(row).h);
    }
    return seen.size() < group_of.size();
  }

  [[nodiscard]] std::vector<Levels> runs_under_headers(const Levels& group) const {
    std::vector<Levels> runs;
    for (TableLevel level : group) {
      const GridRow& row = grid_.rows[level.row];
      // A counter of the levels may start again.
      const std::vector<Number>& first = grid_.columns[0].numbers;
      const bool restarts = first[0].whole && first[0].value == first[level.row].value &&
                            level.row > 1 && first[1].value == first[0].value + 1;
      if (runs.empty() ||
          (runs.back().size() > 1 && (row.after_header || restarts || names_a_case(row.title)))) {
        runs.emplace_back();
      }
      const auto steps = static_cast<double>(runs.back().size());
      level.resolution = steps + 1;
      level.h = std::pow(roles_.ratio, -steps);
      if (!std::isnormal(level.h)) {
        refuse("line {}: so many rows at this --ratio leave the range of numbers", row.line);
      }
      runs.back().push_back(level);
    }
    if (runs.back().size() < 2 && !roles_.takes_single_rows) {
      refuse("line {} stands alone, and an order needs two meshes; remove it",
             line_of(runs.back()[0]));
    }
    return runs;
  }

  /// Such as "k = 2", "degree 3" or "P2".
  static bool names_a_case(std::string_view title) {
    const std::string_view name = title.substr(0, title.find_first_of("=0123456789"));
    return name.size() < title.size() && meaning_of(name) == Meaning::parameter;
  }

  [[nodiscard]] bool has_own_label(std::size_t row) const {
    return std::ranges::any_of(roles_.labels, [&](std::size_t c) {
      return c < roles_.resolution && !telling_labels_.contains(c) &&
             grid_.columns[c].numbers[row].kind != Number::blank && row > 0 &&
             grid_.columns[c].numbers[row - 1].kind == Number::blank;
    });
  }

  [[nodiscard]] std::vector<Levels> sequences(const Levels& group) const {
    std::vector<Levels> runs;
    bool marked = true;  // something besides the resolution shows each new start
    for (const TableLevel& level : group) {
      const GridRow& row = grid_.rows[level.row];
      const std::size_t n = runs.empty() ? 0 : runs.back().size();
      const bool repeats = n > 0 && level.h == runs.back().back().h;
      const bool turns =
          n > 1 && (level.h < runs.back().back().h) != (runs.back()[1].h < runs.back()[0].h);
      const bool is_marked = row.after_gap || has_own_label(level.row);
      if (repeats && (n == 1 || !is_marked)) refuse_repeat(level);
      if (n == 0 || repeats || turns ||
          (n > 1 && names_a_case(row.title) && row.title != grid_.rows[runs.back()[0].row].title)) {
        marked &= n == 0 || is_marked;
        runs.emplace_back();
      }
      runs.back().push_back(level);
    }
    const std::size_t shortest = std::ranges::min_element(runs, {}, &Levels::size)->size();
    if (shortest >= 3 || (shortest == 2 && marked)) return runs;
    // Short runs are one sequence in no order, unless a mesh comes twice.
    std::set<double> seen;
    const auto repeat = std::ranges::find_if(
        group, [&](const TableLevel& level) { return !seen.insert(level.h).second; });
    if (repeat == group.end()) return {group};
    if (shortest < 2) refuse_repeat(*repeat);
    return runs;
  }

  [[noreturn]] void refuse_repeat(const TableLevel& level) const {
    refuse(
        "line {} repeats the resolution {}; remove one of the rows, or name another column with "
        "--h or --cells",
        line_of(level), level.resolution);
  }

  [[nodiscard]] std::string name_of(const Levels& levels) const {
    std::vector<std::string> parts;
    for (const std::size_t c : roles_.labels) {
      const GridColumn& column = grid_.columns[c];
      const auto is_filled = [&](const TableLevel& level) {
        return column.numbers[level.row].kind != Number::blank;
      };
      // A label that is written once may stand anywhere in its block.
      if (!telling_labels_.contains(c) && std::ranges::count_if(levels, is_filled) != 1) continue;
      const std::size_t row = std::ranges::find_if(levels, is_filled)->row;
      const bool needs_name = column.numbers[row].kind != Number::text && !column.name.empty();
      parts.push_back((needs_name ? column.name + " = " : "") + unquoted(column.texts[row]));
    }
    return parts.empty() ? unquoted(grid_.rows[levels[0].row].title) : joined(parts);
  }

  const Grid& grid_;
  const Roles& roles_;
  std::set<std::size_t> telling_labels_;
};

}  // namespace

std::vector<TableBlock> blocks_of(const Grid& grid, const Roles& roles) {
  return Splitter(grid, roles).blocks();
}

decltype(TableBlock::labels) labels_in(const std::string& name) {
  static const re2::RE2 label(R"(([A-Za-z_]+)[\s=:^_{$]*(-?\d+\.?\d*(?:[eE][-+]?\d+)?))");
  decltype(TableBlock::labels) labels;
  re2::StringPiece rest(name);
  std::string word;
  for (double value = 0; re2::RE2::FindAndConsume(&rest, label, &word, &value);) {
    labels[word] = value;
    if (!is_degree_name(word) && lower_case(word) != "q" && lower_case(word) != "order") continue;
    for (const char* degree : {"k", "p"}) labels.try_emplace(degree, value);
  }
  return labels;
}

}  // namespace convstudy::study
