#include <fmt/format.h>

#include "reports/escape.hpp"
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
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       max-width: 66rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h1 { font-size: 1.6rem } h2 { font-size: 1.2rem; margin-top: 2.5rem }
figure { margin: 2rem 0; overflow-x: auto } svg { max-width: 100%; height: auto }
figcaption { margin: .4rem 0 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 13px;
        border-top: 2px solid; border-bottom: 2px solid }
tbody { border-top: 1px solid #777 } .head { border-bottom: 1px solid #777 }
th, td { padding: .1rem .45rem; text-align: right; white-space: nowrap; vertical-align: top }
.l { text-align: left; white-space: normal } .summary { background: #f3f4f6 }
.good { color: #0062a3; font-weight: 600 } .bad { color: #b34700; font-weight: 600 }
.footnote { font-size: 13px; margin: .3rem 0 }
.warning { border-left: 4px solid #e69f00; background: #fdf5e4; padding: .5rem .8rem }
pre { background: #f3f4f6; padding: .7rem; white-space: pre-wrap; font-size: 13px }
</style>
)";

void append_element(std::string& out, std::string_view tag, std::string_view text,
                    std::string_view classes = {}) {
  out.append("<").append(tag);
  if (!classes.empty()) out.append(" class=\"").append(classes) += '"';
  out.append(">").append(escape_xml(text)).append("</").append(tag) += '>';
  if (tag != "td" && tag != "th") out += '\n';
}

void append_row(std::string& out, const Table& table, const Row& row, std::string_view kind) {
  out += kind.empty() ? "<tr>" : fmt::format("<tr class=\"{}\">", kind);
  for (std::size_t i = 0; i < row.size(); ++i) {
    std::string classes = row[i].tone == Text::good  ? "good"
                          : row[i].tone == Text::bad ? "bad"
                                                     : "";
    if (table.alignment[i] == 'l') classes += classes.empty() ? "l" : " l";
    append_element(out, kind == "head" ? "th" : "td", row[i].plain, classes);
  }
  out += "</tr>\n";
}

void append_table(std::string& out, const Table& table) {
  out += "<figure>\n";
  append_element(out, "figcaption", table.caption.plain);
  out += "<table>\n";
  for (const Block& block : table.blocks) {
    out += "<tbody>\n";
    if (!block.head.empty()) append_row(out, table, block.head, "head");
    for (const Row& row : block.rows) append_row(out, table, row, "");
    for (const Row& row : block.summary) append_row(out, table, row, "summary");
    out += "</tbody>\n";
  }
  out += "</table>\n";
  for (const Text& footnote : table.footnotes) append_element(out, "p", footnote.plain, "footnote");
  out += "</figure>\n";
}

void append_figure(std::string& out, const Figure& figure) {
  out.append("<figure>\n").append(write_svg(figure, false));
  append_element(out, "figcaption", figure.caption.plain);
  out += "</figure>\n";
}

}  // namespace

std::string write_html(const Document& document) {
  std::string out(page_start);
  append_element(out, "title", document.title);
  out += "</head>\n<body>\n";
  append_element(out, "h1", document.title);
  for (const std::string& warning : document.warnings) {
    append_element(out, "p", "Warning: " + warning, "warning");
  }
  for (const Item& item : document.items) {
    std::visit(
        Overloaded{
            [&](const Heading& heading) { append_element(out, "h2", heading.text.plain); },
            [&](const Paragraph& paragraph) { append_element(out, "p", paragraph.text.plain); },
            [&](const Listing& listing) { append_element(out, "pre", listing.text); },
            [&](const Table& table) { append_table(out, table); },
            [&](const Figure& figure) { append_figure(out, figure); },
        },
        item);
  }
  append_element(out, "h2", "Settings");
  append_element(out, "p", "Computed by convstudy " + document.version + ".");
  if (!document.command.empty()) append_element(out, "pre", document.command);
  append_element(out, "pre", dump_json(parse_json(document.settings)));
  return out += "</body>\n</html>\n";
}

}  // namespace convstudy::reports
