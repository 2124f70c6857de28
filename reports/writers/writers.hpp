// One writer for each format.
#pragma once

#include <convstudy/results.hpp>
#include <string>

#include "reports/common/document.hpp"

namespace convstudy::reports {

struct Screen {
  std::size_t width = 96;  ///< Of a paragraph.
  bool has_colour = false;
};

/// Aligned for a terminal. Leaves out figures, and the warnings, which go to standard error.
[[nodiscard]] std::string write_text(const Document& document, const Screen& screen);

/// GitHub's flavour. Leaves out figures.
[[nodiscard]] std::string write_markdown(const Document& document);

/// One page that loads nothing else.
[[nodiscard]] std::string write_html(const Document& document);

/// The tables, for \input. The first line names the packages that they need.
[[nodiscard]] std::string write_latex(const Document& document);
[[nodiscard]] std::string write_latex(const Document& document,
                                      const std::vector<const Table*>& tables);

/// A whole article, which inputs each table and figure that has a file.
[[nodiscard]] std::string write_latex_article(const Document& document, bool has_figures);

/// One row for each value.
[[nodiscard]] std::string write_csv(const Results& results);

}  // namespace convstudy::reports
