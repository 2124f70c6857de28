#include <fmt/format.h>

#include <algorithm>

#include "reports/common/document.hpp"
#include "reports/writers/writers.hpp"

namespace convstudy::reports {
namespace {

/// A float cannot run over pages, so a longer table is cut up.
constexpr std::size_t rows_per_page = 36;
/// LaTeX holds only so many floats that wait for a place.
constexpr int floats_per_batch = 14;

void append_row(std::string& out, const Row& row) {
  out += "    ";
  for (std::size_t i = 0; i < row.size(); ++i) {
    out.append(i == 0 ? "" : " & ").append(to_latex(row[i]));
  }
  out += " \\\\\n";
}

/// A head is centred over numbers that are flush left.
Row centred(Row head, const std::string& alignment) {
  for (std::size_t i = 0; i < head.size(); ++i) {
    if (alignment[i] != 'n') continue;
    head[i].latex = fmt::format("\\multicolumn{{1}}{{c}}{{{}}}", to_latex(head[i]));
  }
  return head;
}

void append_groups(std::string& out, const Row& groups) {
  if (groups.empty()) return;
  Row cells;
  std::string rules;
  for (std::size_t i = 0; i < groups.size(); i += groups[i].span) {
    Text& cell = cells.emplace_back(groups[i]);
    if (cell.span == 1) continue;
    cell.latex = fmt::format("\\multicolumn{{{}}}{{c}}{{{}}}", cell.span, to_latex(cell));
    rules += fmt::format("\\cmidrule(lr){{{}-{}}}", i + 1, i + cell.span);
  }
  append_row(out, cells);
  out += "    " + rules + '\n';
}

/// The body of each page's tabular. Every page starts with the head that is in force.
std::vector<std::string> paginate(const Table& table) {
  std::vector<std::string> pages;
  std::size_t used = 0;
  constexpr std::size_t letters_in_a_footnote_line = 60;
  std::size_t room = rows_per_page;
  for (const Text& note : table.footnotes) {
    room -= std::min(note.plain.size() / letters_in_a_footnote_line, room - rows_per_page / 3);
  }
  const Row* head = nullptr;
  const auto append_head = [&] {
    if (head != nullptr) append_row(pages.back(), centred(*head, table.alignment));
    pages.back() += "    \\midrule\n";
    ++used;
  };
  const auto start_page = [&] {
    pages.emplace_back();
    used = table.groups.empty() ? 0 : 1;
    append_groups(pages.back(), table.groups);
    append_head();
  };
  for (const Block& block : table.blocks) {
    if (!block.head.empty()) head = &block.head;
    if (pages.empty() || used + block.rows.size() > room) {
      start_page();
    } else {
      pages.back() += "    \\midrule\n";
      if (!block.head.empty()) append_head();
    }
    for (const Row& row : block.rows) {
      if (used++ > room) start_page();
      append_row(pages.back(), row);
    }
  }
  return pages;
}

/// Shrinks box 0 if it is wider than the line.
constexpr const char* fitted_box =
    R"(\ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi)";

std::string comment(std::string_view text) { return "% " + printable(text.substr(0, 4000)) + '\n'; }

std::string small_paragraph(const std::string& latex) {
  return fmt::format("\\par\\smallskip{{\\footnotesize\\raggedright\\noindent {}\\par}}\n", latex);
}

std::string listing(std::string_view text) {
  std::string lines = "\\ttfamily ";
  for (std::size_t end = 0; !text.empty(); text.remove_prefix(std::min(end + 1, text.size()))) {
    end = std::min(text.find('\n'), text.size());
    lines += escape_latex(text.substr(0, end)) + "\\par\\noindent ";
  }
  return small_paragraph(lines);
}

void append_float(std::string& out, const Table& table, const std::string& body, std::size_t page,
                  int& floats) {
  std::string alignment = table.alignment;
  std::ranges::replace(alignment, 'n', 'l');
  // The stretch lets a line of the caption end before a formula.
  out += fmt::format(
      "\n\\begin{{table}}[htbp]\n  \\centering\\emergencystretch=\\linewidth\n  "
      "\\caption{{{}{}}}\n  \\label{{{}{}}}\n",
      to_latex(table.caption), page > 0 ? " (Continued.)" : "", table.label,
      page > 0 ? fmt::format("-page{}", page + 1) : "");
  out += fmt::format(R"(  \smallskip
  \sbox0{{\begin{{tabular}}{{{}}}
    \toprule
{}    \bottomrule
  \end{{tabular}}}}
  {}
  \usebox0
)",
                     alignment, body, fitted_box);
  for (const Text& footnote : table.footnotes) out += "  " + small_paragraph(to_latex(footnote));
  out += "\\end{table}\n";
  if (++floats % floats_per_batch == 0) out += "\\clearpage\n";
}

void append_display(std::string& out, const Table& table) {
  out += "\n\\noindent " + to_latex(table.caption) + '\n';
  for (const Block& block : table.blocks) {
    if (&block != table.blocks.data()) out += to_latex(block.head[0]) + " and the right:\n";
    out += fmt::format("\\[\n  \\sbox0{{\\begin{{tabular}}{{{}}}\n", table.alignment);
    for (const Row& row : block.rows) append_row(out, row);
    out += fmt::format("  \\end{{tabular}}}}\n  {}\n  \\usebox0\n\\]\n", fitted_box);
  }
}

/// The scheme as comments, for the reader of tables.tex.
std::string as_comments(const Table& table) {
  std::string lines = '\n' + comment(fmt::format("{}.tex has the scheme:", table.file));
  for (const Block& block : table.blocks) {
    for (const Row& row : block.rows) {
      lines += comment("  " + to_latex(row[0]) + "  " + to_latex(row[1]));
    }
  }
  return lines;
}

void append_table(std::string& out, const Table& table, int& floats) {
  if (table.role == Table::display) return append_display(out, table);
  const std::vector<std::string> pages = paginate(table);
  for (std::size_t i = 0; i < pages.size(); ++i) append_float(out, table, pages[i], i, floats);
}

void append_items(std::string& out, const Document& document, bool as_article, bool has_figures) {
  int floats = 0;
  for (const std::string& warning : document.warnings) {
    out += as_article ? small_paragraph("Warning: " + escape_latex(warning))
                      : comment("Warning: " + warning);
  }
  for (const Item& item : document.items) {
    std::visit(Overloaded{
                   [&](const Heading& heading) {
                     if (as_article) {
                       out +=
                           fmt::format("\n\\clearpage\n\\section*{{{}}}\n", to_latex(heading.text));
                     }
                   },
                   [&](const Paragraph& paragraph) {
                     out += '\n' + (as_article ? to_latex(paragraph.text) + '\n'
                                               : comment(paragraph.text.plain));
                   },
                   [&](const Listing& lines) {
                     out += as_article ? listing(lines.text) : comment(lines.text);
                   },
                   [&](const Table& table) {
                     if (table.role == Table::display) out += as_comments(table);
                     if (table.role != Table::floating) return;
                     if (!as_article || table.file.empty()) return append_table(out, table, floats);
                     if (table.number) {
                       out += fmt::format("\\setcounter{{table}}{{{}}}", *table.number - 1L);
                     }
                     out += fmt::format("\\input{{{}}}\n", table.file);
                   },
                   [&](const Figure& figure) {
                     if (has_figures && !figure.file.empty()) {
                       out += fmt::format("\\input{{{}}}\n", figure.file);
                     }
                   },
               },
               item);
  }
}

std::string packages_for(const Style& style) {
  return style.notation == Notation::siunitx ? "booktabs,graphicx,siunitx" : "booktabs,graphicx";
}

std::string command_of(const Document& document) {
  return document.command + (document.command.empty() ? "" : document.style.options);
}

std::string first_lines(const Document& document) {
  return fmt::format("% Needs \\usepackage{{{}}}.\n{}", packages_for(document.style),
                     document.command.empty() ? "" : comment("Made by: " + command_of(document)));
}

}  // namespace

