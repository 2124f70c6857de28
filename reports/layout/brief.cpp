#include <fmt/format.h>
#include <fmt/ranges.h>
#include <set>

#include "reports/common/records.hpp"
#include "reports/layout/layout.hpp"
#include "reports/layout/parts.hpp"
#include "reports/layout/series.hpp"
#include "reports/writers/writers.hpp"

namespace convstudy::reports {
namespace {

/// A screen has 70 lines, of which the list of files takes the rest.
constexpr std::ptrdiff_t most_lines = 67;
constexpr std::size_t columns_in_a_table = 4, most_named = 8, most_levels = 24;
/// More than this many tables cannot fit.
constexpr std::size_t most_tables = 10;

bool fits(const Document& document) {
  return std::ranges::count(write_text(document, {brief_width}), '\n') <= most_lines;
}

/// Tables of one variable each that fit the width. Unless the initial data are corrected, the L2
/// error comes first.
std::vector<TableContent> narrow_contents(const Results& results) {
  std::vector<TableContent> wide, narrow;
  for (const TableContent& content : contents_of(results, pointers_to(results.series))) {
    for (const std::string& variable : content.variables) {
      auto same = std::find_if(wide.rbegin(), wide.rend(), [&](const TableContent& one) {
        return one.series != content.series || one.variables[0] == variable;
      });
      if (same == wide.rend() || same->series != content.series) {
        wide.push_back({&results, content.series, {variable}, {}});
        same = wide.rbegin();
      }
      same->norms.insert(same->norms.end(), content.norms.begin(), content.norms.end());
    }
  }
  for (TableContent& content : wide) {
    if (is_built_in(content) && content.norms.size() > columns_in_a_table &&
        std::ranges::count(content.norms, "interpolant") == 0) {
      std::stable_partition(content.norms.begin(), content.norms.end(),
                            [](const std::string& norm) { return norm == "l2"; });
    }
    for (std::size_t i = 0; i < content.norms.size(); ++i) {
      if (i % columns_in_a_table == 0) {
        narrow.push_back({&results, content.series, content.variables, {}});
      }
      narrow.back().norms.push_back(content.norms[i]);
    }
  }
  return narrow;
}

std::string failure_line(const Series& series, const Orders& column) {
  std::string text = is_built_in(series) ? column.variable + ' ' + column.norm : column.norm;
  if (series.k) text += fmt::format(", k = {}", *series.k);
  if (is_built_in(series)) {
    text += fmt::format(", flux {:g}:{:g}", *series.theta, series.lambda.value_or(1));
  }
  for (const auto& [name, value] : variations_of(series)) {
    text += fmt::format(", {} = {}", name, value);
  }
  text += fmt::format(": {}", words_for(column.verdict).label);
  if (column.observed && column.expected) {
    text += fmt::format(" ({:.2f} for {:.4g})", *column.observed, *column.expected);
  }
  return text;
}

std::string_view kind_of_rest(const TableContent& first, const Series& series,
                              const Orders& column) {
  const Series& like = *first.series[0];
  if (variations_of(series) != variations_of(like)) return "parameters";
  if (series.theta != like.theta || series.lambda != like.lambda) return "fluxes";
  if (column.variable != first.variables[0]) return "variables";
  return std::ranges::count(first.series, &series) == 0 ? "degrees" : "norms";
}

/// Counts the columns that no table shows, and names up to `most` of those that did not pass.
void add_rest(Document& document, const Results& results, const std::vector<TableContent>& shown,
              std::size_t most) {
  std::set<const Orders*> seen;
  for (const TableContent& content : shown) {
    for (const Series* series : content.series) {
      for (const std::string& norm : content.norms) {
        seen.insert(find_norm(series->orders, content.variables[0], norm));
      }
    }
  }
  std::vector<const Assessment*> columns(seen.begin(), seen.end());
  std::erase(columns, nullptr);
  add_verdict_summary(document, columns);
  std::map<Verdict, int> counts;
  int hidden = 0;
  std::set<std::string_view> kinds;
  std::vector<std::string> failure_lines, parts;
  for (const Series& series : results.series) {
    for (const Orders& column : series.orders) {
      if (shown.empty() || series.levels.empty() || seen.contains(&column)) continue;
      ++counts[column.verdict];
      ++hidden;
      kinds.insert(kind_of_rest(shown[0], series, column));
      if (verdict_cell(column.verdict).tone == Text::bad) {
        failure_lines.push_back("  " + failure_line(series, column));
      }
    }
  }
  parts.reserve(counts.size());
  for (const auto& [verdict, count] : counts) {
    parts.push_back(fmt::format("{} {}", count, words_for(verdict).label));
  }
  if (!parts.empty()) {
    add_paragraph(document, fmt::format("Not shown: {} columns, of other {}. Their verdicts: {}.{}",
                                        hidden, fmt::join(kinds, ", "), fmt::join(parts, ", "),
                                        failure_lines.empty() ? "" : " These did not pass:"));
  }
  if (const std::size_t all = failure_lines.size(); all > most) {
    failure_lines.resize(most);
    failure_lines.push_back(fmt::format("  and {} more", all - most));
  }
  if (!failure_lines.empty()) {
    document.items.emplace_back(Listing{fmt::format("{}", fmt::join(failure_lines, "\n"))});
  }
}

struct Choice {
  std::vector<TableContent> contents;
  bool has_scheme = false;
  std::size_t named = most_named;
};

/// Keeps the first few runs that failed, each with its output.
void add_some_failures(Document& document, const Results& results, std::size_t most) {
  Document all;
  add_failures(all, results);
  std::size_t runs = 0;
  for (Item& item : all.items) {
    runs += std::holds_alternative<Paragraph>(item) ? 1 : 0;
    if (runs <= most) document.items.push_back(std::move(item));
  }
  if (runs > most) {
    add_paragraph(document, Text(fmt::format("{} more runs failed.", runs - most), "", Text::bad));
  }
}

Document arranged(const Results& results, const Choice& choice) {
  Document document = lay_out(results, Medium::brief);
  const Captions captions(results, Medium::brief);
  std::set<std::string> said;
  for (const TableContent& content : choice.contents) {
    Table table = captions.table({content});
    std::erase_if(table.footnotes,
                  [&](const Text& note) { return !said.insert(note.plain).second; });
    for (Block& block : table.blocks) {
      if (block.rows.size() <= most_levels) continue;
      block.rows.erase(block.rows.begin() + 2, block.rows.end() - (most_levels - 2));
      block.rows[1] = {"..."};
    }
    document.items.emplace_back(std::move(table));
  }
  if (choice.named == most_named) add_extrapolations(document, results);
  if (choice.has_scheme) add_scheme(document, results);
  add_some_failures(document, results, (choice.named + 3) / 4);
  add_timings(document, results);
  add_rest(document, results, choice.contents, choice.named);
  const bool is_moving =
      std::ranges::count(assessments_of(results), Verdict::not_settled, &Assessment::verdict) > 0;
  add_paragraph(
      document,
      std::string(is_moving ? "--settle adds meshes until the orders have settled. " : "") +
          "--format text prints everything.");
  apply_style(document, results.style);
  return document;
}

}  // namespace

Document brief_document(const Results& results) {
  if (results.kind == ResultKind::paper) return lay_out(results, Medium::brief);
  if (results.kind != ResultKind::study || !across_of(results).empty()) {
    return lay_out(results, Medium::terminal);
  }
  if (!results.concordance.empty()) {
    Document document = lay_out(results, Medium::brief);
    add_some_failures(document, results, 3);
    add_concordance(document, results, Medium::brief);
    add_paragraph(document, "--format text prints the orders too.");
    apply_style(document, results.style);
    return document;
  }
  Choice choice{narrow_contents(results), true};
  std::vector<TableContent>& contents = choice.contents;
  const auto is_short = [&] {
    return contents.size() <= most_tables && fits(arranged(results, choice));
  };
  // What matters least goes first: the scheme, all but the first table of each problem, whole
  // problems, the later degrees, and the names of what did not pass.
  choice.has_scheme = is_short() && !is_on_plane(results);
  if (!is_short()) {
    std::set<const Series*> problems;
    std::erase_if(contents, [&](const TableContent& content) {
      return !problems.insert(content.series[0]).second;
    });
  }
  while (contents.size() > 1 && !is_short()) contents.pop_back();
  while (!contents.empty() && contents[0].series.size() > 1 && !is_short()) {
    contents[0].series.pop_back();
  }
  while (choice.named > 0 && !is_short()) choice.named /= 2;
  return arranged(results, choice);
}

}  // namespace convstudy::reports
