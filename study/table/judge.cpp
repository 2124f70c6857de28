#include <algorithm>
#include <cmath>
#include <exception>
#include <map>

#include "study/common/names.hpp"
#include "study/common/text.hpp"
#include "study/input/values.hpp"
#include "study/orders/judge.hpp"
#include "study/table/table.hpp"

namespace convstudy::study {
namespace {

constexpr std::size_t max_remarks = 20;

void add_remark(std::vector<std::string>& remarks, const std::string& remark) {
  if (remarks.size() < max_remarks) add_once(remarks, remark);
}

/// Studies one column of one block.
class ColumnStudy {
 public:
  ColumnStudy(const Grid& grid, const Roles& roles, const TableBlock& block, std::size_t index,
              Results& results)
      : grid_(grid), roles_(roles), source_(grid.columns[index]), results_(results) {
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

  void assess(std::optional<double> expected, const TableOptions& options) {
    column_.expected = expected;
    if (expected) column_.basis = "user";
    apply_criteria(options.criteria, column_.name, column_);
    if (const auto limit = entry_for(options.limit, column_.name)) {
      column_.limit = *limit;
      for (double& value : column_.values) value = std::abs(value - *limit);
    }
    if (!options.order_in.empty()) {
      std::vector<double> cells;
      for (const double h : column_.h) cells.push_back(1 / h);
      column_.h = spacings_by(options.order_in, cells, {});
    }
    if (!options.quantity || column_.limit) {
      constexpr Refined refined[] = {Refined::spacing, Refined::count, Refined::count,
                                     Refined::degree, Refined::spacing};
      column_.judged_by_fit = options.fit;
      for (const std::string& doubt : assess_errors(column_, refined[roles_.kind], last_digits())) {
        warn(doubt);
      }
      return;
    }
    if (rows_.size() < 3) {
      refuse("{} has {} levels, and --quantity needs three; add a mesh", quote(column_.name),
             rows_.size());
    }
    for (const std::string& doubt : assess_quantity(column_)) warn(doubt);
  }

  /// A table may print an order, a slope or a ratio. Returns whether it does, and all agree.
  bool agrees_with_own(std::size_t own, std::size_t errors) {
    const auto rates = printed_rates(grid_, own, errors, roles_, {rows_});
    for (const PrintedRate& rate : rates) {
      const double order = rate.fall / rate.refinement;
      if (column_.exponential || std::abs(std::abs(rate.printed.value) - std::abs(order)) < 0.02 ||
          std::min({rate.misfit_as_order(), rate.misfit_as_order(1.0 / roles_.dimension),
                    rate.misfit_as_ratio()}) < largest_misfit / 2) {
        continue;
      }
      warn(fmt::format(
          "disagrees with the table's own order on line {}: its errors give {:.2f}, not {}",
          grid_.rows[rate.row].line, order, rate.printed.value));
      return false;
    }
    return !rates.empty();
  }

  /// For each value, the whole numbers that its row gives for the mesh and the degree.
  [[nodiscard]] std::vector<std::string> statements() const {
    std::vector<std::string> all(rows_.size());
    for (const GridColumn& column : grid_.columns) {
      const char* name = is_degree_name(column.name)                 ? "k"
                         : meaning_of(column.name) == Meaning::cells ? "N"
                                                                     : nullptr;
      for (std::size_t i = 0; name != nullptr && i < rows_.size(); ++i) {
        if (column.numbers[rows_[i]].whole) {
          all[i] += fmt::format("{} = {}, ", name, column.texts[rows_[i]]);
        }
      }
    }
    return all;
  }

  [[nodiscard]] std::vector<double> last_digits() const {
    std::vector<double> units;
    for (const std::size_t row : rows_) {
      const Number& number = source_.numbers[row];
      const double error = column_.values[units.size()];
      units.push_back(number.kind == Number::finite && error != 0
                          ? number.last_digit * std::abs(number.value / error)
                          : 1);
    }
    return units;
  }

  [[nodiscard]] bool is_empty() const { return rows_.empty(); }
  TableColumn take() { return std::move(column_); }

 private:
  void warn(std::string_view what) {
    add_remark(results_.warnings,
               fmt::format("{}{} {}", quote(column_.name),
                           column_.block.empty() ? "" : " in " + quote(column_.block), what));
  }

  const Grid& grid_;
  const Roles& roles_;
  const GridColumn& source_;
  Results& results_;
  std::vector<std::size_t> rows_;
  TableColumn column_;
};

std::map<std::string, std::string> expected_by_name(const TableOptions& options) {
  std::map<std::string, std::string> by_name;
  if (std::ranges::any_of(options.expected, [](const auto& item) { return contains(item, "="); })) {
    within("--expected", [&] { read_texts_by_name(options.expected, by_name); });
  }
  return by_name;
}

std::optional<double> expected_for(const TableOptions& options, const Roles& roles,
                                   std::size_t index, const TableBlock& block) {
  const std::vector<std::string>& given = options.expected;
  if (given.empty()) return std::nullopt;
  const std::map<std::string, std::string> by_name = expected_by_name(options);
  if (by_name.empty() && given.size() != 1 && given.size() != roles.values.size()) {
    refuse("--expected lists {} orders for {} columns; give one for all, or one for each",
           given.size(), roles.values.size());
  }
  const auto order_of = [&](const std::string& text) {
    return within(block.name.empty() ? "--expected" : "--expected, for " + quote(block.name),
                  [&] { return expected_order(text, block.labels); });
  };
  return by_name.empty() ? order_of(given[given.size() == 1 ? 0 : index])
                         : entry_for(by_name, roles.names[roles.values[index]], "", order_of);
}

/// A misspelt name would leave its column unjudged.
void require_judged_columns(const Results& results, const TableOptions& options) {
  const std::vector<std::string> studied = names_of(results.columns);
  std::map<std::string, std::string> named = expected_by_name(options);
  for (const auto& entry : options.limit) named.try_emplace(entry.first);
  for (const std::string& name : names_judged(named, options.criteria)) {
    if (!is_in(lower_case(name), studied, lower_case)) {
      refuse("{}", unknown_name("column", name, studied));
    }
  }
}

void require_named_columns(const std::vector<Grid>& grids, const TableOptions& options) {
  for (const std::string& wanted : options.columns) {
    const auto has_it = [&](const Grid& grid) { return !!find_column(column_names(grid), wanted); };
    if (std::ranges::any_of(grids, has_it)) continue;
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
  std::exception_ptr first_complaint;
  for (const Grid& grid : grids) {
    const auto named = [&](Meaning meaning) {
      return std::ranges::count(grid.columns, meaning,
                                [](const GridColumn& column) { return meaning_of(column.name); });
    };
    // Beside another table, one of timings may name a phase "Error".
    const bool is_timings = grids.size() > 1 && options.columns.empty() &&
                            named(Meaning::cost) >= 2 &&
                            std::ranges::none_of(grid.columns, [](const GridColumn& column) {
                              return meaning_of(column.name) == Meaning::error &&
                                     (contains(lower_case(column.texts.back()), "e") ||
                                      column.numbers[0].value > 4 * column.numbers.back().value);
                            });
    try {
      if (is_timings) refuse("they hold timings; if not, name their errors with --columns");
      Roles roles = decide_roles(grid, options);
      if (roles.values.empty() && !options.columns.empty()) continue;
      if (roles.values.empty()) {
        refuse("no column beside the resolution looks like errors; name them with --columns");
      }
      std::vector<TableBlock> blocks;
      if (roles.is_guess) blocks = blocks_of(grid, roles);
      sections.push_back({grid, std::move(roles), std::move(blocks)});
    } catch (const std::invalid_argument& error) {
      // A question about a table with named errors comes before a complaint about other numbers.
      if (!first_complaint ||
          (dynamic_cast<const Question*>(&error) != nullptr && named(Meaning::error) > 0)) {
        first_complaint = std::current_exception();
      }
      add_remark(named(Meaning::error) > 0 && !is_timings ? results.unjudged : results.warnings,
                 fmt::format("lines {} to {} were skipped: {}", grid.rows.front().line,
                             grid.rows.back().line, error.what()));
    }
  }
  if (sections.empty() && first_complaint) std::rethrow_exception(first_complaint);
  if (sections.empty()) refuse("--columns names no column of errors; correct it");
  // A fault in what is plainly a table is not passed over.
  for (Section& section : sections) {
    if (!section.roles.is_guess) section.blocks = blocks_of(section.grid, section.roles);
  }
  return sections;
}

/// Blocks need names only if there are several, and then distinct ones.
std::size_t name_blocks(std::vector<Section>& sections) {
  std::vector<std::pair<TableBlock*, std::string>> all;
  std::map<std::string, int> uses;
  for (Section& section : sections) {
    for (TableBlock& block : section.blocks) ++uses[all.emplace_back(&block, block.name).second];
  }
  for (std::size_t i = 0; i < all.size(); ++i) {
    auto& [block, name] = all[i];
    const char* comma = name.empty() ? "" : ", ";
    if (name.empty() || uses[name] > 1) name += fmt::format("{}block {}", comma, i + 1);
    block->name = all.size() == 1 ? "" : name;
  }
  return all.size();
}

/// Adds what a column shows.
void check(const TableColumn& column, Checks& checks) {
  // An order below this is no fall, and two within this share have settled.
  constexpr double least_order = 0.3, settled = 0.15;
  const std::size_t n = column.orders.size();
  const double last = column.observed.value_or(0);
  if (!(last > 0) || std::ranges::any_of(column.orders, [](const auto& order) {
        return order.value_or(1) < least_order;
      })) {
    return;
  }
  checks.errors_fall = true;
  checks.orders_settle |=
      n > 2 && std::abs(column.orders[n - 2].value_or(0) - last) < settled * last;
}

std::string context_of(const Section& section, const TableBlock& block, std::size_t column) {
  std::string text = section.grid.columns[column].group;
  for (const std::size_t c : section.roles.labels) {
    const GridColumn& label = section.grid.columns[c];
    for (const TableLevel& level : block.levels) {
      const Number::Kind kind = label.numbers[level.row].kind;
      if (kind != Number::blank) {
        text += fmt::format(", {}{}", kind == Number::text ? "" : label.name + " = ",
                            label.texts[level.row]);
      }
    }
  }
  return fmt::format(
      "{}\n{}", text,
      section.grid.rows[std::ranges::min(block.levels, {}, &TableLevel::row).row].title);
}

void study_section(const Section& section, const TableOptions& options, JudgedTable& judged) {
  Results& results = judged.results;
  const Roles& roles = section.roles;
  Checks& checks = judged.checks;
  checks.names_resolution |=
      roles.resolution && is_resolution(meaning_of(roles.names[*roles.resolution]));
  for (const TableBlock& block : section.blocks) {
    for (std::size_t i = 0; i < roles.values.size(); ++i) {
      const std::size_t c = roles.values[i];
      ColumnStudy study(section.grid, roles, block, c, results);
      if (study.is_empty() && !options.columns.empty()) {
        add_remark(results.unjudged, quote(roles.names[c]) + " is empty");
      }
      if (study.is_empty()) continue;
      if (!options.takes_single_rows || block.levels.size() > 1) {
        study.assess(expected_for(options, roles, i, block), options);
      }
      for (const auto& [orders, values] : roles.own_orders) {
        if (values == c && !options.quantity && options.order_in.empty()) {
          checks.rates_agree |= study.agrees_with_own(orders, c);
        }
      }
      judged.printed.push_back({c + 1, roles.kind, context_of(section, block, c),
                                study.last_digits(), study.statements()});
      checks.names_errors |= std::ranges::any_of(section.grid.columns[c].name, is_letter);
      check(results.columns.emplace_back(study.take()), checks);
    }
  }
  for (const std::size_t c : roles.passed_over) {
    judged.passed_over.insert(
        judged.passed_over.end(),
        std::ranges::count(section.grid.columns[c].numbers, Number::finite, &Number::kind),
        roles.names[c]);
  }
}

/// Tables with different resolutions in one file have no option for theirs.
Overrides options_for(const std::vector<Section>& sections, const TableOptions& given) {
  Overrides words = options_for(sections[0].roles, sections[0].grid);
  std::vector<std::string> columns;
  for (const Section& section : sections) {
    if (options_for(section.roles, section.grid) != words) words.clear();
    for (const std::size_t c : section.roles.values) add_once(columns, option_for(section.grid, c));
  }
  if (given.dimension == 1) words.emplace_back("dimension", "1");
  words.emplace_back("columns", joined(columns, ","));
  const Json others = settings_of({.table = given}, table_keys());
  for (const char* key : {"lines", "skip", "sheet", "decimal", "quantity"}) {
    if (others.contains(key) && others[key] != false) {
      words.emplace_back(key, others[key] == true ? "true" : scalar(others[key]));
    }
  }
  return words;
}

}  // namespace

JudgedTable judge_reading(const TableReading& reading, const TableOptions& options) {
  require_named_columns(reading.grids, options);
  JudgedTable judged{{}, reading.layout, {.is_log = reading.layout == Layout::log}};
  Results& results = judged.results;
  results.warnings = reading.warnings;
  std::vector<Section> sections = sections_of(reading.grids, options, results);
  const std::size_t blocks = name_blocks(sections);
  std::vector<std::string> readings;
  for (const Section& section : sections) {
    add_remark(readings, section.roles.reading);
    for (const std::string& warning : section.roles.warnings) add_remark(results.warnings, warning);
    for (const std::string& doubt : section.roles.unjudged) add_remark(results.unjudged, doubt);
    study_section(section, options, judged);
  }
  judged.options = options_for(sections, options);
  if (reading.layout != Layout::rows || options.layout) {
    judged.options.insert(judged.options.begin(), option_for(reading.layout));
  }

  if (results.columns.empty()) refuse("the columns are empty; name others with --columns");
  require_judged_columns(results, options);
  results.notes.push_back(fmt::format("The file holds {}{}. {}", reading.description,
                                      blocks > 1 ? fmt::format(", in {} blocks", blocks) : "",
                                      fmt::join(readings, " ")));
  const auto grows = [](const TableColumn& column) { return column.fitted.value_or(0) < -0.3; };
  if (options.ratio && std::ranges::all_of(results.columns, grows)) {
    results.warnings.push_back(fmt::format(
        "the errors grow; if the finest mesh is first, give --ratio {:g}", 1 / *options.ratio));
  }
  return judged;
}

}  // namespace convstudy::study
