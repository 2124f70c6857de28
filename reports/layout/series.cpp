#include "reports/layout/series.hpp"

#include <fmt/format.h>
#include <functional>

#include <tuple>

namespace convstudy::reports {
namespace {

void add_new(std::vector<std::string>& names, const std::string& name) {
  if (std::ranges::find(names, name) == names.end()) names.push_back(name);
}

std::vector<std::string> norms_of(const std::vector<const Series*>& group,
                                  const std::string& variable) {
  std::vector<std::string> norms;
  for (const Series* series : group) {
    for (const Orders& orders : series->orders) {
      if (orders.variable == variable) add_new(norms, orders.norm);
    }
  }
  return norms;
}

bool is_a_choice(const Series& series, const std::string& name) {
  return std::ranges::count(series.choices, name, &std::pair<std::string, std::string>::first) > 0;
}

/// An outside solver's parameter may be any text.
Text parameter_setting(const Series& series, const std::string& name, const std::string& value) {
  const std::string words = fmt::format("{} = {}", name, value);
  if (is_a_choice(series, name)) {
    return value.find_first_of("(^") == std::string::npos ? Text(value) : formula(value);
  }
  const bool is_a_number = value.find_first_not_of("0123456789.e-") == std::string::npos &&
                           std::isdigit(value.c_str()[0]) != 0;
  const bool is_a_symbol = std::ranges::all_of(name, [](char c) { return c >= 'a' && c <= 'z'; });
  if (!is_built_in(series)) {
    return is_a_number && is_a_symbol ? Text(words, formula(words).latex) : words;
  }
  return value == over_all_values ? Text("largest over ") + formula(name) : formula(words);
}

/// Whether a column of labels would only repeat the one degree of all groups.
bool has_one_degree_for_all(const TableContent& content) {
  return !content.across.empty() && content.series.size() == 1;
}

Row head_of(const TableContent& content, const std::string& variable, bool labelled,
            Medium medium) {
  // A long head spans its error and its order, which keeps a brief table within 80 columns.
  std::size_t width = 0;
  for (const std::string& norm : content.norms) width += std::max<std::size_t>(norm.size(), 8) + 9;
  const bool is_crowded = medium == Medium::brief && width > 72;
  Row head(labelled ? 2 : 1);
  head.back() = refined_label(*content.series[0]);
  for (const std::string& norm : content.norms) {
    head.push_back(norm_head(*content.series[0], variable, norm));
    if (is_crowded) head.back().span = 2;
    head.emplace_back(content.series[0]->refine_as == "degree" ? "Rate" : "Order");
  }
  return head;
}

/// The error and the order of one norm, on each row of a block.
void add_errors(Block& block, const TableContent& content, const Series& series,
                const std::string& variable, const std::string& norm, Table& table) {
  std::vector<const Error*> errors;
  std::vector<double> values;
  for (const Level& level : series.levels) {
    const Error* error = errors.emplace_back(find_norm(level.errors, variable, norm));
    if (error != nullptr && error->value) values.push_back(*error->value);
  }
  const ErrorCells cells(content.results->style, table, values);
  const Orders* column = find_norm(series.orders, variable, norm);
  for (std::size_t i = 0; i < errors.size(); ++i) {
    const Level& level = series.levels[i];
    const Error* error = errors[i];
    Row& row = block.rows[i];
    if (level.status != "ok") {
      std::string status = level.status;
      std::ranges::replace(status, '_', ' ');
      row.emplace_back(status, "", Text::bad);
    } else if (series.quantity && error != nullptr && error->resolved) {
      row.emplace_back(fmt::format("{}", error->value.value_or(0)));
    } else {
      row.push_back(error != nullptr ? cells.error(*error) : missing());
    }
    if (error != nullptr && (error->value || error->no_reference) && !error->resolved &&
        !level.message.empty()) {
      add_footnote(table, "Why a value is unresolved: " + level.message + ".");
    }
    row.push_back(error == nullptr ? missing()
                  : series.quantity || (column != nullptr && column->quantity)
                      ? fixed(error->order)
                      : cells.order(*error, i > 0 ? errors[i - 1] : nullptr));
  }
}

/// Which block of which group of columns a footnote is about.
std::vector<Text> place_of(const TableContent& content, const Series& series) {
  std::vector<Text> place;
  if (series.k) place.push_back(setting("k", "k", *series.k));
  if (!content.across.empty() && content.across != "k") place.push_back(group_head(content));
  return place;
}

void add_notes(Table& table, const TableContent& content, const Series& series) {
  for (const std::string& note : series.notes) {
    const Text place = listed(place_of(content, series));
    add_footnote(table, (place.plain.empty() ? Text("Here ") : "For " + place + ", ") + note + ".");
  }
}

void add_causes(Table& table, const TableContent& content, const Series& series,
                const std::string& variable) {
  for (const std::string& norm : content.norms) {
    const Orders* column = find_norm(series.orders, variable, norm);
    // The solver's own columns often pass above their order, and that needs no word.
    if (column == nullptr ||
        (is_built_in(content) && (column->verdict == Verdict::pass || !column->expected))) {
      continue;
    }
    std::vector<Text> name = place_of(content, series);
    name.insert(name.begin(), (content.variables.size() > 1 ? formula(variable) + " " : Text()) +
                                  (norm_head(*content.series[0], variable, norm)));
    add_cause(table, listed(name), *column);
  }
}

Conditions conditions_of_one(const Results& results, const Series& series,
                             std::string_view across = {}) {
  Conditions conditions;
  if (series.theta && series.lambda && across != "flux") {
    conditions.weights = weights_used(results, *series.theta, *series.lambda);
  }
  if (series.final_time) conditions.time = setting("T", "T", *series.final_time);
  for (const auto& [name, value] : variations_of(series)) {
    if (name == across) continue;
    (is_a_choice(series, name) ? conditions.sizes : conditions.parameters)
        .push_back(parameter_setting(series, name, value));
  }
  return conditions;
}

Text describe(const Conditions& conditions) {
  std::vector<Text> parts{conditions.weights, conditions.time};
  parts.insert(parts.end(), conditions.parameters.begin(), conditions.parameters.end());
  parts.insert(parts.end(), conditions.sizes.begin(), conditions.sizes.end());
  std::erase_if(parts, [](const Text& part) { return part.plain.empty(); });
  return parts.empty() ? Text() : " with " + listed(parts);
}

std::vector<std::pair<Text, Richardson>> quantities_of(const Results& results) {
  std::vector<std::pair<Text, Richardson>> quantities;
  for (const Series& series : results.series) {
    for (const Orders& column : series.orders) {
      std::string name = column.norm + (series.k ? fmt::format(", k = {}", *series.k) : "");
      for (const auto& [parameter, value] : variations_of(series)) {
        name += fmt::format(", {} = {}", parameter, value);
      }
      if (column.richardson) quantities.emplace_back(name, *column.richardson);
    }
  }
  return quantities;
}

/// One line for a block's expected orders and verdicts, and one more where a fit decides them.
std::vector<Row> brief_verdict_rows(const std::vector<const Assessment*>& columns, int leading) {
  std::vector<Row> rows(2);
  const auto add = [](Row& row, Text cell, int span) {
    cell.span = span;
    row.push_back(std::move(cell));
    row.resize(row.size() + span - 1);
  };
  const auto any = [&](auto has) {
    return std::ranges::any_of(
        columns, [&](const Assessment* one) { return one != nullptr && std::invoke(has, one); });
  };
  add(rows[0], "fitted", leading);
  add(rows[1],
      any([](const Assessment* one) { return one->expected.has_value(); }) ? "expected" : "verdict",
      leading);
  for (const Assessment* column : columns) {
    Text verdict = column != nullptr ? verdict_cell(column->verdict) : Text();
    if (column != nullptr && column->expected) {
      verdict.plain = fmt::format("{:.4g}: {}", *column->expected, verdict.plain);
    }
    add(rows[0],
        column == nullptr ? Text() : fixed(column->exponential ? column->rate : column->fitted), 2);
    add(rows[1], verdict, 2);
  }
  if (!any(&Assessment::judged_by_fit) && !any(&Assessment::exponential)) rows.erase(rows.begin());
  return rows;
}

}  // namespace

Text norm_head(const Series& series, std::string_view variable, const std::string& norm) {
  if (is_built_in(series)) return norm_head(variable, norm);
  // Of another solver's norms, only the spaces are known.
  for (const auto& [name, space] :
       {std::pair{"l1", "$L^1$"}, {"l2", "$L^2$"}, {"linf", "$L^\\infty$"}, {"h1", "$H^1$"}}) {
    if (norm == name) return {norm, space};
  }
  return norm;
}

Text degree_label(int k, const Results& results) {
  const char letter = is_on_plane(results) ? 'Q' : 'P';
  return {fmt::format("{}^{}", letter, k),
          k < 10 ? fmt::format("${}^{}$", letter, k) : fmt::format("${}^{{{}}}$", letter, k)};
}

std::string anchor_of(const TableContent& content) {
  const Series& first = *content.series[0];
  const Orders* column = find_norm(first.orders, content.variables[0], content.norms[0]);
  return fmt::format("table-{}-{}", &first - content.results->series.data(),
                     column != nullptr ? column - first.orders.data() : -1);
}

void add_extrapolations(Document& document, const Results& results) {
  add_extrapolations(document, quantities_of(results));
}

void add_timings(Document& document, const Results& results) {
  double total = 0, longest = 0;
  for (const Series& series : results.series) {
    for (const Level& level : series.levels) {
      total += level.seconds.value_or(0);
      longest = std::max(longest, level.seconds.value_or(0));
    }
  }
  if (total == 0) return;
  add_paragraph(document, fmt::format("The runs took {:.3g} s in all, and the longest {:.3g} s.",
                                      total, longest));
}

Text refined_label(const Series& series) {
  if (series.refines.empty()) return {"N", "$N$"};
  return is_built_in(series) ? Text("dt", "$\\Delta t$") : Text(series.refines);
}

std::vector<TableContent> contents_of(const Results& results,
                                      const std::vector<const Series*>& series) {
  std::vector<const Series*> with_levels = series;
  std::erase_if(with_levels, [](const Series* one) { return one->levels.empty(); });
  std::vector<TableContent> contents;
  for (const auto& group : group_by(with_levels, [](const Series& one) {
         return std::tuple(one.table, one.theta, one.lambda, variations_of(one));
       })) {
    std::vector<std::string> variables;
    for (const Series* one : group) {
      for (const Orders& orders : one->orders) add_new(variables, orders.variable);
    }
    for (const std::string& variable : variables) {
      for (auto& norms : across_a_page(norms_of(group, variable))) {
        const auto match =
            std::find_if(contents.rbegin(), contents.rend(), [&](const TableContent& content) {
              return content.series != group || content.norms == norms;
            });
        if (group.size() == 1 && match != contents.rend() && match->series == group) {
          match->variables.push_back(variable);
        } else {
          contents.push_back({&results, group, {variable}, std::move(norms)});
        }
      }
    }
  }
  return contents;
}

Conditions conditions_in(const TableContent& content) {
  const Series& first = *content.series[0];
  Conditions conditions = conditions_of_one(*content.results, first, content.across);
  const auto has_same_mesh = [&](const Series* one) {
    return one->levels[0].cells == first.levels[0].cells;
  };
  if (is_built_in(first) && !first.refines.empty() &&
      std::ranges::all_of(content.series, has_same_mesh)) {
    conditions.sizes.push_back(setting("N", "N", first.levels[0].cells));
  }
  if (first.k && content.across != "k" &&
      (content.variables.size() > 1 || has_one_degree_for_all(content))) {
    conditions.sizes.push_back(setting("k", "k", *first.k));
  }
  const auto is_of_another = [&](const Orders& column) {
    return column.variable != content.variables[0];
  };
  if (!is_built_in(first) && content.variables.size() == 1 &&
      std::ranges::any_of(first.orders, is_of_another)) {
    conditions.sizes.push_back("errors of " + formula(content.variables[0]));
  }
  if (!first.levels.empty() && first.levels.back().field_as == "points") {
    conditions.sizes.emplace_back("nodal norms");
  }
  return conditions;
}

Text group_head(const TableContent& content) {
  const Series& first = *content.series[0];
  for (const auto& [name, value] : variations_of(first)) {
    if (name == content.across) return parameter_setting(first, name, value);
  }
  if (content.across == "k") return setting("k", "k", first.k.value_or(0));
  const Text used =
      weights_used(*content.results, first.theta.value_or(1), first.lambda.value_or(1));
  return used.plain.empty() ? "the same scheme" : used;
}

Text difference_of(const Results& results, const Series& series,
                   const std::vector<const Series*>& others) {
  std::vector<Text> parts;
  for (const auto& entry : variations_of(series)) {
    const auto lacks_it = [&](const Series* other) {
      return std::ranges::count(variations_of(*other), entry) == 0;
    };
    if (std::ranges::any_of(others, lacks_it)) {
      parts.push_back(parameter_setting(series, entry.first, entry.second));
    }
  }
  const auto has_other_weights = [&](const Series* other) {
    return other->theta != series.theta || other->lambda != series.lambda;
  };
  if (std::ranges::any_of(others, has_other_weights)) {
    parts.push_back(weights_used(results, series.theta.value_or(1), series.lambda.value_or(1)));
  }
  return listed(parts);
}

Text conditions_of(const TableContent& content) { return describe(conditions_in(content)); }

Text conditions_of_first(const Results& results) {
  if (results.series.empty()) return {};
  return describe({{}, {}, conditions_of_one(results, results.series[0]).parameters, {}});
}

Table error_rows(const TableContent& content, Medium medium) {
  const bool by_variable = content.variables.size() > 1;
  // In print, the symbols in each head name the variable.
  const bool has_symbols =
      medium == Medium::print && is_built_in(content) && content.results->style.names.empty();
  const bool labelled =
      by_variable ? !has_symbols : content.series[0]->k && !has_one_degree_for_all(content);
  const int leading = labelled ? 2 : 1;
  Table table{"", "", std::string(leading + 2 * content.norms.size(), 'c')};
  table.anchors = {anchor_of(content)};
  for (const std::string& variable : content.variables) {
    for (const Series* series : content.series) {
      Block block;
      if (series == content.series[0]) block.head = head_of(content, variable, labelled, medium);
      for (const Level& level : series->levels) {
        Row& row = block.rows.emplace_back(leading - 1);
        row.reserve(table.alignment.size());
        row.emplace_back(label_of(level));
      }
      if (labelled) {
        block.rows[0][0] =
            by_variable ? formula(variable) : degree_label(series->k.value_or(0), *content.results);
      }
      std::vector<const Assessment*> columns;
      for (const std::string& norm : content.norms) {
        add_errors(block, content, *series, variable, norm, table);
        columns.push_back(find_norm(series->orders, variable, norm));
      }
      add_notes(table, content, *series);
      if (medium != Medium::print) {
        block.summary =
            (medium == Medium::brief ? brief_verdict_rows : verdict_rows)(columns, leading);
        if (!series->table) add_causes(table, content, *series, variable);
      }
      table.blocks.push_back(std::move(block));
    }
  }
  return table;
}

void add_failures(Document& document, const Results& results) {
  for (const Series& series : results.series) {
    for (const Level& level : series.levels) {
      if (level.status == "ok") continue;
      const Text place = refined_label(series) + (" = " + label_of(level));
      const Text run = series.k ? setting("k", "k", *series.k) + ", " + place : place;
      const std::size_t line_end = level.message.find('\n');
      add_paragraph(document, Text("The run ") + run +
                                  describe(conditions_of_one(results, series)) +
                                  " failed: " + level.message.substr(0, line_end));
      if (line_end != std::string::npos) {
        document.items.emplace_back(Listing{level.message.substr(line_end + 1)});
      }
    }
  }
}

std::vector<const Assessment*> assessments_of(const Results& results) {
  std::vector<const Assessment*> assessments;
  for (const Series& series : results.series) {
    if (series.levels.empty()) continue;
    for (const Orders& orders : series.orders) assessments.push_back(&orders);
  }
  return assessments;
}

}  // namespace convstudy::reports
