#include "study/table/orders.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "study/common/messages.hpp"
#include "study/common/text.hpp"
#include "study/common/version.hpp"
#include "study/input/settings.hpp"
#include "study/orders/assess.hpp"
#include "study/orders/richardson.hpp"
#include "study/table/blocks.hpp"
#include "study/table/read.hpp"

namespace convstudy::study {
namespace {

constexpr std::size_t max_remarks = 20;

void add_remark(std::vector<std::string>& remarks, std::string remark) {
  if (remarks.size() < max_remarks && std::ranges::count(remarks, remark) == 0) {
    remarks.push_back(std::move(remark));
  }
}

/// Studies one column of one block.
class ColumnStudy {
 public:
  ColumnStudy(const Grid& grid, const Roles& roles, const TableBlock& block, std::size_t index,
              Results& results)
      : grid_(grid), source_(grid.columns[index]), results_(results) {
    column_.name = roles.names[index];
    column_.block = block.name;
    column_.resolution = roles.resolution ? roles.names[*roles.resolution] : "row";
    for (const TableLevel& level : block.levels) {
      const Number& number = source_.numbers[level.row];
      if (number.kind == Number::text) {
        refuse(
            "line {}: {} in the column {} is not a number; correct it, write nan for a run that "
            "failed, or choose other --columns",
            grid.rows[level.row].line, quote(source_.texts[level.row]), quote(column_.name));
      }
      if (number.kind == Number::blank) continue;
      rows_.push_back(level.row);
      column_.resolutions.push_back(level.resolution);
      column_.h.push_back(level.h);
      column_.values.push_back(number.value);
    }
    if (!rows_.empty() && rows_.size() < block.levels.size()) {
      warn(fmt::format("has no value on {} of its {} meshes, which are left out",
                       block.levels.size() - rows_.size(), block.levels.size()));
    }
  }

  void assess_errors(std::optional<double> expected) {
    set_expected(expected);
    std::vector<Sample> samples;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const double value = column_.values[i];
      samples.push_back({column_.h[i], std::abs(value),
                         std::isnan(value) ? Sample::failed
                         : value == 0      ? Sample::exact
                                           : Sample::resolved});
    }
    column_.orders = assess(samples, column_);
    if (std::ranges::any_of(column_.values, [](double value) { return value < 0; })) {
      warn(
          "has negative values, so their sizes were used; if it converges to a limit other than 0, "
          "give --quantity");
    }
    if (!column_.left_out.empty() && column_.left_out[0] == 0 &&
        samples[0].state == Sample::resolved) {
      warn("has a first level that is far from the asymptotic range; it stays out of the fit");
    }
    if (column_.verdict == Verdict::stalled) {
      warn("reaches a floor, such as round-off; those levels stay out of the fit");
    }
  }

  void assess_quantity(std::optional<double> expected) {
    set_expected(expected);
    if (rows_.size() < 3) {
      refuse("{} has {} levels, and --quantity needs three; add a mesh", quote(column_.name),
             rows_.size());
    }
    column_.orders =
        study::assess_quantity(column_.h, column_.values, column_, column_.richardson.emplace());
    for (const std::string& doubt : doubts_about(column_, *column_.richardson, column_.h)) {
      warn(doubt);
    }
  }

  /// A table may put an order on either of its two rows, or print the ratio of the errors instead.
  void compare_with_own(const GridColumn& own) {
    for (std::size_t i = 1; i < rows_.size(); ++i) {
      const std::optional<double>& order = column_.orders[i];
      const Number& printed = own.numbers[std::max(rows_[i], rows_[i - 1])];
      if (!order || printed.kind != Number::finite) continue;
      const double rounding =
          (source_.numbers[rows_[i]].last_digit + source_.numbers[rows_[i - 1]].last_digit) / 2;
      const double steps = std::log(column_.h[i - 1] / column_.h[i]),
                   fall = std::exp(*order * steps);
      const auto agrees = [&](const Number& number) {
        const double slack = 0.02 + number.last_digit * std::abs(number.value);
        return number.kind == Number::finite &&
               (std::abs(std::abs(number.value) - std::abs(*order)) <=
                    slack + 0.005 * std::abs(*order) + rounding / steps ||
                std::abs(number.value - fall) <= slack + rounding * fall);
      };
      if (agrees(printed) || (agrees(own.numbers[std::min(rows_[i], rows_[i - 1])]) &&
                              own.numbers.back().kind != Number::finite)) {
        continue;
      }
      return warn(fmt::format(
          "disagrees with the table's own order on line {}: its errors give {:.2f}, not {}",
          grid_.rows[std::max(rows_[i], rows_[i - 1])].line, *order, printed.value));
    }
  }

  [[nodiscard]] bool is_empty() const { return rows_.empty(); }
  TableColumn take() { return std::move(column_); }

 private:
  void set_expected(std::optional<double> expected) {
    column_.expected = expected;
    if (expected) column_.basis = "user";
  }

  void warn(std::string_view what) {
    add_remark(results_.warnings,
               fmt::format("{}{} {}", quote(column_.name),
                           column_.block.empty() ? "" : " in " + quote(column_.block), what));
  }

