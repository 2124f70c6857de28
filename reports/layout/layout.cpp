// Chooses the layout of each kind of result, and gives its tables their style, files and labels.
#include "reports/layout/layout.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <array>
#include <cctype>
#include <cstdint>

#include "reports/json/json.hpp"
#include "reports/layout/parts.hpp"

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

/// Beyond so many tables a sweep is not meant for print, and tables.tex has the rest.
constexpr std::size_t most_table_files = 200;

/// The tables that a user's caption and label are meant for.
std::vector<Table*> main_tables(Document& document) {
  std::vector<Table*> tables = tables_in(document);
  std::erase_if(tables, [](const Table* table) { return table->traits.empty(); });
  return tables;
}

void apply_caption(Document& document, const Style& style) {
  if (style.caption.empty() && style.caption_tex.empty()) return;
  Text caption(style.caption.empty() ? style.caption_tex : style.caption, style.caption_tex);
  caption.joined = printable(caption.plain);
  const std::vector<Table*> tables = main_tables(document);
  std::vector<bool> varies;
  for (const Table* table : tables) {
    varies.resize(table->traits.size());
    for (std::size_t i = 0; i < varies.size(); ++i) {
      if (table->traits[i].plain != tables[0]->traits.at(i).plain) varies[i] = true;
    }
  }
  for (Table* table : tables) {
    std::vector<Text> own;
    for (std::size_t i = 0; i < varies.size(); ++i) {
      if (varies[i] && !table->traits[i].plain.empty()) own.push_back(table->traits[i]);
    }
    table->caption = own.empty() ? caption : caption + " (" + listed(own) + ")";
  }
}

void align_powers(Table& table) {
  for (const Block& block : table.blocks) {
    for (const Row& row : block.rows) {
      for (std::size_t i = 0; i < row.size(); ++i) {
        if (has_raised_power(row[i])) table.alignment[i] = 'n';
      }
    }
  }
}

/// Four characters that differ between studies, and between styles of one (FNV-1a).
std::string label_suffix(const Results& results) {
  const Style& style = results.style;
  std::string text = fmt::format(
      "{} {} {} {} {} {} {} {} {}", results.name, dump_json_line(parse_json(results.settings)),
      style.digits, style.order_digits, static_cast<int>(style.notation), style.caption,
      style.caption_tex, style.side_by_side, static_cast<int>(results.kind));
  for (const auto& [head, name] : style.names) text.append(head).append(name);
  for (const TableColumn& column : results.columns) {
    text += fmt::format("{} {}", column.name, column.values.empty() ? 0 : column.values[0]);
  }
  std::uint32_t hash = 2'166'136'261;
  for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 16'777'619;
  return fmt::format("{:04x}", (hash >> 16U) ^ (hash & 0xFFFFU));
}

/// Numbers a name from its second use on.
class Numbering {
 public:
  std::string operator()(const std::string& name) {
    const int use = ++uses_[name];
    return use == 1 ? name : (*this)(fmt::format("{}-{}", name, use));
  }

 private:
  std::map<std::string, int> uses_;
};

/// Gives each table a file, and each table and figure a label that no other study has.
void name_floats(Document& document, const Results& results) {
  std::string given = results.style.label;
  std::erase_if(given, [](char c) { return !is_in_a_label(c); });
  // The paper's floats have the paper's numbers, and need no more.
  const bool is_paper = results.kind == ResultKind::paper;
  const std::string study =
      given.starts_with("tab:") ? given.substr(4) + '-'
      : !given.empty()          ? given + '-'
      : is_paper                ? ""
                 : fmt::format("{}-{}-", name_part(results.name), label_suffix(results)).substr(1);
  Numbering files, labels;
  std::size_t count = 0;
  for (Table* table : tables_in(document)) {
    if (table->role == Table::display) continue;
    const std::string content = name_part(table->file);
    table->file = table->role == Table::verdicts ? "verdicts"
                  : table->number                ? files(fmt::format("table{}", *table->number))
                                                 : files("table" + content);
    const std::string own = table->file.substr(table->file.starts_with("table-") ? 6 : 0);
    table->label = labels(
        !given.empty() && !table->traits.empty() ? given : fmt::format("tab:{}{}", study, own));
    if (table->role == Table::floating && ++count > most_table_files) table->file.clear();
  }
  for (Item& item : document.items) {
    if (auto* figure = std::get_if<Figure>(&item)) {
      figure->label = labels(fmt::format("fig:{}{}", study, figure->file));
    }
  }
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
  Document document{std::string(layout.title) + title_of(results),
                    results.version,
                    results.command,
                    results.settings,
                    results.warnings,
                    results.style};
  if (medium == Medium::web) add_problem(document, results);
  if (!is_page(medium) && !results.reading.empty() && results.kind != ResultKind::orders) {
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

bool is_in_a_label(char c) {
  return (c & 0x80) == 0 &&
         (std::isalnum(c) != 0 || std::string_view(":-_.+/").find(c) != std::string_view::npos);
}

std::vector<Table*> tables_in(Document& document) {
  std::vector<Table*> tables;
  for (Item& item : document.items) {
    if (auto* table = std::get_if<Table>(&item)) tables.push_back(table);
  }
  return tables;
}

void apply_style(Document& document, const Style& style) {
  apply_caption(document, style);
  for (Table* table : tables_in(document)) {
    if (style.notation == Notation::times || style.notation == Notation::siunitx) {
      align_powers(*table);
    }
    for (Block& block : table->blocks) {
      for (Text& head : block.head) {
        const std::string* name = new_head(style, head.plain);
        if (name == nullptr) continue;
        const int span = head.span;
        head = *name;
        head.span = span;
      }
    }
  }
}

std::vector<std::string> unused_names(const Results& results) {
  if (results.style.names.empty()) return {};
  Results plain = results;
  plain.style.names.clear();
  Document document = lay_out(plain, Medium::page);
  std::map<std::string, std::string> unused = results.style.names;
  std::vector<Text> heads;
  for (const Table* table : tables_in(document)) {
    for (const Block& block : table->blocks) {
      for (const Text& head : block.head) {
        std::erase_if(unused, [&](const auto& entry) {
          return new_head(results.style, head.plain) == &results.style.names.at(entry.first);
        });
        if (!table->traits.empty() && !head.plain.empty() &&
            std::ranges::count(heads, head.plain, &Text::plain) == 0) {
          heads.push_back(head);
        }
      }
    }
  }
  std::vector<std::string> warnings;
  warnings.reserve(unused.size());
  for (const auto& entry : unused) {
    warnings.push_back(fmt::format("no column is headed '{}', so none is renamed; the heads are {}",
                                   entry.first, listed(heads).plain));
  }
  return warnings;
}

}  // namespace convstudy::reports
