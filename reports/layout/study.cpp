// The document of a study: its captions, its grid of verdicts, and the order of its parts.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "reports/common/document.hpp"
#include "reports/layout/parts.hpp"
#include "reports/layout/series.hpp"

namespace convstudy::reports {
namespace {

/// The sheets of one problem, with a row for each variable and degree.
Block grid_block(const std::vector<const TableContent*>& sheets,
                 const std::vector<std::string>& norms, bool is_labelled) {
  Block block;
  std::map<std::pair<std::string, const Series*>, std::size_t> places;
  for (const TableContent* sheet : sheets) {
    for (const std::string& variable : sheet->variables) {
      for (const Series* series : sheet->series) {
        const std::size_t place =
            places.try_emplace({variable, series}, places.size()).first->second;
        if (place == block.rows.size()) {
          block.rows.emplace_back(2 + norms.size());
          if (is_built_in(*sheet) && series == sheet->series[0]) {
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

Table verdict_table(const TableContent& sheet, const Text& subject) {
  Table table{"", Text("Verdicts for ") + subject + ".", "clccccc"};
  table.role = Table::verdicts;
  for (const std::string& variable : sheet.variables) {
    for (const Series* series : sheet.series) {
      Block& block = table.blocks.emplace_back();
      for (const std::string& norm : sheet.norms) {
        const Orders* orders = find_norm(series->orders, variable, norm);
        if (orders == nullptr) continue;
        const Text degree = series->k ? Text(std::to_string(*series->k)) : missing();
        const Text name = is_built_in(*series) ? norm_head(variable, norm) : Text(norm);
        block.rows.push_back(verdict_row({degree, name}, *orders));
      }
    }
  }
  const Text k("k", "$k$");
  table.blocks[0].head = verdict_head({k, "Norm"});
  return table;
}

bool is_terse(Medium medium) { return medium == Medium::terminal || medium == Medium::brief; }

Text variables_of(const TableContent& sheet) {
  std::vector<Text> names;
  names.reserve(sheet.variables.size());
  for (const std::string& variable : sheet.variables) names.push_back(formula(variable));
  return listed(names, " and ");
}

Text norms_in_words(const TableContent& sheet) {
  std::vector<Text> names;
  for (const std::string& norm : sheet.norms) {
    const std::string* name = new_head(sheet.results->style, norm);
    names.push_back(name != nullptr      ? Text(*name)
                    : is_built_in(sheet) ? norm_head(sheet.variables[0], norm)
                                         : Text(norm));
  }
  return listed(names, " and ");
}

bool has_every_norm(const TableContent& sheet) {
  return std::ranges::count(sheet.series[0]->orders, sheet.variables[0], &Orders::variable) <=
         std::ssize(sheet.norms);
}

/// What tells a sheet from the others of its study, as words for the name of a file.
std::string content_of(const TableContent& sheet) {
  const Series& first = *sheet.series[0];
  const std::vector<Series>& all = sheet.results->series;
  std::string words = is_built_in(sheet) ? fmt::format("{} ", fmt::join(sheet.variables, " ")) : "";
  words += sheet.norms[0];
  const auto has_other_weights = [&](const Series& other) {
    return other.theta != first.theta || other.lambda != first.lambda;
  };
  if (sheet.across != "flux" && std::ranges::any_of(all, has_other_weights)) {
    words += fmt::format(" theta{} lambda{}", first.theta.value_or(1), first.lambda.value_or(1));
  }
  for (const auto& [name, value] : first.parameters) {
    if (name != sheet.across) words += fmt::format(" {} {}", name, value);
  }
  return words;
}

}  // namespace

void add_verdict_grid(Document& document, const std::vector<TableContent>& sheets) {
  if (sheets.empty()) return;
  std::vector<std::string> norms;
  for (const TableContent& sheet : sheets) {
    for (const std::string& norm : sheet.norms) {
      if (std::ranges::count(norms, norm) == 0) norms.push_back(norm);
    }
  }
  Table table{"", "Verdicts, with the observed orders. Each leads to its table.",
              "l" + std::string(1 + norms.size(), 'r')};
  const auto groups =
      group_by(pointers_to(sheets), [](const TableContent& sheet) { return sheet.series[0]; });
  for (const auto& group : groups) {
    table.blocks.push_back(grid_block(group, norms, groups.size() > 1));
  }
  Row& head = table.blocks[0].head = Row(2);
  for (const std::string& norm : norms) {
    head.push_back(is_built_in(sheets[0]) ? norm_head("u", norm) : Text(norm));
  }
  add_definitions(table, *sheets[0].results, norms, "u");
  document.items.emplace_back(std::move(table));
}

void lay_out_study(const Results& results, Medium medium, Document& document) {
  const std::vector<const Series*> series = pointers_to(results.series);
  const std::vector<TableContent> sheets = sheets_of(results, series);
  const Captions captions(results, medium);
  add_concordance(document, results, medium);
  if (medium == Medium::web) add_verdict_grid(document, sheets);
  if (is_page(medium)) add_verdict_summary(document, assessments_of(results));
  const bool has_groups = !results.style.side_by_side.empty();
  if (has_groups) {
    for (const auto& groups : arrange(results, series)) {
      document.items.emplace_back(captions.table(groups));
    }
  }
  for (const TableContent& sheet : sheets) {
    if (!has_groups) document.items.emplace_back(captions.table({sheet}));
    if (medium == Medium::terminal) continue;
    Figure figure = convergence_figure(sheet, captions.subject(sheet));
    figure.file = "convergence";
    add_figure(document, std::move(figure), content_of(sheet));
    if (&sheet == sheets.data()) add_error_pictures(document, results);
  }
  if (medium != Medium::terminal) add_work_precision(document, results);
  add_extrapolations(document, results);
  if (medium == Medium::print) {
    for (const TableContent& sheet : sheets) {
      document.items.emplace_back(verdict_table(sheet, captions.subject(sheet)));
    }
  }
  add_scheme(document, results);
  add_failures(document, results);
  add_timings(document, results);
  if (!is_page(medium)) add_verdict_summary(document, assessments_of(results));
  if (medium == Medium::terminal &&
      std::ranges::count(assessments_of(results), Verdict::not_settled, &Assessment::verdict) > 0) {
    add_paragraph(document, "--settle adds meshes until the orders have settled.");
  }
}

Captions::Captions(const Results& results, Medium medium)
    : results_(results),
      medium_(medium),
      wording_(is_terse(medium) ? CaptionParts() : caption_parts(results)) {}

Text Captions::subject(const TableContent& sheet) const {
  if (is_terse(medium_)) {
    const bool has_variable = is_built_in(sheet) && sheet.variables.size() == 1;
    return (has_variable ? variables_of(sheet) + " in " : Text()) + results_.name +
           conditions_of(sheet);
  }
  const Conditions conditions = conditions_in(sheet);
  Text text =
      is_built_in(sheet) ? variables_of(sheet) + " in " + wording_.problem : wording_.problem;
  if (!conditions.parameters.empty()) text = text + ", where " + listed(conditions.parameters);
  if (!conditions.time.plain.empty()) text = text + ", at " + conditions.time;
  std::vector<Text> choices = conditions.sizes;
  const Text& fluxes = wording_.weights.plain.empty() ? conditions.weights : wording_.weights;
  if (!fluxes.plain.empty()) choices.insert(choices.begin(), fluxes);
  if (is_built_in(sheet)) text = text + ", by the LDG scheme";
  if (!choices.empty()) text = text + (is_built_in(sheet) ? " with " : ", with ") + listed(choices);
  return text + wording_.method;
}

Table Captions::table(const std::vector<TableContent>& groups) const {
  const TableContent& sheet = groups[0];
  const Series& first = *sheet.series[0];
  Table table = error_table(groups, medium_);
  const bool names_norms = !is_terse(medium_) && !has_every_norm(sheet);
  table.caption = wording_.title + (first.quantity ? "Values" : "Errors") +
                  (names_norms ? " " + norms_in_words(sheet) : Text()) +
                  (first.refine_as == "degree" ? " and rates for " : " and orders for ") +
                  subject(sheet) + ".";
  const Conditions conditions = conditions_in(sheet);
  table.traits = {variables_of(sheet), has_every_norm(sheet) ? Text() : norms_in_words(sheet),
                  conditions.weights, listed(conditions.parameters), listed(conditions.sizes)};
  table.file = content_of(sheet);
  return table;
}

}  // namespace convstudy::reports
