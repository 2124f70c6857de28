#include <algorithm>
#include <numeric>

#include "reports/escape.hpp"
#include "reports/writers/writers.hpp"

namespace convstudy::reports {
namespace {

constexpr std::size_t line_width = 96, gap = 2;

void append_wrapped(std::string& out, const std::string& words) {
  const std::string line = printable(words);
  std::string_view rest = line;
  while (rest.size() > line_width) {
    std::size_t cut = rest.rfind(' ', line_width);
    if (cut == std::string_view::npos) cut = rest.find(' ');
    if (cut == std::string_view::npos) break;
    out.append(rest.substr(0, cut)) += '\n';
    rest.remove_prefix(cut + 1);
  }
  out.append(rest) += '\n';
}

std::vector<std::size_t> column_widths(const Table& table) {
  std::vector<std::size_t> widths(table.alignment.size());
  const auto widen = [&](const Row& row) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      widths[i] = std::max(widths[i], display_width(row[i].plain));
    }
  };
  for (const Block& block : table.blocks) {
    widen(block.head);
    std::ranges::for_each(block.rows, widen);
    std::ranges::for_each(block.summary, widen);
  }
  return widths;
}

void append_table(std::string& out, const Table& table) {
  const std::vector<std::size_t> widths = column_widths(table);
  const std::string rule(std::reduce(widths.begin(), widths.end()) + gap * (widths.size() - 1),
                         '-');
  const auto append_row = [&](const Row& row) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::size_t spare = widths[i] - display_width(row[i].plain);
      const std::size_t before = table.alignment[i] == 'l' ? 0 : spare;
      out.append(before, ' ').append(printable(row[i].plain)).append(spare - before + gap, ' ');
    }
    out.erase(out.find_last_not_of(' ') + 1) += '\n';
  };
  append_wrapped(out, table.caption.plain);
  for (const Block& block : table.blocks) {
    if (!block.head.empty()) {
      out.append(rule) += '\n';
      append_row(block.head);
    }
    out.append(rule) += '\n';
    std::ranges::for_each(block.rows, append_row);
    std::ranges::for_each(block.summary, append_row);
  }
  out.append(rule) += '\n';
  for (const Text& footnote : table.footnotes) append_wrapped(out, footnote.plain);
}

}  // namespace

std::string write_text(const Document& document) {
  std::string out;
  for (const Item& item : document.items) {
    if (!out.empty() && !std::holds_alternative<Figure>(item)) out += '\n';
    std::visit(
        Overloaded{
            [&](const Heading& heading) { out += "== " + printable(heading.text.plain) + " ==\n"; },
            [&](const Paragraph& paragraph) { append_wrapped(out, paragraph.text.plain); },
            [&](const Listing& listing) { out += printable(listing.text, true) + '\n'; },
            [&](const Table& table) { append_table(out, table); },
            [](const Figure& /*figure*/) {},
        },
        item);
  }
  return out;
}

}  // namespace convstudy::reports
