#include <fmt/format.h>

#include <utility>

#include "reports/common/document.hpp"
#include "reports/json/json.hpp"
#include "reports/plots/plots.hpp"
#include "reports/writers/writers.hpp"

namespace convstudy::reports {
namespace {

constexpr std::string_view page_start = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
html { color-scheme: light dark } body { margin: 0 }
</style>
)";

/// & stands for the class convstudy. Nothing else is touched, so that a notebook can hold it too.
constexpr std::string_view style_sheet = R"(<style>
& { --ink: #1a1a1a; --paper: #fff; --faint: #5b6069; --shade: #f3f4f6; --good: #0062a3;
    --bad: #b34700; --alert: #fdf5e4; font: 15px/1.5 system-ui, sans-serif; color: var(--ink);
    background: var(--paper); padding: 1rem max(1rem, 50% - 33rem); overflow-wrap: break-word }
@media (prefers-color-scheme: dark) {
  & { --ink: #e3e5e8; --paper: #121212; --faint: #a3a9b3; --shade: #24272c; --good: #6cbcf5;
      --bad: #ffa057; --alert: #352b14 }
}
& h1 { font-size: 1.6rem } & h2 { font-size: 1.2rem; margin-top: 1.5rem }
& figure { margin: 2rem 0 } & figcaption { margin: .4rem 0 } & svg { max-width: 100%; height: auto }
& .wide { overflow-x: auto } & :target figcaption { background: var(--alert) }
& .entry { display: inline-block; margin-right: 1.2rem; font-size: 13px }
& .math { font-family: "STIX Two Text", "Times New Roman", serif; font-size: 1.14em; font-weight: 400 }
& .display { font-size: 1.35rem; margin: 1.2rem 0 0 } & sub, & sup { line-height: 0 }
& table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 13px;
          border-top: 2px solid; border-bottom: 2px solid; margin: 0; color: inherit }
& tbody { border-top: 1px solid #888 } & .head { border-bottom: 1px solid #888 }
& th, & td { padding: .1rem .55rem; text-align: right; white-space: nowrap; vertical-align: baseline }
& small { display: block; font-weight: 400; color: var(--faint) }
& a { color: inherit; text-decoration: underline dotted; text-underline-offset: 3px }
& .l { text-align: left; white-space: normal } & td .math { white-space: nowrap }
& .n { text-align: left } & .g { text-align: center }
& .g[colspan] { background: linear-gradient(#888, #888) bottom / calc(100% - 1rem) 1px no-repeat }
& td small { display: inline; margin-left: .4rem } & .summary { background: var(--shade) }
& .good { color: var(--good); font-weight: 600 } & .bad { color: var(--bad); font-weight: 600 }
& .footnote { font-size: 13px; margin: .3rem 0; color: var(--faint) }
& .warning { border-left: 4px solid #e69f00; background: var(--alert); padding: .5rem .8rem }
& pre { background: var(--shade); padding: .7rem; white-space: pre-wrap; font-size: 13px }
</style>
)";

void append_element(std::string& out, std::string_view tag, std::string_view markup,
                    std::string_view attributes = {}) {
  out.append("<")
      .append(tag)
      .append(attributes)
      .append(">")
      .append(markup)
      .append("</")
      .append(tag) += '>';
  if (tag != "td" && tag != "th") out += '\n';
}

std::string cell_markup(Text cell) {
  const std::string gloss = std::exchange(cell.gloss, "");
  std::string markup = to_html(cell);
  if (!gloss.empty()) markup += "<small>" + escape_xml(gloss) + "</small>";
  return cell.link.empty() ? markup : fmt::format(R"(<a href="#{}">{}</a>)", cell.link, markup);
}

void append_row(std::string& out, const Table& table, const Row& row, std::string_view kind) {
  out += kind.empty() ? "<tr>" : fmt::format("<tr class=\"{}\">", kind);
  for (std::size_t i = 0; i < row.size(); i += row[i].span) {
    std::string classes = row[i].tone == Text::good  ? "good"
                          : row[i].tone == Text::bad ? "bad"
                                                     : "";
    const char side = kind == "groups" ? 'g' : table.alignment[i];
    if (side != 'c' && side != 'r') classes.append(classes.empty() ? "" : " ") += side;
    std::string attributes = classes.empty() ? "" : fmt::format(R"( class="{}")", classes);
    if (row[i].span > 1) attributes += fmt::format(R"( colspan="{}")", row[i].span);
    append_element(out, kind == "head" || kind == "groups" ? "th" : "td", cell_markup(row[i]),
                   attributes);
  }
  out += "</tr>\n";
}

void append_table(std::string& out, const Table& table) {
  out +=
      table.anchors.empty() ? "<figure>\n" : fmt::format("<figure id=\"{}\">\n", table.anchors[0]);
  for (std::size_t i = 1; i < table.anchors.size(); ++i) {
    out += fmt::format("<span id=\"{}\"></span>\n", table.anchors[i]);
  }
  if (!table.caption.plain.empty()) append_element(out, "figcaption", to_html(table.caption));
  out += "<div class=\"wide\"><table>\n";
  for (const Block& block : table.blocks) {
    out += "<tbody>\n";
    if (!table.groups.empty() && &block == table.blocks.data()) {
      append_row(out, table, table.groups, "groups");
    }
    if (!block.head.empty()) append_row(out, table, block.head, "head");
    for (const Row& row : block.rows) append_row(out, table, row, "");
    for (const Row& row : block.summary) append_row(out, table, row, "summary");
    out += "</tbody>\n";
  }
  out += "</table></div>\n";
  for (const Text& footnote : table.footnotes) {
    append_element(out, "p", to_html(footnote), R"( class="footnote")");
  }
  out += "</figure>\n";
}

/// Each panel is a picture of its own, so that a narrow window stacks them.
void append_figure(std::string& out, const Figure& figure) {
  out += "<figure>\n";
  for (const Panel& panel : figure.panels) out += write_inline_svg(panel);
  std::string legend;
  for (int style = 0; style < std::ssize(figure.legend); ++style) {
    append_element(legend, "span",
                   write_inline_svg(sample_of(figure, style)) + to_html(figure.legend[style]),
                   R"( class="entry")");
  }
  append_element(out, "div", legend, R"( class="legend")");
  append_element(out, "figcaption", to_html(figure.caption));
  out += "</figure>\n";
}

}  // namespace

std::string write_html(const Document& document) {
  std::string out(page_start);
  append_element(out, "title", escape_xml(document.title));
  for (const char c : style_sheet) {
    out += c == '&' ? std::string_view(".convstudy") : std::string_view(&c, 1);
  }
  out += "</head>\n<body>\n<main class=\"convstudy\">\n";
  append_element(out, "h1", escape_xml(document.title));
  for (const std::string& warning : document.warnings) {
    append_element(out, "p", "Warning: " + escape_xml(warning), R"( class="warning")");
  }
  for (const Item& item : document.items) {
    std::visit(
        Overloaded{
            [&](const Heading& heading) { append_element(out, "h2", to_html(heading.text)); },
            [&](const Paragraph& paragraph) {
              append_element(out, "p", to_html(paragraph.text),
                             paragraph.is_display ? R"( class="display")" : "");
            },
            [&](const Listing& listing) { append_element(out, "pre", escape_xml(listing.text)); },
            [&](const Table& table) { append_table(out, table); },
            [&](const Figure& figure) { append_figure(out, figure); },
        },
        item);
  }
  out += "</main>\n<footer class=\"convstudy\">\n";
  append_element(out, "h2", "Settings");
  append_element(out, "p", "Computed by convstudy " + escape_xml(document.version) + ".");
  if (!document.command.empty()) append_element(out, "pre", escape_xml(document.command));
  append_element(out, "pre", escape_xml(dump_json(parse_json(document.settings))));
  return out += "</footer>\n</body>\n</html>\n";
}

}  // namespace convstudy::reports