std::string write_latex(const Document& document, const std::vector<const Table*>& tables) {
  std::string out = first_lines(document);
  int floats = 0;
  for (const Table* table : tables) append_table(out, *table, floats);
  return out;
}

std::string write_latex(const Document& document) {
  std::string out = first_lines(document);
  append_items(out, document, false, false);
  return out;
}

std::string write_latex_article(const Document& document, bool has_figures) {
  std::string out = fmt::format(R"(\documentclass[a4paper]{{article}}
\usepackage[margin=22mm]{{geometry}}
\usepackage{{{},pgfplots}}
\pgfplotsset{{compat=1.16}}
\renewcommand{{\topfraction}}{{0.95}}
\renewcommand{{\textfraction}}{{0.05}}
\renewcommand{{\floatpagefraction}}{{0.8}}
\setcounter{{topnumber}}{{4}}
\setcounter{{totalnumber}}{{4}}
\setlength{{\parindent}}{{0pt}}
\setlength{{\parskip}}{{0.5em}}
\begin{{document}}
\suppressfloats[t]
\section*{{{}}}
Computed by convstudy {} with the command \texttt{{{}}}.

)",
                                packages_for(document.style), escape_latex(document.title),
                                escape_latex(document.version), escape_latex(command_of(document)));
  append_items(out, document, true, has_figures);
  return out += "\\end{document}\n";
}

}  // namespace convstudy::reports
