// A report before it has a format. Layouts build one from results, and each writer prints it.
#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace convstudy::reports {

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
};

[[nodiscard]] Text operator+(const Text& a, const Text& b);

struct Heading {
  Text text;
};

struct Paragraph {
  Text text;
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
  std::string file{};  ///< If not empty, the table is also written to this stem.
  Text caption{};
  std::string alignment{};  ///< One of l, c and r for each column.
  std::vector<Block> blocks{};
  std::vector<Text> footnotes{};
  int number = 1;           ///< In an article, if it has a file.
  bool is_display = false;  ///< LaTeX sets it as a sentence and formulas, and not as a float.
};

struct Point {
  double x, y;
};

struct Line {
  int style = 0;  ///< Its entry in the figure's legend.
  std::vector<Point> points{};
  std::vector<Point> unresolved{};  ///< Drawn as crosses.
};

/// A dashed line of a given order.
struct Slope {
  Point from, to;
  double order;
};

/// Positive values on a grid, coloured by their logarithm.
struct HeatMap {
  std::vector<double> x{}, y{};  ///< Ascending.
  std::vector<double> values{};  ///< By x, then y. NaN is drawn grey.
  std::optional<Point> star{};
};

struct Panel {
  Text x_label{}, y_label{};
  bool log_x = false, log_y = false;
  std::vector<Line> lines{};
  std::vector<Slope> slopes{};
  std::optional<HeatMap> heat{};
  Text title{};
};

struct Figure {
  std::string file{};  ///< If not empty, the stem of its SVG and pgfplots files.
  Text caption{};
  std::vector<Text> legend{};
  std::vector<Panel> panels{};
};

using Item = std::variant<Heading, Paragraph, Listing, Table, Figure>;

struct Document {
  std::string title{}, version{}, command{}, settings{};
  std::vector<std::string> warnings{};
  std::vector<Item> items{};
  bool prints_displays = true;  ///< If not, LaTeX has them only in their own files.
};

/// Lets `std::visit` take one lambda for each kind of item.
template <class... Cases>
struct Overloaded : Cases... {
  using Cases::operator()...;
};
template <class... Cases>
Overloaded(Cases...) -> Overloaded<Cases...>;

}  // namespace convstudy::reports
