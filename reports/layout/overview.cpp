#include "reports/layout/overview.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "reports/formula.hpp"
#include "reports/json/json.hpp"
#include "reports/layout/common.hpp"
#include "reports/layout/convergence.hpp"

namespace convstudy::reports {
namespace {

/// A text as it is, and a list with its items between separators.
std::string words_of(const Json& value, std::string_view separator = ", ") {
  if (!value.is_array()) {
    return value.is_string() ? value.get<std::string>() : dump_json_line(value);
  }
  std::vector<std::string> items;
  for (const Json& item : value) items.push_back(words_of(item));
  return fmt::format("{}", fmt::join(items, separator));
}

Text equation_of(const Json& equation) {
  if (!equation.is_object()) return formula(words_of(equation));
  std::string text = "u_t";
  for (const auto& term : equation.items()) {
    std::string factor = words_of(term.value());
    if (factor.find_first_of("+-", 1) != std::string::npos) factor = fmt::format("({})", factor);
    const bool is_negative = factor.starts_with('-');
    factor.erase(0, is_negative ? 1 : 0);
    if (factor == "0") continue;
    text += fmt::format(" {} {}{}", is_negative ? '-' : '+', factor == "1" ? "" : factor + '*',
                        term.key());
  }
  return formula(text + " = 0");
}

Text domain_of(const Json& domain) {
  const auto interval = [](const Json& ends) { return formula('(' + words_of(ends) + ')'); };
  const bool is_plane = domain.is_array() && domain.size() == 2 && domain[0].is_array();
  return is_plane ? interval(domain[0]) + " × " + interval(domain[1]) : interval(domain);
}

Text boundary_of(const Json& boundary) {
  if (!boundary.is_object()) return words_of(boundary);
  Text all;
  for (const auto& end : boundary.items()) {
    std::vector<std::string> given;
    for (const auto& one : end.value().items()) {
      const bool has_data = end.value().is_object() && !one.value().is_null();
      given.push_back(has_data                  ? one.key() + " = " + words_of(one.value())
                      : end.value().is_object() ? one.key()
                                                : words_of(one.value()));
    }
    all = all + (all.plain.empty() ? "" : "; ") +
          (given.empty() ? Text("nothing") : formula(fmt::format("{}", fmt::join(given, ", ")))) +
          (" at the " + end.key());
  }
  return all;
}

Text solution_of(const Json& value) {
  if (value.is_object()) {
    Text all;
    for (const auto& one : value.items()) {
      all = all + (all.plain.empty() ? "" : "; ") +
            formula(one.key() + " = " + words_of(one.value()));
    }
    return all;
  }
  const std::string text = words_of(value);
  return formula(text.find('=') == std::string::npos ? "u = " + text : text);
}

Text parameters_of(const Json& parameters) {
  Text all;
  for (const auto& one : parameters.items()) {
    all = all + ((all.plain.empty() ? "" : "; ") + one.key() + " = " + words_of(one.value()));
  }
  return all;
}

Text as_words(const Json& value) { return words_of(value); }
Text as_formula(const Json& value) { return formula(words_of(value)); }

struct Statement {
  const char *key, *label;
  Text (*show)(const Json&);
};

constexpr Statement statements[] = {
    {"command", "Command", [](const Json& words) { return Text(words_of(words, " ")); }},
    {"where", "Where", solution_of},
    {"domain", "Domain", domain_of},
    {"boundary", "Boundary", boundary_of},
    {"exact", "Exact solution", solution_of},
    {"initial_value", "Initial value", solution_of},
    {"source", "Source",
     [](const Json& source) {
       return Text(source == "none" ? "none" : "added on the right, to make that solution exact");
     }},
    {"parameters", "Parameters", parameters_of},
    {"final_time", "Final time", as_formula},
    {"initial", "Initial data", as_words},
    {"quadrature", "Quadrature", as_words},
    {"mesh", "Mesh", as_words},
    {"stepper", "Stepper", as_words},
    {"dt", "Time step", as_formula}};

/// The sheets of one problem, with a row for each variable and degree.
Block grid_block(const std::vector<const Sheet*>& sheets, const std::vector<std::string>& norms,
                 bool is_labelled) {
  Block block;
  std::map<std::pair<std::string, const Series*>, std::size_t> places;
  for (const Sheet* sheet : sheets) {
    for (const std::string& variable : sheet->variables) {
      for (const Series* series : sheet->series) {
        const std::size_t place =
            places.try_emplace({variable, series}, places.size()).first->second;
        if (place == block.rows.size()) {
          block.rows.emplace_back(2 + norms.size());
          if (is_ours(*sheet) && series == sheet->series[0]) {
            block.rows[place][0] = formula(variable);
          }
          if (series->k) block.rows[place][1] = degree_label(*series->k, *sheet->results);
        }
        for (const std::string& norm : sheet->norms) {
          const Orders* column = find_norm(series->orders, variable, norm);
          if (column == nullptr) continue;
          Text& cell = block.rows[place][2 + (std::ranges::find(norms, norm) - norms.begin())] =
              verdict_cell(column->verdict);
          if (column->observed) cell.plain += ' ' + fixed(column->observed).plain;
          cell.link = anchor_of(*sheet);
        }
      }
    }
  }
  if (!is_labelled) return block;
  const std::optional<int> table = sheets[0]->series[0]->table;
  Text label =
      Text(table ? fmt::format("Table {}", *table) : "The study") + conditions_of(*sheets[0]);
  label.span = 2 + static_cast<int>(norms.size());
  block.rows.insert(block.rows.begin(), Row{label});
  return block;
}

}  // namespace

void add_problem(Document& document, const Results& results) {
  const Json settings = parse_json(results.settings);
  if (settings.contains("equation")) {
    const Json given = results.reading.empty() ? settings["equation"] : Json(results.reading);
    for (const Json& equation : given.is_array() ? given : Json::array({given})) {
      document.items.emplace_back(Paragraph{equation_of(equation), true});
    }
  }
  Block block;
  for (const auto& [key, label, show] : statements) {
    if (!settings.contains("equation") && !settings.contains("command")) return;
    const bool applies = settings.contains("exact") || key != std::string_view("source");
    if (applies && settings.contains(key) && !settings[key].empty()) {
      block.rows.push_back({label, show(settings[key])});
    }
  }
  document.items.emplace_back(Table{"", "", "ll", {std::move(block)}});
}

void add_verdict_grid(Document& document, const std::vector<Sheet>& sheets) {
  if (sheets.empty()) return;
  std::vector<std::string> norms;
  for (const Sheet& sheet : sheets) {
    for (const std::string& norm : sheet.norms) {
      if (std::ranges::count(norms, norm) == 0) norms.push_back(norm);
    }
  }
  Table table{"", "Verdicts, with the observed orders. Each leads to its table.",
              "l" + std::string(1 + norms.size(), 'r')};
  const auto groups =
      group_by(pointers_to(sheets), [](const Sheet& sheet) { return sheet.series[0]; });
  for (const auto& group : groups) {
    table.blocks.push_back(grid_block(group, norms, groups.size() > 1));
  }
  Row& head = table.blocks[0].head = Row(2);
  for (const std::string& norm : norms) {
    head.push_back(is_ours(sheets[0]) ? norm_head("u", norm) : Text(norm));
  }
  add_definitions(table, *sheets[0].results, norms, "u");
  document.items.emplace_back(std::move(table));
}

}  // namespace convstudy::reports
