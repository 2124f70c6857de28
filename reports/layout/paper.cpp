// The paper's tables, and printed errors beside computed ones.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <set>

#include "reports/common/document.hpp"
#include "reports/json/json.hpp"
#include "reports/layout/parts.hpp"
#include "reports/layout/series.hpp"

namespace convstudy::reports {
namespace {

using Entries = std::vector<const Concordance*>;

/// The decimals that show all printed digits, as far as they fit a page.
int decimals_of(const Entries& entries) {
  constexpr int most = 7;
  int decimals = 2;
  for (const Concordance* entry : entries) {
    while (decimals < most &&
           fmt::format("{:.{}e}", entry->published, decimals + 6).substr(decimals + 2, 6) !=
               "000000") {
      ++decimals;
    }
  }
  return decimals;
}

Text agreement_cell(const std::string& agreement, Medium medium) {
  if (medium != Medium::print) {
    return {agreement, "", agreement == "differs" ? Text::bad : Text::neutral};
  }
  if (agreement == "matches") return {agreement, "$=$"};
  return agreement == "close" ? Text(agreement, "$\\approx$")
                              : Text(agreement, "$\\ne$", Text::bad);
}

std::string as_option(std::string key, const Json& value) {
  std::ranges::replace(key, '_', '-');
  if (!value.is_string()) return "--" + key;
  const std::string text = value.get<std::string>();
  return fmt::format("--{0} {2}{1}{2}", key, text,
                     text.find_first_of("*()^") == std::string::npos ? "" : "'");
}

std::string as_options(const Json& keys) {
  std::vector<std::string> options;
  for (const auto& key : keys.items()) options.push_back(as_option(key.key(), key.value()));
  return options.empty() ? "the study as it stands" : fmt::format("{}", fmt::join(options, " "));
}

/// The keys that the table does not decide, and the nearest other choices.
void add_alternatives(Document& document, const Search& search) {
  constexpr std::size_t most_shown = 3;
  if (search.alternatives.empty()) return;
  const Json best = parse_json(search.inferred);
  std::set<std::string> open;
  std::vector<std::string> lines;
  for (const Search::Alternative& alternative : search.alternatives) {
    const Json other = parse_json(alternative.conventions);
    for (const Json& change : Json::diff(best, other)) {
      open.insert(change["path"].get<std::string>().substr(1));
    }
    if (lines.size() < most_shown) lines.push_back("  " + as_options(other));
  }
  add_paragraph(
      document,
      fmt::format("{} other choice{} equally, so the table does not decide: {}. For example:",
                  search.equal_fits, search.equal_fits == 1 ? " fits" : "s fit",
                  fmt::join(open, ", ")));
  document.items.emplace_back(Listing{fmt::format("{}", fmt::join(lines, "\n"))});
}

void add_search(Document& document, const Search& search, const std::vector<Concordance>& values) {
  const auto count = [&](const char* agreement) {
    return std::ranges::count(values, agreement, &Concordance::agreement);
  };
  const bool is_far = 2 * count("differs") > std::ssize(values);
  const std::string finding =
      search.explained ? "These values are explained. Of {} choices of conventions, the simplest "
                         "that gives them is:"
      : is_far ? "The table is not explained, and none of {} choices of conventions comes near it. "
                 "Its scheme may differ, or its problem or its final time."
      : count("matches") == std::ssize(values)
          ? "The table is not explained: it has so few digits that one of {} choices of "
            "conventions may match by chance. The simplest is:"
          : "The table is not explained. Of {} choices of conventions, the nearest is:";
  add_paragraph(document, Text(fmt::format(fmt::runtime(finding), search.tried), "",
                               search.explained ? Text::neutral : Text::bad));
  if (is_far) return;
  document.items.emplace_back(Listing{"  " + as_options(parse_json(search.inferred))});
  add_alternatives(document, search);
}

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

Table agreement_table(const Results& results) {
  Table table{"agreement", "Agreement with the printed errors.", "crrr", std::vector<Block>(2)};
  table.blocks[0].head = {"Table", "Matches", "Close", "Differs"};
  for (const PaperTable& paper : results.tables) {
    table.blocks[0].rows.push_back(
        count_row(std::to_string(paper.table), entries_of(results, paper.table)));
  }
  table.blocks[1].rows.push_back(count_row("All", pointers_to(results.concordance)));
  table.footnotes.emplace_back(
      "A value matches within one unit of the last printed digit, and is close within 5 %.");
  return table;
}

std::string matches_among(const Entries& entries) {
  return fmt::format("{} of {}", std::ranges::count(entries, "matches", &Concordance::agreement),
                     entries.size());
}

/// How many values match, and what is known of the rest. In print its table waits for the
/// appendix, so that the paper's tables keep their numbers.
void add_answer(Document& document, const Results& results, Medium medium) {
  add_paragraph(document, fmt::format("{} errors match those that the paper prints.",
                                      matches_among(pointers_to(results.concordance))));
  if (medium != Medium::print) document.items.emplace_back(agreement_table(results));
  for (const PaperTable& paper : results.tables) {
    add_paragraph(document,
                  fmt::format("Table {}: {} match. {}", paper.table,
                              matches_among(entries_of(results, paper.table)), paper.finding));
  }
}

void add_tables(Document& document, const Results& results, const PaperTable& paper,
                Medium medium) {
  std::vector<const Series*> series = pointers_to(results.series);
  std::erase_if(series, [&](const Series* one) { return one->table != paper.table; });
  // LaTeX numbers its own captions.
  const std::string number = medium == Medium::print ? "" : fmt::format("Table {}. ", paper.table);
  for (const std::vector<TableContent>& groups : arrange(results, series)) {
    Table table = error_table(groups, medium);
    const Text subject = paper.problem + conditions_of(groups[0]);
    table.caption = number + "Errors and orders for " + subject + ".";
    table.traits = {subject};
    table.number = paper.table;
    if (medium == Medium::brief) {
      std::erase_if(table.footnotes, [](const Text& note) { return !note.plain.starts_with('*'); });
    }
    document.items.emplace_back(std::move(table));
  }
  if (!is_page(medium)) return;
  for (const TableContent& content : contents_of(results, series)) {
    add_figure(document, convergence_figure(content, paper.problem + conditions_of(content)));
  }
}

Table comparison_table(const std::vector<const Concordance*>& entries, Text caption, Medium medium,
                       Notation notation) {
  Table table{
      entries[0]->table > 0 ? fmt::format("concordance {}", entries[0]->table) : "concordance",
      std::move(caption)};
  const int decimals = decimals_of(entries);
  for (const Entries& block_entries : group_by(
           entries, [](const Concordance& entry) { return std::pair(entry.k, entry.variable); })) {
    Block& block = table.blocks.emplace_back();
    const auto levels =
        group_by(block_entries, [](const Concordance& entry) { return entry.cells; });
    block.head = {Text(), Text("N", "$N$")};
    for (const Concordance* entry : levels.back()) {
      block.head.insert(block.head.end(),
                        {norm_head(entry->variable, entry->norm), "", "Computed"});
    }
    for (const Entries& level : levels) {
      Row& row = block.rows.emplace_back();
      row = {
          block.rows.size() == 1 ? fmt::format("{}, k = {}", level[0]->variable, level[0]->k) : "",
          std::to_string(level[0]->cells)};
      row.reserve(row.size() + 3 * level.size());
      for (const Concordance* entry : level) {
        row.push_back(scientific(entry->published, notation, decimals + 1));
        row.push_back(agreement_cell(entry->agreement, medium));
        row.push_back(scientific(entry->computed, notation, decimals + 2));
      }
      table.alignment.resize(std::max(table.alignment.size(), row.size()), 'c');
    }
  }
  if (medium == Medium::print) {
    table.footnotes.emplace_back("Matches, close, differs.",
                                 R"($=$ matches; $\approx$ is close; $\ne$ differs.)");
  }
  return table;
}

void add_comparisons(Document& document, const Results& results, Medium medium) {
  document.items.emplace_back(
      Heading{medium == Medium::print ? "Appendix: concordance" : "Concordance"});
  if (medium == Medium::print) document.items.emplace_back(agreement_table(results));
  for (const PaperTable& paper : results.tables) {
    const Entries entries = entries_of(results, paper.table);
    if (entries.empty()) continue;
    document.items.emplace_back(comparison_table(
        entries,
        fmt::format("Table {} of the paper: each printed error, and then the computed one.",
                    paper.table),
        medium, results.style.notation));
  }
}

}  // namespace

void add_concordance(Document& document, const Results& results, Medium medium) {
  if (results.concordance.empty()) return;
  std::vector<std::string> norms;
  const auto pair_of_norms = [&](const Concordance& entry) {  // two fit the width of a page
    if (std::ranges::count(norms, entry.norm) == 0) norms.push_back(entry.norm);
    return (std::ranges::find(norms, entry.norm) - norms.begin()) / 2;
  };
  for (const Entries& entries : group_by(pointers_to(results.concordance), pair_of_norms)) {
    document.items.emplace_back(comparison_table(
        entries, "Each printed error, and then the computed one.", medium, results.style.notation));
  }
  const auto matching = std::ranges::count(results.concordance, "matches", &Concordance::agreement);
  add_paragraph(document,
                fmt::format("{} of {} values match, to within one unit of the last printed digit.",
                            matching, results.concordance.size()));
  if (results.search) add_search(document, *results.search, results.concordance);
}

void lay_out_paper(const Results& results, Medium medium, Document& document) {
  const bool has_figures = is_page(medium) || medium == Medium::print;
  add_answer(document, results, medium);
  if (is_page(medium)) document.items.emplace_back(Heading{"The tables"});
  if (medium == Medium::web) {
    add_paragraph(document, Text("The equation is ") + formula("u_t + u_x + u_xx + u_xxxx = 0") +
                                ", or for Table 6 " +
                                formula("u_t + u*u_x + u_xx + 4*u_xxx + u_xxxx = 0") + ".");
    add_verdict_grid(document, contents_of(results, pointers_to(results.series)));
  }
  for (const PaperTable& paper : results.tables) add_tables(document, results, paper, medium);
  add_failures(document, results);
  if (medium != Medium::print) add_verdict_summary(document, assessments_of(results));
  for (const Histories& histories : comparisons_of(results)) {
    Figure figure = history_figure(histories, "the periodic problem");
    figure.file = "figure1";
    if (has_figures) add_figure(document, std::move(figure));
    if (medium != Medium::print && medium != Medium::brief) {
      document.items.emplace_back(ranking_table(histories, "Figure 1", results.style));
    }
    add_failures(document, histories);
  }
  if (has_figures) add_comparisons(document, results, medium);
  if (medium == Medium::brief) add_paragraph(document, "--format text prints everything.");
}

}  // namespace convstudy::reports
