// The two formats of plain text: aligned for a terminal, and Markdown.
#include <algorithm>
#include <numeric>

#include "reports/common/document.hpp"
#include "reports/writers/writers.hpp"

namespace convstudy::reports {
namespace {

constexpr std::size_t gap = 2;

std::size_t width_of(const std::vector<std::size_t>& widths, std::size_t first, std::size_t count) {
  return std::reduce(&widths[first], &widths[first] + count) + gap * (count - 1);
}

std::vector<std::size_t> column_widths(const Table& table) {
  std::vector<std::size_t> widths(table.alignment.size());
  // Cells that span columns come last, and take only what they still lack.
  for (const bool spanning : {false, true}) {
    const auto widen = [&](const Row& row) {
      for (std::size_t i = 0; i < row.size(); i += row[i].span) {
        if ((row[i].span > 1) != spanning) continue;
        const std::size_t has = width_of(widths, i, row[i].span);
        widths[i] += std::max(has, display_width(row[i].plain)) - has;
      }
    };
    widen(table.groups);
    for (const Block& block : table.blocks) {
      widen(block.head);
      std::ranges::for_each(block.rows, widen);
      std::ranges::for_each(block.summary, widen);
    }
  }
  return widths;
}

class Printer {
 public:
  explicit Printer(const Screen& screen) : screen_(screen) {}

  std::string print(const Document& document) && {
    for (const Item& item : document.items) {
      if (!out_.empty() && !std::holds_alternative<Figure>(item)) out_ += '\n';
      std::visit(Overloaded{
                     [&](const Heading& heading) {
                       add_wrapped("== " + heading.text.plain + " ==", bold);
                     },
                     [&](const Paragraph& paragraph) {
                       add_wrapped(paragraph.text.plain, colour_of(paragraph.text));
                     },
                     [&](const Listing& listing) { out_ += printable(listing.text, true) + '\n'; },
                     [&](const Table& table) { add_table(table); },
                     [](const Figure& /*figure*/) {},
                 },
                 item);
    }
    return std::move(out_);
  }

 private:
  // Cyan and red stay apart with colour blindness.
  static constexpr std::string_view bold = "1", faint = "2", cyan = "36", red = "1;31";

  static std::string_view colour_of(const Text& text) {
    return text.tone == Text::good ? cyan : text.tone == Text::bad ? red : "";
  }

  void add(std::string_view words, std::string_view style) {
    const bool is_styled = screen_.has_colour && !style.empty() && !words.empty();
    if (is_styled) out_.append("\x1B[").append(style) += 'm';
    out_ += words;
    if (is_styled) out_ += "\x1B[0m";
  }

  void add_line(std::string_view words, std::string_view style) {
    add(words, style);
    out_ += '\n';
  }

  void add_wrapped(const std::string& words, std::string_view style) {
    const std::string line = printable(words);
    std::string_view rest = line;
    while (rest.size() > screen_.width) {
      std::size_t cut = rest.rfind(' ', screen_.width);
      if (cut == std::string_view::npos) cut = rest.find(' ');
      if (cut == std::string_view::npos) break;
      add_line(rest.substr(0, cut), style);
      rest.remove_prefix(cut + 1);
    }
    add_line(rest, style);
  }

  void add_table(const Table& table) {
    const std::vector<std::size_t> widths = column_widths(table);
    const std::string rule(width_of(widths, 0, widths.size()), '-');
    const auto add_row = [&](const Row& row, bool is_head) {
      for (std::size_t i = 0; i < row.size(); i += row[i].span) {
        const std::size_t spare = width_of(widths, i, row[i].span) - display_width(row[i].plain);
        const bool is_left = table.alignment[i] == 'l' || table.alignment[i] == 'n';
        const std::size_t before = &row == &table.groups ? spare / 2 : is_left ? 0 : spare;
        out_.append(before, ' ');
        add(printable(row[i].plain), is_head ? bold : colour_of(row[i]));
        out_.append(spare - before + gap, ' ');
      }
      out_.erase(out_.find_last_not_of(' ') + 1) += '\n';
    };
    add_wrapped(table.caption.plain, bold);
    for (const Block& block : table.blocks) {
      if (!block.head.empty()) {
        add_line(rule, faint);
        if (!table.groups.empty() && &block == table.blocks.data()) add_row(table.groups, true);
        add_row(block.head, true);
      }
      add_line(rule, faint);
      for (const Row& row : block.rows) add_row(row, false);
      for (const Row& row : block.summary) add_row(row, false);
    }
    add_line(rule, faint);
    for (const Text& footnote : table.footnotes) add_wrapped(footnote.plain, faint);
  }

  Screen screen_;
  std::string out_;
};

void append_paragraph(std::string& out, std::string_view before, std::string_view words) {
  out.append("\n").append(before).append(escape_markdown(words)) += '\n';
}

/// Indented, since the text might hold a fence.
void append_listing(std::string& out, std::string_view text) {
  out += "\n    ";
  for (const char c : printable(text, true)) out += c == '\n' ? "\n    " : std::string(1, c);
  out += '\n';
}

void append_markdown_row(std::string& out, const Row& row) {
  for (const Text& cell : row) out.append("| ").append(escape_markdown(cell.plain)) += ' ';
  out += "|\n";
}

/// Markdown has one row of heads, so the first of each group also names the group.
Row under_groups(Row head, const Row& groups) {
  for (std::size_t i = 0; i < groups.size(); ++i) {
    if (!groups[i].plain.empty()) head[i] = groups[i].plain + ": " + head[i].plain;
  }
  return head;
}

void append_markdown_table(std::string& out, const Table& table) {
  append_paragraph(out, "", table.caption.plain);
  for (const Block& block : table.blocks) {
    if (!block.head.empty()) {
      out += '\n';
      append_markdown_row(out, under_groups(block.head, table.groups));
      for (const char side : table.alignment) out += side == 'l' || side == 'n' ? "|---" : "|--:";
      out += "|\n";
    }
    for (const Row& row : block.rows) append_markdown_row(out, row);
    for (const Row& row : block.summary) append_markdown_row(out, row);
  }
  for (const Text& footnote : table.footnotes) append_paragraph(out, "", footnote.plain);
}

}  // namespace

std::string write_text(const Document& document, const Screen& screen) {
  return Printer(screen).print(document);
}

std::string write_markdown(const Document& document) {
  std::string out = "# " + escape_markdown(document.title) + '\n';
  for (const std::string& warning : document.warnings) {
    append_paragraph(out, "> Warning: ", warning);
  }
  for (const Item& item : document.items) {
    std::visit(
        Overloaded{
            [&](const Heading& heading) { append_paragraph(out, "## ", heading.text.plain); },
            [&](const Paragraph& paragraph) { append_paragraph(out, "", paragraph.text.plain); },
            [&](const Listing& listing) { append_listing(out, listing.text); },
            [&](const Table& table) { append_markdown_table(out, table); },
            [](const Figure& /*figure*/) {},
        },
        item);
  }
  if (!document.command.empty()) {
    append_paragraph(out, "", "Made by:");
    append_listing(out, document.command);
  }
  return out;
}

}  // namespace convstudy::reports
