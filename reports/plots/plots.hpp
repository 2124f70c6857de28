// Plots as SVG and as pgfplots, and the geometry that they share.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "reports/common/document.hpp"

namespace convstudy::reports {

struct Axis {
  double low = 0, high = 1;
  bool logarithmic = false;
  std::vector<double> ticks{};

  /// 0 at `low` and 1 at `high`.
  [[nodiscard]] double fraction(double value) const;
};

struct Axes {
  Axis x, y;
};

[[nodiscard]] Axes axes_of(const Panel& panel);

/// Whether a point has a place on the panel's axes.
[[nodiscard]] bool is_drawable(const Panel& panel, const Point& point);

struct LabelledSlope {
  Slope slope;
  double place;  ///< The label hangs below and to the right of this fraction of the line.
  std::string label;
};

/// The slopes whose labels find room. Of lines with one order that lie together, only the first
/// stays.
[[nodiscard]] std::vector<LabelledSlope> labelled_slopes(const Panel& panel, const Axes& axes);

/// A tick's label is `digits` times ten to the `power`; either may be empty.
struct TickLabel {
  std::string digits, power;
};
[[nodiscard]] TickLabel tick_label(const Axis& axis, double tick);

/// Okabe and Ito's colours, which stay distinct with colour blindness, without their yellow.
inline constexpr std::array<std::string_view, 7> line_colours{
    "0072B2", "D55E00", "009E73", "CC79A7", "E69F00", "56B4E9", "000000"};
/// Circle, square, triangle, diamond. With the colours they give 28 styles.
inline constexpr int num_markers = 4;

/// Keeps the highest and the lowest point of each stretch of a line that has too many, since TeX's
/// memory holds only some thousands.
void thin_lines(Figure& figure);

/// A line that is drawn as this entry of the legend is.
[[nodiscard]] Line sample_of(const Figure& figure, int style);

/// A long line has a marker only at every so many points.
inline std::size_t marker_stride(const Line& line) {
  return line.points.size() <= 16 || !line.has_stroke ? 1 : line.points.size() / 10;
}

inline constexpr int num_shades = 32;
inline constexpr int grey_shade = -1;

/// A shade of the viridis map (van der Walt and Smith), as six hexadecimal digits.
[[nodiscard]] std::string shade_colour(int shade);

/// A rectangle of one shade.
struct Patch {
  Point low, high;
  int shade;
};

struct Shading {
  Axis scale;
  std::vector<Patch> patches;
};

/// A grid of more than 128 points a side is thinned.
[[nodiscard]] Shading shade(const HeatMap& map);

[[nodiscard]] std::string write_svg(const Figure& figure);

/// For a page, whose colours they take: one panel, or the sample of a line for a legend.
[[nodiscard]] std::string write_inline_svg(const Panel& panel);
[[nodiscard]] std::string write_inline_svg(const Line& sample);

/// A figure environment, for \input. It needs pgfplots.
[[nodiscard]] std::string write_pgfplots(const Figure& figure);

}  // namespace convstudy::reports
