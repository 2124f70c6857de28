#include "reports/layout/finish.hpp"

#include <fmt/format.h>

#include <cctype>
#include <cstdint>

#include "reports/escape.hpp"
#include "reports/formats.hpp"
#include "reports/json/json.hpp"
#include "reports/layout/common.hpp"
#include "reports/layout/layout.hpp"

namespace convstudy::reports {
namespace {

/// Beyond so many tables a sweep is not meant for print, and tables.tex has the rest.
constexpr std::size_t most_table_files = 200;

/// Those that a user's caption and label are meant for.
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
std::string mark_of(const Results& results) {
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

}  // namespace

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

void name_floats(Document& document, const Results& results) {
  std::string given = results.style.label;
  std::erase_if(given, [](char c) { return !is_in_a_label(c); });
  // The paper's floats have the paper's numbers, and need no more.
  const bool is_paper = results.kind == ResultKind::paper;
  const std::string study =
      given.starts_with("tab:") ? given.substr(4) + '-'
      : !given.empty()          ? given + '-'
      : is_paper                ? ""
                 : fmt::format("{}-{}-", name_part(results.name), mark_of(results)).substr(1);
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
