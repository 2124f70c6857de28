#include "reports/layout/layout.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>

#include "reports/formats.hpp"
#include "reports/layout/common.hpp"
#include "reports/layout/finish.hpp"
#include "reports/layout/problem.hpp"

namespace convstudy::reports {
namespace {

void lay_out_changes(const Results& results, Medium /*medium*/, Document& document) {
  if (results.changes.empty()) return;
  Block block{{"Change", "Where", "Old", "New", "Relative"}};
  for (const Change& change : results.changes) {
    block.rows.push_back(
        {change.worse ? Text(change.change + ", worse", "", Text::bad) : Text(change.change),
         change.where, change.before, change.after,
         change.relative ? Text(fmt::format("{:.1e}", *change.relative)) : missing()});
  }
  Table table{"changes", "What differs.", "llrrr", {std::move(block)}};
  table.traits = {""};
  document.items.emplace_back(std::move(table));
}

}  // namespace

Document lay_out(const Results& results, Medium medium) {
  struct Layout {
    std::string_view title;
    void (*arrange)(const Results&, Medium, Document&);
  };
  // In the order of ResultKind.
  constexpr std::array<Layout, 6> layouts{{{"Convergence study: ", lay_out_study},
                                           {"", lay_out_paper},
                                           {"Error growth: ", lay_out_growth},
                                           {"Flux map: ", lay_out_flux_map},
                                           {"Orders: ", lay_out_orders},
                                           {"Differences: ", lay_out_changes}}};
  const Layout& layout = layouts[static_cast<std::size_t>(results.kind)];
  Document document{std::string(layout.title) + results.name,
                    results.version,
                    results.command,
                    results.settings,
                    results.warnings,
                    results.style};
  if (medium == Medium::web) add_problem(document, results);
  if (!is_page(medium) && !results.reading.empty()) {
    add_paragraph(document,
                  fmt::format("The equation is read as {}.", fmt::join(results.reading, ", ")));
  }
  if (medium != Medium::print && !results.reading_of_data.empty()) {
    add_paragraph(document, fmt::format("The data are read as {}.",
                                        fmt::join(results.reading_of_data, "; ")));
  }
  for (const std::string& note : results.notes) add_paragraph(document, note);
  if (results.shard_count > 0) {
    add_paragraph(document, fmt::format("This is only part of a sweep: shard {} of {}.",
                                        fmt::join(results.shards, ", "), results.shard_count));
  }
  if (results.series.empty() && results.columns.empty()) require_side_by_side(results.style, {});
  if (medium == Medium::brief && results.kind == ResultKind::study) return document;
  layout.arrange(results, medium, document);
  apply_style(document, results.style);
  if (medium == Medium::print) name_floats(document, results);
  return document;
}

}  // namespace convstudy::reports
