#include <fmt/format.h>

#include <algorithm>

#include "reports/escape.hpp"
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
    if (head != nullptr) append_row(pages.back(), *head);
    pages.back() += "    \\midrule\n";
    ++used;
  };
  const auto start_page = [&] {
    pages.emplace_back();
    used = 0;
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

void append_float(std::string& out, const Table& table, const std::string& body, bool continued,
                  int& floats) {
  out += fmt::format("\n\\begin{{table}}[htbp]\n  \\centering\n  \\caption{{{}{}}}\n",
                     to_latex(table.caption), continued ? " (Continued.)" : "");
  if (!table.file.empty() && !continued) out += fmt::format("  \\label{{tab:{}}}\n", table.file);
  out += fmt::format(R"(  \smallskip
  \sbox0{{\begin{{tabular}}{{{}}}
    \toprule
{}    \bottomrule
  \end{{tabular}}}}
  \ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{{\resizebox{{\linewidth}}{{!}}{{\usebox0}}}}\fi\fi
  \usebox0
)",
                     table.alignment, body);
  for (const Text& footnote : table.footnotes) out += "  " + small_paragraph(to_latex(footnote));
  out += "\\end{table}\n";
  if (++floats % floats_per_batch == 0) out += "\\clearpage\n";
}

void append_display(std::string& out, const Table& table) {
  out += "\n\\noindent " + to_latex(table.caption) + '\n';
  for (const Block& block : table.blocks) {
    if (&block != table.blocks.data()) out += to_latex(block.head[0]) + " and the right:\n";
    out += fmt::format("\\[\n  \\begin{{tabular}}{{{}}}\n", table.alignment);
    for (const Row& row : block.rows) append_row(out, row);
    out += "  \\end{tabular}\n\\]\n";
  }
}

void append_table(std::string& out, const Table& table, int& floats) {
  if (table.is_display) return append_display(out, table);
  const std::vector<std::string> pages = paginate(table);
  for (std::size_t i = 0; i < pages.size(); ++i) append_float(out, table, pages[i], i > 0, floats);
}

void append_items(std::string& out, const Document& document, bool as_article) {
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
                     if (table.is_display && !document.prints_displays) return;
                     if (!as_article || table.file.empty()) return append_table(out, table, floats);
                     out += fmt::format("\\setcounter{{table}}{{{}}}\\input{{{}}}\n",
                                        table.number - 1L, table.file);
                   },
                   [&](const Figure& figure) {
                     if (as_article && !figure.file.empty()) {
                       out += fmt::format("\\input{{{}}}\n", figure.file);
                     }
                   },
               },
               item);
  }
}

constexpr std::string_view packages =
    "% Needs \\usepackage{booktabs}. With graphicx, a wide table shrinks to fit.\n";

}  // namespace

std::string write_latex(const Table& table) {
  std::string out(packages);
  int floats = 0;
  append_table(out, table, floats);
  return out;
}

std::string write_latex(const Document& document) {
  std::string out(packages);
  if (!document.command.empty()) out += comment("Made by: " + document.command);
  append_items(out, document, false);
  return out;
}

std::string write_latex_article(const Document& document) {
  std::string out = fmt::format(R"(\documentclass[a4paper]{{article}}
\usepackage[margin=22mm]{{geometry}}
\usepackage{{booktabs,graphicx,pgfplots}}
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
                                escape_latex(document.title), escape_latex(document.version),
                                escape_latex(document.command));
  append_items(out, document, true);
  return out += "\\end{document}\n";
}

}  // namespace convstudy::reports
