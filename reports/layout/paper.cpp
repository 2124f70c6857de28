#include <fmt/format.h>

#include <tuple>

#include "reports/formula.hpp"
#include "reports/layout/common.hpp"
#include "reports/layout/concordance.hpp"
#include "reports/layout/convergence.hpp"
#include "reports/layout/histories.hpp"
#include "reports/layout/overview.hpp"
#include "reports/layout/series_plots.hpp"

namespace convstudy::reports {
namespace {

using Entries = std::vector<const Concordance*>;

Entries entries_of(const Results& results, int table) {
  Entries entries = pointers_to(results.concordance);
  std::erase_if(entries, [&](const Concordance* entry) { return entry->table != table; });
  return entries;
}

Row count_row(Text label, const Entries& entries) {
  Row row{std::move(label)};
  for (const std::string_view agreement : {"matches", "close", "differs"}) {
    row.emplace_back(
        std::to_string(std::ranges::count(entries, agreement, &Concordance::agreement)));
  }
  return row;
}

void add_agreement(Document& document, const Results& results) {
  Table table{"", "Agreement with the printed errors.", "crrr", std::vector<Block>(2)};
  table.blocks[0].head = {"Table", "Matches", "Close", "Differs"};
  for (const PaperTable& paper : results.tables) {
    table.blocks[0].rows.push_back(
        count_row(std::to_string(paper.table), entries_of(results, paper.table)));
  }
  table.blocks[1].rows.push_back(count_row("All", pointers_to(results.concordance)));
  table.footnotes.emplace_back(
      "A value matches within one unit of the last printed digit, and is close within 5 %.");
  document.items.emplace_back(std::move(table));
  for (const PaperTable& paper : results.tables) {
    add_paragraph(document, fmt::format("Table {}: {}", paper.table, paper.finding));
  }
}

}  // namespace

void lay_out_paper(const Results& results, Medium medium, Document& document) {
  if (medium == Medium::web) {
    add_paragraph(document, Text("The equation is ") + formula("u_t + u_x + u_xx + u_xxxx = 0") +
                                ", or for Table 6 " +
                                formula("u_t + u*u_x + u_xx + 4*u_xxx + u_xxxx = 0") + ".");
    add_verdict_grid(document, sheets_of(results, pointers_to(results.series)));
  }
  for (const PaperTable& paper : results.tables) {
    std::vector<const Series*> series = pointers_to(results.series);
    std::erase_if(series, [&](const Series* one) { return one->table != paper.table; });
    for (const Sheet& sheet : sheets_of(results, series)) {
      // LaTeX numbers its own captions.
      const std::string number =
          medium == Medium::print ? "" : fmt::format("Table {}. ", paper.table);
      Table table = error_table(
          sheet, medium,
          Text(number + "Errors and orders for " + paper.problem) + conditions_of(sheet) + ".");
      table.file = fmt::format("table{}", paper.table);
      table.number = paper.table;
      document.items.emplace_back(std::move(table));
      if (is_page(medium)) add_figure(document, convergence_figure(sheet, paper.problem));
    }
  }
  add_failures(document, results);
  if (medium != Medium::print) add_verdict_summary(document, assessments_of(results));
  for (const Histories& histories : comparisons_of(results)) {
    Figure figure = history_figure(histories, "the periodic problem");
    figure.file = "figure1";
    if (medium != Medium::terminal) add_figure(document, std::move(figure));
    if (medium != Medium::print) document.items.emplace_back(ranking_table(histories, "Figure 1"));
    add_failures(document, histories);
  }
  document.items.emplace_back(
      Heading{medium == Medium::print ? "Appendix: concordance" : "Concordance"});
  add_agreement(document, results);
  if (medium == Medium::terminal) return;
  for (const PaperTable& paper : results.tables) {
    const Entries entries = entries_of(results, paper.table);
    if (!entries.empty()) {
      document.items.emplace_back(comparison_table(
          entries,
          fmt::format("Table {} of the paper: each printed error, and then the computed one.",
                      paper.table),
          medium));
    }
  }
}

}  // namespace convstudy::reports
