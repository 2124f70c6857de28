// The document of a study: its captions, its grid of verdicts, and the order of its parts.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "reports/common/document.hpp"
#include "reports/layout/parts.hpp"
#include "reports/layout/series.hpp"

namespace convstudy::reports {
namespace {

/// The contents of one problem, with a row for each variable and degree.
Block grid_block(const std::vector<const TableContent*>& contents,
                 const std::vector<std::string>& norms, bool is_labelled) {
  Block block;
  std::map<std::pair<std::string, const Series*>, std::size_t> places;
  for (const TableContent* content : contents) {
    for (const std::string& variable : content->variables) {
      for (const Series* series : content->series) {
        const std::size_t place =
            places.try_emplace({variable, series}, places.size()).first->second;
        if (place == block.rows.size()) {
          block.rows.emplace_back(2 + norms.size());
          if (is_built_in(*content) && series == content->series[0]) {
            block.rows[place][0] = formula(variable);
          }
          if (series->k) block.rows[place][1] = degree_label(*series->k, *content->results);
        }
        for (const std::string& norm : content->norms) {
          const Orders* column = find_norm(series->orders, variable, norm);
          if (column == nullptr) continue;
          Text& cell = block.rows[place][2 + (std::ranges::find(norms, norm) - norms.begin())] =
              verdict_cell(column->verdict);
          if (column->observed) cell.plain += ' ' + fixed(column->observed).plain;
          cell.link = anchor_of(*content);
        }
      }
    }
  }
  if (!is_labelled) return block;
  const std::optional<int> table = contents[0]->series[0]->table;
  Text label =
      Text(table ? fmt::format("Table {}", *table) : "The study") + conditions_of(*contents[0]);
  label.span = 2 + static_cast<int>(norms.size());
  block.rows.insert(block.rows.begin(), Row{label});
  return block;
}

Table verdict_table(const TableContent& content, const Text& subject) {
  Table table{"", Text("Verdicts for ") + subject + ".", "clccccc"};
  table.role = Table::verdicts;
  for (const std::string& variable : content.variables) {
    for (const Series* series : content.series) {
      Block& block = table.blocks.emplace_back();
      for (const std::string& norm : content.norms) {
        const Orders* orders = find_norm(series->orders, variable, norm);
        if (orders == nullptr) continue;
        const Text degree = series->k ? Text(std::to_string(*series->k)) : missing();
        const Text name = norm_head(*series, variable, norm);
        block.rows.push_back(verdict_row({degree, name}, *orders));
      }
    }
  }
  const Text k("k", "$k$");
  table.blocks[0].head = verdict_head({k, "Norm"});
  return table;
}

bool is_terse(Medium medium) { return medium == Medium::terminal || medium == Medium::brief; }

Text variables_of(const TableContent& content) {
  std::vector<Text> names;
  names.reserve(content.variables.size());
  for (const std::string& variable : content.variables) names.push_back(formula(variable));
  return listed(names, " and ");
}

Text norms_in_words(const TableContent& content) {
  std::vector<Text> names;
  for (const std::string& norm : content.norms) {
    const std::string* name = new_head(content.results->style, norm);
    names.push_back(name != nullptr ? Text(*name)
                                    : norm_head(*content.series[0], content.variables[0], norm));
  }
  return listed(names, " and ");
}

bool has_every_norm(const TableContent& content) {
  return std::ranges::count(content.series[0]->orders, content.variables[0], &Orders::variable) <=
         std::ssize(content.norms);
}

/// What tells a table from the others of its study, as words for the name of a file.
std::string file_words_of(const TableContent& content) {
  const Series& first = *content.series[0];
  const std::vector<Series>& all = content.results->series;
  std::string words =
      is_built_in(content) ? fmt::format("{} ", fmt::join(content.variables, " ")) : "";
  words += content.norms[0];
  const auto has_other_weights = [&](const Series& other) {
    return other.theta != first.theta || other.lambda != first.lambda;
  };
  if (content.across != "flux" && std::ranges::any_of(all, has_other_weights)) {
    words += fmt::format(" theta{} lambda{}", first.theta.value_or(1), first.lambda.value_or(1));
  }
  for (const auto& [name, value] : variations_of(first)) {
    if (name != content.across) words += fmt::format(" {} {}", name, value);
  }
  return words;
}

}  // namespace

void add_verdict_grid(Document& document, const std::vector<TableContent>& contents) {
  if (contents.empty()) return;
  std::vector<std::string> norms;
  for (const TableContent& content : contents) {
    for (const std::string& norm : content.norms) {
      if (std::ranges::count(norms, norm) == 0) norms.push_back(norm);
    }
  }
  Table table{"", "Verdicts, with the observed orders. Each leads to its table.",
              "l" + std::string(1 + norms.size(), 'r')};
  const auto groups = group_by(pointers_to(contents),
                               [](const TableContent& content) { return content.series[0]; });
  for (const auto& group : groups) {
    table.blocks.push_back(grid_block(group, norms, groups.size() > 1));
  }
  Row& head = table.blocks[0].head = Row(2);
  for (const std::string& norm : norms) {
    head.push_back(norm_head(*contents[0].series[0], "u", norm));
  }
  add_definitions(table, *contents[0].results, norms, "u");
  document.items.emplace_back(std::move(table));
}

void lay_out_study(const Results& results, Medium medium, Document& document) {
  const std::vector<const Series*> series = pointers_to(results.series);
  const std::vector<TableContent> contents = contents_of(results, series);
  const Captions captions(results, medium);
  add_concordance(document, results, medium);
  if (medium == Medium::web) add_verdict_grid(document, contents);
  if (is_page(medium)) add_verdict_summary(document, assessments_of(results));
  const bool has_groups = !across_of(results).empty();
  if (has_groups) {
    for (const auto& groups : arrange(results, series)) {
      document.items.emplace_back(captions.table(groups));
    }
  }
  if (medium != Medium::terminal) add_comparisons(document, contents, captions.problem());
  for (const TableContent& content : contents) {
    if (!has_groups) document.items.emplace_back(captions.table({content}));
    if (medium == Medium::terminal) continue;
    Figure figure = convergence_figure(content, captions.subject(content));
    figure.file = "convergence";
    add_figure(document, std::move(figure), file_words_of(content));
    if (&content == contents.data()) add_error_pictures(document, results);
  }
  if (medium != Medium::terminal) add_work_precision(document, results);
  add_extrapolations(document, results);
  if (medium == Medium::print) {
    for (const TableContent& content : contents) {
      document.items.emplace_back(verdict_table(content, captions.subject(content)));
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

Text Captions::subject(const TableContent& content) const {
  if (is_terse(medium_)) {
    const bool has_variable = is_built_in(content) && content.variables.size() == 1;
    return (has_variable ? variables_of(content) + " in " : Text()) + title_of(results_) +
           conditions_of(content);
  }
  const Conditions conditions = conditions_in(content);
  Text text =
      is_built_in(content) ? variables_of(content) + " in " + wording_.problem : wording_.problem;
  if (!conditions.parameters.empty()) text = text + ", where " + listed(conditions.parameters);
  if (!conditions.time.plain.empty()) text = text + ", at " + conditions.time;
  std::vector<Text> choices = conditions.sizes;
  const Text& fluxes = wording_.weights.plain.empty() ? conditions.weights : wording_.weights;
  if (!fluxes.plain.empty()) choices.insert(choices.begin(), fluxes);
  if (is_built_in(content)) {
    text = text + ", by " + (content.across == "scheme" ? "several schemes" : wording_.scheme);
  }
  if (!choices.empty()) {
    text = text + (is_built_in(content) ? " with " : ", with ") + listed(choices);
  }
  return text + wording_.method;
}

Table Captions::table(const std::vector<TableContent>& groups) const {
  const TableContent& content = groups[0];
  const Series& first = *content.series[0];
  Table table = error_table(groups, medium_);
  const bool names_norms = !is_terse(medium_) && !has_every_norm(content);
  table.caption = wording_.title + (first.quantity ? "Values" : "Errors") +
                  (names_norms ? " " + norms_in_words(content) : Text()) +
                  (first.refine_as == "degree" ? " and rates for " : " and orders for ") +
                  subject(content) + ".";
  const Conditions conditions = conditions_in(content);
  table.traits = {variables_of(content), has_every_norm(content) ? Text() : norms_in_words(content),
                  conditions.weights, listed(conditions.parameters), listed(conditions.sizes)};
  table.file = file_words_of(content);
  return table;
}

}  // namespace convstudy::reports
