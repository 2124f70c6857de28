#include "reports/layout/series.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <stdexcept>
#include <tuple>

#include "reports/json/json.hpp"
#include "reports/layout/layout.hpp"
#include "reports/layout/parts.hpp"

namespace convstudy::reports {
namespace {

constexpr std::size_t error_and_order = 2;

bool have_same_meshes(const Table& a, const Table& b) {
  const auto mesh = [](const Row& row) { return row[row.size() - error_and_order - 1].plain; };
  return std::ranges::equal(a.blocks, b.blocks, [&](const Block& x, const Block& y) {
    return std::ranges::equal(x.rows, y.rows, {}, mesh, mesh);
  });
}

/// Puts the last `own` cells of each row after the `width` cells that the rows of `into` have. Rows
/// of verdicts are aligned at the last one.
void append_cells(std::vector<Row>& into, std::vector<Row> rows, std::size_t width, std::size_t own,
                  bool from_last) {
  const std::size_t count = std::max(into.size(), rows.size());
  into.insert(from_last ? into.begin() : into.end(), count - into.size(), Row(width));
  rows.insert(from_last ? rows.begin() : rows.end(), count - rows.size(), Row(own));
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t shared = rows[i].size() - own;
    for (std::size_t j = 0; j < rows[i].size(); ++j) {
      if (j >= shared) {
        into[i].push_back(std::move(rows[i][j]));
      } else if (into[i][j].plain.empty()) {
        into[i][j] = std::move(rows[i][j]);
      }
    }
  }
}

void add_remarks(Table& into, const Table& table) {
  for (const Text& footnote : table.footnotes) add_footnote(into, footnote);
  into.anchors.insert(into.anchors.end(), table.anchors.begin(), table.anchors.end());
}

using Identity = std::tuple<std::optional<int>, std::optional<double>, std::optional<double>,
                            decltype(Series::parameters)>;

/// What tells series apart besides their degree and `across`.
Identity identity_of(const Series& series, const std::string& across) {
  auto parameters = variations_of(series);
  std::erase_if(parameters, [&](const auto& entry) { return entry.first == across; });
  if (across == "flux") return {series.table, std::nullopt, std::nullopt, parameters};
  return {series.table, series.theta, series.lambda, parameters};
}

/// A table's content for each variable of each group, with all its norms.
std::vector<TableContent> groups_of(const Results& results,
                                    const std::vector<const Series*>& series) {
  const std::string across = across_of(results);
  std::vector<TableContent> groups;
  std::map<std::pair<const Series*, std::string>, std::size_t> places;
  for (const TableContent& content : contents_of(results, series)) {
    for (const std::string& variable : content.variables) {
      for (const Series* one : content.series) {
        if (across != "k" && one != content.series[0]) break;
        const std::size_t place = places.try_emplace({one, variable}, groups.size()).first->second;
        if (place == groups.size()) {
          groups.push_back({&results,
                            across == "k" ? std::vector{one} : content.series,
                            {variable},
                            {},
                            across});
        }
        groups[place].norms.insert(groups[place].norms.end(), content.norms.begin(),
                                   content.norms.end());
      }
    }
  }
  return groups;
}

}  // namespace

void require_side_by_side(const Style& style, const std::vector<std::string>& choices) {
  if (style.side_by_side.empty() || std::ranges::count(choices, style.side_by_side) > 0) return;
  throw std::invalid_argument(fmt::format(
      "side_by_side is '{}', which these tables do not have; {}", style.side_by_side,
      choices.empty() ? "remove it" : fmt::format("use {}", fmt::join(choices, " or "))));
}

std::string across_of(const Results& results) {
  const bool has_choices = !results.series.empty() && !results.series[0].choices.empty();
  const std::string& asked = results.style.side_by_side;
  const bool has_parameters = !results.series.empty() && !results.series[0].parameters.empty();
  if (asked.empty() && has_parameters) {
    const Json name = parse_json(results.settings).value("uniform_in", Json());
    if (name.is_string()) return name.get<std::string>();
  }
  return has_choices && (asked.empty() || asked == "schemes") ? results.series[0].choices[0].first
                                                              : asked;
}

