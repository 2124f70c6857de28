#pragma once

#include <convstudy/results.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace convstudy::reports {

// A report before it has a format. Layouts build one from results, and each writer prints it.

/// Words that every writer escapes, with mathematics for LaTeX where a layout supplies it.
struct Text {
  enum Tone { neutral, good, bad };

  Text() = default;
  Text(std::string words, std::string markup = {}, Tone colour = neutral)
      : plain(std::move(words)), latex(std::move(markup)), tone(colour) {}
  Text(const char* words) : plain(words) {}

  std::string plain;
  std::string latex;  ///< If not empty, LaTeX prints this as it is. Never a user's text.
  Tone tone = neutral;
  // For the HTML page:
  std::string joined;  ///< If it was joined from parts, the result of `with_marks`.
  std::string gloss;   ///< What a symbol stands for, in a word or two.
  std::string link;    ///< The anchor of a table.
  int span = 1;        ///< As a cell, it covers so many columns, and the cells in them are ignored.
};

[[nodiscard]] Text operator+(const Text& a, const Text& b);

struct Heading {
  Text text;
};

struct Paragraph {
  Text text;
  bool is_display = false;  ///< A formula, to stand out.
};

/// Lines to be shown as they are.
struct Listing {
  std::string text;
};

using Row = std::vector<Text>;

/// Rows between two rules.
struct Block {
  Row head{};  ///< If empty, the head above goes on.
  std::vector<Row> rows{};
  std::vector<Row> summary{};
};

struct Table {
  /// Only a float is in tables.tex. The others have just their own files.
  enum Role {
    floating,
    verdicts,
    display  ///< LaTeX sets it as a sentence and formulas.
  };

  std::string file{};  ///< The stem of its own file. Until `name_floats`, any words for that.
  Text caption{};
  /// For each column l, c or r; or n, for numbers that start alike and end in a power of ten.
  std::string alignment{};
  std::vector<Block> blocks{};
  std::vector<Text> footnotes{};
  Row groups{};  ///< Above the first head, with a cell that spans each group of columns.
  /// What tells it from other tables. It is empty unless a user's caption and label are meant for
  /// it.
  std::vector<Text> traits{};
  Role role = floating;
  std::optional<int> number{};  ///< In the paper.
  std::string label{};
  std::vector<std::string> anchors{};
};

struct Point {
  double x, y;
};

struct Line {
  int style = 0;  ///< Its entry in the figure's legend.
  std::vector<Point> points{};
  std::vector<Point> unresolved{};  ///< Drawn as crosses.
  bool has_stroke = true, has_markers = true;
};

/// A dashed line of a given order.
struct Slope {
  Point from, to;
  double order;
};

/// Values on a grid.
struct HeatMap {
  std::vector<double> x{}, y{};  ///< Ascending.
  std::vector<double> values{};  ///< By x, then y. NaN is drawn grey.
  std::optional<Point> star{};
  bool logarithmic = true;
};

struct Panel {
  Text x_label{}, y_label{};
  bool log_x = false, log_y = false;
  std::vector<Line> lines{};
  std::vector<Slope> slopes{};
  std::optional<HeatMap> heat{};
  Text title{};
  /// If not empty, the ends of the x-axis and dotted lines between them. The y-axis then need not
  /// hold zero.
  std::vector<double> edges{};
};

struct Figure {
  std::string file{};  ///< If not empty, the stem of its SVG and pgfplots files.
  Text caption{};
  std::vector<Text> legend{};
  std::vector<Panel> panels{};
  std::string alias{};  ///< If not empty, a second stem.
  std::string label{};
};

using Item = std::variant<Heading, Paragraph, Listing, Table, Figure>;

struct Document {
  std::string title{}, version{}, command{}, settings{};
  std::vector<std::string> warnings{};
  Style style{};
  std::vector<Item> items{};
};

/// Lets `std::visit` take one lambda for each kind of item.
template <class... Cases>
struct Overloaded : Cases... {
  using Cases::operator()...;
};
template <class... Cases>
Overloaded(Cases...) -> Overloaded<Cases...>;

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

/// A formula in plain text, such as "hat(u) = theta*u^- + (1 - theta)*u^+", with its LaTeX.
/// Only what is recognised becomes markup, so the text may be a user's.
[[nodiscard]] Text formula(std::string_view plain);

// The mathematics that layouts write for LaTeX, as markup that needs no script and no font.

/// Everything but the tags that these write themselves is escaped.
[[nodiscard]] std::string to_html(const Text& text);
[[nodiscard]] std::string to_svg(const Text& text);

constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

}  // namespace convstudy::reports
