#include <fmt/format.h>

#include <cmath>
#include <stdexcept>
#include <utility>

#include "reports/layout/parts.hpp"
#include "reports/layout/series.hpp"

namespace convstudy::reports {
namespace {

using Columns = std::vector<const TableColumn*>;

/// A column with a gap has meshes of its own, so neighbours share a table only if theirs agree.
std::vector<Columns> tables_of(const Results& results) {
  std::vector<Columns> runs, tables;
  for (const TableColumn& column : results.columns) {
    const TableColumn* last = runs.empty() ? nullptr : runs.back().back();
    if (last == nullptr || last->block != column.block || last->h != column.h) runs.emplace_back();
    runs.back().push_back(&column);
  }
  for (const Columns& run : runs) {
    for (Columns& columns : across_a_page(run)) tables.push_back(std::move(columns));
  }
  return tables;
}

std::string subject_of(const Results& results, const std::string& block) {
  return block.empty() ? results.name : fmt::format("{}, {}", results.name, block);
}

Text full_name(const TableColumn& column) {
  return column.block.empty() ? column.name : fmt::format("{}, {}", column.name, column.block);
}

Error error_at(const TableColumn& column, std::size_t level) {
  const double value = column.values[level];
  return {.value = value, .order = column.orders[level], .resolved = true, .exact = value == 0};
}

Text value_cell(const TableColumn& column, std::size_t level, const ErrorCells& cells,
                Table& table) {
  const double value = column.values[level];
  if (column.richardson && std::isfinite(value)) return fmt::format("{}", value);
  Text cell = cells.error(error_at(column, level));
  if (value == 0 || !std::isfinite(value)) return cell;
  const auto left_out = std::ranges::lower_bound(column.left_out, static_cast<int>(level));
  if (!column.fitted || left_out == column.left_out.end() || *left_out != static_cast<int>(level)) {
    return cell;
  }
  // At a floor, all the finer levels are left out too.
  const bool is_floor =
      std::cmp_equal(column.left_out.end() - left_out, column.values.size() - level);
  add_footnote(table, is_floor ? "(f) At a floor, and left out of the fit."
                               : "(p) Before the asymptotic range, and left out of the fit.");
  return cell + (is_floor ? " (f)" : " (p)");
}

Table order_rows(const Columns& columns, const Style& style, Medium medium) {
  const TableColumn& first = *columns[0];
  Table table{"", "", std::string(1 + 2 * columns.size(), 'c')};
  Block block;
  block.head.emplace_back(first.resolution);
  for (const TableColumn* column : columns) {
    block.head.insert(block.head.end(),
                      {Text(column->name), Text(column->exponential ? "Rate" : "Order")});
  }
  for (std::size_t level = 0; level < first.h.size(); ++level) {
    Row& row = block.rows.emplace_back();
    row.reserve(table.alignment.size());
    const double resolution = first.resolutions[level];
    row.emplace_back(
        fmt::format("{:.{}g}", resolution, resolution == std::floor(resolution) ? 15 : 6));
  }
  for (const TableColumn* column : columns) {
    const ErrorCells cells(style, table, column->values);
    for (std::size_t level = 0; level < first.h.size(); ++level) {
      const Error error = error_at(*column, level),
                  coarser = error_at(*column, level - (level > 0 ? 1 : 0));
      block.rows[level].push_back(value_cell(*column, level, cells, table));
      block.rows[level].push_back(column->richardson ? fixed(error.order)
                                                     : cells.order(error, &coarser));
    }
  }
  if (medium != Medium::print) block.summary = verdict_rows({columns.begin(), columns.end()}, 1);
  table.blocks.push_back(std::move(block));
  for (const TableColumn* column : columns) {
    if (column->limit) {
      add_footnote(
          table, fmt::format("{}: the distance from the limit {}.", column->name, *column->limit));
    }
    if (medium != Medium::print) {
      add_cause(table, style.side_by_side.empty() ? column->name : full_name(*column), *column);
    }
  }
  return table;
}

Figure order_figure(const Columns& columns, const std::string& subject) {
  Figure figure{
      "convergence",
      fmt::format("Convergence for {}. {}", subject,
                  columns[0]->exponential ? "A straight line is exponential convergence."
                                          : "Dashed lines have the order written beside them.")};
  for (const TableColumn* column : columns) {
    const double limit = column->richardson ? column->richardson->extrapolated.value_or(0) : 0;
    Panel& panel = figure.panels.emplace_back();
    panel.y_label = limit == 0 ? column->name : fmt::format("|{} - limit|", column->name);
    Line line;
    for (std::size_t level = 0; level < column->h.size(); level += 1 + column->h.size() / 500) {
      line.points.push_back({(column->exponential ? column->resolutions : column->h)[level],
                             std::abs(column->values[level] - limit)});
    }
    add_convergence_line(panel, std::move(line), *column);
    if (column->exponential) panel.x_label = column->resolution;
  }
  return figure;
}

/// The caption, the traits and the file of a table of these columns of a block.
Table named(Table table, const Results& results, const std::string& block, const Columns& columns) {
  std::vector<Text> names;
  for (const TableColumn* column : columns) names.emplace_back(column->name);
  const bool has_all = std::ranges::count(results.columns, columns[0]->block,
                                          &TableColumn::block) == std::ssize(columns);
  table.traits = {block, has_all ? Text() : listed(names, " and ")};
  table.caption =
      fmt::format("{} and orders for {}{}.", columns[0]->richardson ? "Values" : "Errors",
                  subject_of(results, block), has_all ? "" : ": " + table.traits[1].plain);
  table.file = block + ' ' + columns[0]->name;
  return table;
}

/// A block's label as the part that says `across`, such as "k = 2", and the rest. A label that
/// names nothing, such as "P2", counts as a degree.
std::pair<std::string, std::string> split_label(const std::string& label,
                                                const std::string& across) {
  if (across == "k" && label.find('=') == std::string::npos) return {label, ""};
  const std::string padded = ", " + label + ", ";
  const std::size_t start = padded.find(", " + across + " = ");
  if (start == std::string::npos) return {"", label};
  const std::size_t end = padded.find(", ", start + 2);
  const std::string rest = padded.substr(0, start) + padded.substr(end);
  return {padded.substr(start + 2, end - start - 2),
          rest.size() > 4 ? rest.substr(2, rest.size() - 4) : ""};
}

void add_blocks_side_by_side(Document& document, const Results& results, Medium medium) {
  const std::string& across = results.style.side_by_side;
  const auto table_of = [&](const TableColumn& column) {
    const auto [group, rest] = split_label(column.block, across);
    if (!group.empty()) return std::pair(rest, column.name);
    throw std::invalid_argument(fmt::format(
        "side_by_side is '{}', but the table has no blocks of that name{}; remove it, or use the "
        "name in their labels",
        across, rest.empty() ? "" : fmt::format(" (one is '{}')", rest)));
  };
  for (const Columns& group : group_by(pointers_to(results.columns), table_of)) {
    for (const Columns& page : across_a_page(group)) {
      std::vector<std::pair<Text, Table>> groups;
      for (const TableColumn* column : page) {
        groups.emplace_back(split_label(column->block, across).first,
                            order_rows({column}, results.style, medium));
      }
      document.items.emplace_back(
          named(join_columns(groups), results, table_of(*page[0]).first, {page[0]}));
    }
  }
}

}  // namespace

void lay_out_orders(const Results& results, Medium medium, Document& document) {
  const bool has_groups = !results.style.side_by_side.empty();
  if (has_groups) add_blocks_side_by_side(document, results, medium);
  for (const Columns& columns : tables_of(results)) {
    const std::string subject = subject_of(results, columns[0]->block);
    if (!has_groups) {
      document.items.emplace_back(
          named(order_rows(columns, results.style, medium), results, columns[0]->block, columns));
    }
    if (medium != Medium::terminal) {
      add_figure(document, order_figure(columns, subject),
                 columns[0]->block + ' ' + columns[0]->name);
    }
  }
  std::vector<std::pair<Text, Richardson>> quantities;
  for (const TableColumn& column : results.columns) {
    if (column.richardson) quantities.emplace_back(full_name(column), *column.richardson);
  }
  add_extrapolations(document, quantities);
  if (medium == Medium::print) {
    Block block{verdict_head({"Column"})};
    for (const TableColumn& column : results.columns) {
      block.rows.push_back(verdict_row({full_name(column)}, column));
    }
    Table table{"", fmt::format("Verdicts for {}.", results.name), "lccccc", {std::move(block)}};
    table.role = Table::verdicts;
    document.items.emplace_back(std::move(table));
  }
  const Columns all = pointers_to(results.columns);
  add_verdict_summary(document, {all.begin(), all.end()});
}

}  // namespace convstudy::reports