std::vector<std::string> groupings_of(const Series& series) {
  std::vector<std::string> choices;
  if (series.k) choices.emplace_back("k");
  if (is_built_in(series) && !series.table) choices.emplace_back("flux");
  for (const auto& parameter : variations_of(series)) choices.push_back(parameter.first);
  if (std::ranges::count(choices, "scheme") > 0) choices.emplace_back("schemes");
  return choices;
}

Table join_columns(const std::vector<std::pair<Text, Table>>& groups) {
  const Table& first = groups[0].second;
  const bool shares_meshes = std::ranges::all_of(
      groups, [&](const auto& group) { return have_same_meshes(first, group.second); });
  const std::size_t own = error_and_order + (shares_meshes ? 0 : 1);
  Table joined{"", "", std::string(first.alignment.size() - own, 'c'),
               std::vector<Block>(first.blocks.size())};
  joined.groups.resize(joined.alignment.size());
  for (const auto& [head, table] : groups) {
    const std::size_t width = joined.alignment.size();
    for (std::size_t b = 0; b < table.blocks.size(); ++b) {
      const Block& block = table.blocks[b];
      Block& into = joined.blocks[b];
      if (!block.head.empty()) {
        const std::size_t taken = into.head.empty() ? block.head.size() : own;
        into.head.insert(into.head.end(), block.head.end() - static_cast<std::ptrdiff_t>(taken),
                         block.head.end());
      }
      append_cells(into.rows, block.rows, width, own, false);
      append_cells(into.summary, block.summary, width, own, true);
    }
    joined.groups.emplace_back(head).span = static_cast<int>(own);
    joined.groups.resize(width + own);
    joined.alignment.append(own, 'c');
    add_remarks(joined, table);
  }
  return joined;
}

std::vector<std::vector<TableContent>> arrange(const Results& results,
                                               const std::vector<const Series*>& series) {
  const std::string across = across_of(results);
  if (!series.empty()) require_side_by_side(results.style, groupings_of(*series[0]));
  std::vector<std::vector<TableContent>> tables;
  // The paper's table of four variables has one degree, and stays one table.
  if (across.empty() || (series.size() == 1 && series[0]->table)) {
    for (TableContent& content : contents_of(results, series)) {
      tables.push_back({std::move(content)});
    }
    return tables;
  }
  const std::vector<TableContent> groups = groups_of(results, series);
  const auto table_of = [&](const TableContent& group) {
    std::vector<std::optional<int>> degrees;
    for (const Series* one : group.series) degrees.push_back(across == "k" ? 0 : one->k);
    return std::tuple(identity_of(*group.series[0], across), degrees, group.variables, group.norms);
  };
  for (const auto& group : group_by(pointers_to(groups), table_of)) {
    for (const auto& page : across_a_page(group)) {
      // The blocks are the degrees if there are several, and otherwise the norms.
      const std::vector<std::string>& norms = page[0]->norms;
      const bool by_norm = page[0]->series.size() > 1;
      for (std::size_t i = 0; i < (by_norm ? norms.size() : 1); ++i) {
        std::vector<TableContent>& table = tables.emplace_back();
        for (const TableContent* group : page) {
          table.push_back(*group);
          if (by_norm) table.back().norms = {norms[i]};
        }
      }
    }
  }
  return tables;
}

Table error_table(const std::vector<TableContent>& groups, Medium medium) {
  const TableContent& first = groups[0];
  Table table = first.across.empty() ? error_rows(first, medium) : Table();
  for (std::size_t i = 0; i < first.norms.size() && !first.across.empty(); ++i) {
    std::vector<std::pair<Text, Table>> columns;
    for (TableContent group : groups) {
      group.norms = {first.norms[i]};
      columns.emplace_back(group_head(group), error_rows(group, medium));
    }
    Table joined = join_columns(columns);
    add_remarks(table, joined);
    table.blocks.insert(table.blocks.end(), joined.blocks.begin(), joined.blocks.end());
    table.alignment = std::move(joined.alignment);
    table.groups = std::move(joined.groups);
  }
  add_definitions(table, *first.results, first.norms, first.variables[0]);
  return table;
}

}  // namespace convstudy::reports
