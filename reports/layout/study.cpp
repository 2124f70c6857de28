#include <fmt/format.h>

#include "reports/layout/common.hpp"
#include "reports/layout/convergence.hpp"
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

std::vector<std::pair<Text, Richardson>> quantities_of(const Results& results) {
  std::vector<std::pair<Text, Richardson>> quantities;
  for (const Series& series : results.series) {
    for (const Orders& column : series.orders) {
      std::string name = column.norm + (series.k ? fmt::format(", k = {}", *series.k) : "");
      for (const auto& [parameter, value] : series.parameters) {
        name += fmt::format(", {} = {}", parameter, value);
      }
      if (column.richardson) quantities.emplace_back(name, *column.richardson);
    }
  }
  return quantities;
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

}  // namespace

void lay_out_study(const Results& results, Medium medium, Document& document) {
  const std::vector<Sheet> sheets = sheets_of(results, pointers_to(results.series));
  const auto subject_of = [&](const Sheet& sheet) {
    const bool names_variable = sheet.series[0]->theta && sheet.variables.size() == 1;
    return Text(names_variable ? fmt::format("{} in {}", sheet.variables[0], results.name)
                               : results.name);
  };
  if (medium == Medium::page) add_verdict_summary(document, assessments_of(results));
  for (const Sheet& sheet : sheets) {
    const Text subject = subject_of(sheet);
    document.items.emplace_back(error_table(
        sheet, medium,
        Text(sheet.series[0]->quantity ? "Values and orders for " : "Errors and orders for ") +
            subject + conditions_of(sheet) + "."));
    if (medium == Medium::terminal) continue;
    Figure figure = convergence_figure(sheet, subject);
    figure.file = "convergence";
    add_figure(document, std::move(figure));
  }
  if (medium != Medium::terminal) add_work_precision(document, results);
  add_extrapolations(document, quantities_of(results));
  if (medium == Medium::print) {
    for (const Sheet& sheet : sheets) {
      document.items.emplace_back(verdict_table(sheet, subject_of(sheet)));
    }
  }
  add_scheme(document, results);
  add_failures(document, results);
  add_timings(document, results);
  if (medium != Medium::page) add_verdict_summary(document, assessments_of(results));
  if (medium == Medium::terminal &&
      std::ranges::count(assessments_of(results), Verdict::not_settled, &Assessment::verdict) > 0) {
    add_paragraph(document, "--settle adds meshes until the orders have settled.");
  }
}

}  // namespace convstudy::reports
