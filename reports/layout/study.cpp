#include "reports/layout/captions.hpp"
#include "reports/layout/common.hpp"
#include "reports/layout/concordance.hpp"
#include "reports/layout/convergence.hpp"
#include "reports/layout/error_picture.hpp"
#include "reports/layout/overview.hpp"
#include "reports/layout/scheme.hpp"
#include "reports/layout/series_plots.hpp"
#include "reports/layout/side_by_side.hpp"

namespace convstudy::reports {
namespace {

Table verdict_table(const Sheet& sheet, const Text& subject) {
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

}  // namespace

void lay_out_study(const Results& results, Medium medium, Document& document) {
  const std::vector<const Series*> series = pointers_to(results.series);
  const std::vector<Sheet> sheets = sheets_of(results, series);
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
  for (const Sheet& sheet : sheets) {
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
    for (const Sheet& sheet : sheets) {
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

}  // namespace convstudy::reports
