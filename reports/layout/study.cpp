#include <fmt/format.h>
#include <fmt/ranges.h>

#include "reports/layout/common.hpp"
#include "reports/layout/concordance.hpp"
#include "reports/layout/convergence.hpp"
#include "reports/layout/error_picture.hpp"
#include "reports/layout/overview.hpp"
#include "reports/layout/scheme.hpp"
#include "reports/layout/series_plots.hpp"

namespace convstudy::reports {
namespace {

Table verdict_table(const Sheet& sheet, const Text& subject) {
  Table table{"", Text("Verdicts for ") + subject + conditions_of(sheet) + ".", "clccccc"};
  for (const std::string& variable : sheet.variables) {
    for (const Series* series : sheet.series) {
      Block& block = table.blocks.emplace_back();
      for (const std::string& norm : sheet.norms) {
        const Orders* orders = find_norm(series->orders, variable, norm);
        if (orders == nullptr) continue;
        const Text degree = series->k ? Text(std::to_string(*series->k)) : missing();
        const Text name = series->theta ? norm_head(variable, norm) : Text(norm);
        block.rows.push_back(verdict_row({degree, name}, *orders));
      }
    }
  }
  const Text k("k", "$k$");
  table.blocks[0].head = verdict_head({k, "Norm"});
  return table;
}

/// What tells a sheet from the others, for the name of its plot.
std::string content_of(const Sheet& sheet, const std::vector<Sheet>& all) {
  const Series& first = *sheet.series[0];
  std::string words = is_ours(sheet) ? fmt::format("{} ", fmt::join(sheet.variables, " ")) : "";
  words += sheet.norms[0];
  const auto has_other_weights = [&](const Sheet& other) {
    return other.series[0]->theta != first.theta || other.series[0]->lambda != first.lambda;
  };
  if (has_other_weights(all.front()) || has_other_weights(all.back())) {
    words += fmt::format(" theta{} lambda{}", first.theta.value_or(1), first.lambda.value_or(1));
  }
  for (const auto& [name, value] : first.parameters) words += fmt::format(" {} {}", name, value);
  return words;
}

}  // namespace

void lay_out_study(const Results& results, Medium medium, Document& document) {
  const std::vector<Sheet> sheets = sheets_of(results, pointers_to(results.series));
  add_concordance(document, results, medium);
  if (medium == Medium::web) add_verdict_grid(document, sheets);
  if (is_page(medium)) add_verdict_summary(document, assessments_of(results));
  for (const Sheet& sheet : sheets) {
    document.items.emplace_back(error_table(sheet, medium, caption_of(sheet)));
    if (medium == Medium::terminal) continue;
    Figure figure = convergence_figure(sheet, subject_of(sheet));
    figure.file = "convergence";
    add_figure(document, std::move(figure), content_of(sheet, sheets));
    if (&sheet == sheets.data()) add_error_pictures(document, results);
  }
  if (medium != Medium::terminal) add_work_precision(document, results);
  add_extrapolations(document, results);
  if (medium == Medium::print) {
    for (const Sheet& sheet : sheets) {
      document.items.emplace_back(verdict_table(sheet, subject_of(sheet)));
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

}  // namespace convstudy::reports
