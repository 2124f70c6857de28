// Users' text stays text in every format.
#pragma once

#include <string>
#include <string_view>

#include "reports/document.hpp"

namespace convstudy::reports {

/// Valid UTF-8 without control characters. Line breaks become spaces unless they are kept.
[[nodiscard]] std::string printable(std::string_view text, bool keep_lines = false);

/// About how many columns of a terminal the text takes.
[[nodiscard]] std::size_t display_width(std::string_view text);

/// Needs no package. A character that pdflatex lacks is written as its code, [U+4E2D].
[[nodiscard]] std::string escape_latex(std::string_view text);
[[nodiscard]] std::string to_latex(const Text& text);

inline constexpr char math_mark = '\1';

/// The words as they are, with LaTeX's mathematics between two `math_mark`.
[[nodiscard]] std::string with_marks(const Text& text);

/// For HTML and SVG, in content and in attributes.
[[nodiscard]] std::string escape_xml(std::string_view text);

[[nodiscard]] std::string escape_markdown(std::string_view text);

/// One field, with an apostrophe before what a spreadsheet would run as a formula.
[[nodiscard]] std::string escape_csv(std::string_view text);

}  // namespace convstudy::reports