  const Grid& grid_;
  const GridColumn& source_;
  Results& results_;
  std::vector<std::size_t> rows_;
  TableColumn column_;
};

std::optional<double> expected_for(const TableOptions& options, std::size_t index,
                                   std::size_t count) {
  if (options.expected.empty()) return std::nullopt;
  if (options.expected.size() == 1) return options.expected[0];
  if (options.expected.size() != count) {
    refuse("--expected lists {} orders for {} columns; give one for all, or one for each",
           options.expected.size(), count);
  }
  return options.expected[index];
}

std::string settings_of(const TableOptions& options) {
  const auto or_null = [](const auto& value) { return value ? fmt::format("{}", *value) : "null"; };
  std::vector<std::string> columns;
  for (const std::string& name : options.columns) columns.push_back(json_string(name));
  return to_json({{"h", options.h.empty() ? "null" : json_string(options.h)},
                  {"cells", options.cells.empty() ? "null" : json_string(options.cells)},
                  {"ratio", or_null(options.ratio)},
                  {"dimension", or_null(options.dimension)},
                  {"columns", fmt::format("[{}]", fmt::join(columns, ", "))},
                  {"expected", fmt::format("[{}]", fmt::join(options.expected, ", "))},
                  {"quantity", options.quantity ? "true" : "false"}});
}

void require_named_columns(const std::vector<Grid>& grids, const TableOptions& options) {
  for (const std::string& wanted : options.columns) {
    if (std::ranges::any_of(grids, [&](const Grid& grid) {
          return find_column(column_names(grid), wanted).has_value();
        })) {
      continue;
    }
    refuse("--columns: {}", unknown_name("column", wanted, column_names(grids[0])));
  }
}

struct Section {
  const Grid& grid;
  Roles roles;
  std::vector<TableBlock> blocks;
};

/// A file may hold other numbers beside its table; they are passed over with a warning.
std::vector<Section> sections_of(const std::vector<Grid>& grids, const TableOptions& options,
                                 Results& results) {
  std::vector<Section> sections;
  std::string first_complaint;
  for (const Grid& grid : grids) {
    try {
      Roles roles = assign_roles(grid, options);
      if (roles.values.empty() && !options.columns.empty()) continue;
      if (roles.values.empty()) {
        refuse("no column beside the resolution looks like errors; name them with --columns");
      }
      std::vector<TableBlock> blocks;
      if (roles.is_guess) blocks = blocks_of(grid, roles, options);
      sections.push_back({grid, std::move(roles), std::move(blocks)});
    } catch (const std::invalid_argument& error) {
      if (first_complaint.empty()) first_complaint = error.what();
      add_remark(results.warnings,
                 fmt::format("lines {} to {} were skipped: {}", grid.rows.front().line,
                             grid.rows.back().line, error.what()));
    }
  }
  if (sections.empty()) refuse("{}", first_complaint);
  // A fault in what is plainly a table is not passed over.
  for (Section& section : sections) {
    if (!section.roles.is_guess) section.blocks = blocks_of(section.grid, section.roles, options);
  }
  return sections;
}

/// Blocks need names only if there are several, and then distinct ones.
std::size_t name_blocks(std::vector<Section>& sections) {
  std::map<std::string, int> uses;
  std::size_t count = 0;
  for (const Section& section : sections) {
    for (const TableBlock& block : section.blocks) ++uses[block.name];
    count += section.blocks.size();
  }
  std::size_t number = 0;
  for (Section& section : sections) {
    for (TableBlock& block : section.blocks) {
      ++number;
      if (count == 1) {
        block.name.clear();
      } else if (block.name.empty() || uses[block.name] > 1) {
        block.name += fmt::format("{}block {}", block.name.empty() ? "" : ", ", number);
      }
    }
  }
  return count;
}

void study_section(const Section& section, const TableOptions& options, Results& results) {
  const Roles& roles = section.roles;
  for (const TableBlock& block : section.blocks) {
    for (std::size_t i = 0; i < roles.values.size(); ++i) {
      ColumnStudy study(section.grid, roles, block, roles.values[i], results);
      if (study.is_empty()) continue;
      const std::optional<double> expected = expected_for(options, i, roles.values.size());
      if (options.quantity) {
        study.assess_quantity(expected);
      } else {
        study.assess_errors(expected);
        for (const auto& [orders, values] : roles.own_orders) {
          if (values == roles.values[i]) study.compare_with_own(section.grid.columns[orders]);
        }
      }
      results.columns.push_back(study.take());
    }
  }
}

}  // namespace

Results table_orders(std::string name, std::string bytes, const TableOptions& options) {
  DecodedText decoded = decode(std::move(bytes));
  const TableText table = read_table(decoded.text, options);
  require_named_columns(table.grids, options);
  Results results;
  results.kind = ResultKind::orders;
  results.name = std::move(name);
  results.version = program_version();
  results.settings = settings_of(options);
  results.warnings = table.warnings;
  if (!decoded.warning.empty()) results.warnings.push_back(decoded.warning);
  std::vector<Section> sections = sections_of(table.grids, options, results);
  const std::size_t blocks = name_blocks(sections);
  std::vector<std::string> readings;
  for (const Section& section : sections) {
    add_remark(readings, section.roles.reading);
    for (const std::string& warning : section.roles.warnings) add_remark(results.warnings, warning);
    study_section(section, options, results);
  }
  if (results.columns.empty()) refuse("the columns are empty; name others with --columns");
  results.notes.push_back(fmt::format("Read as {}{}. {}", table.reading,
                                      blocks > 1 ? fmt::format(", in {} blocks", blocks) : "",
                                      fmt::join(readings, " ")));
  const auto grows = [](const TableColumn& column) {
    return column.fitted < -0.3 && column.fitted;
  };
  if (options.ratio && std::ranges::all_of(results.columns, grows)) {
    results.warnings.push_back(fmt::format(
        "the errors grow from row to row; if the finest mesh is first, give --ratio {:g}",
        1 / *options.ratio));
  }
  return results;
}

}  // namespace convstudy::study
