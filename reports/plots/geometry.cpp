#include "reports/plots/plots.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace convstudy::reports {
namespace {

std::vector<double> linear_ticks(double low, double high) {
  const double rough = (high - low) / 5.5, decade = std::pow(10, std::floor(std::log10(rough)));
  const double step = decade * (rough > 5 * decade   ? 10
                                : rough > 2 * decade ? 5
                                : rough > decade     ? 2
                                                     : 1);
  std::vector<double> ticks;
  const double first = std::ceil(low / step - 1e-9);
  for (int i = 0; i < 12 && (first + i) * step <= high + 1e-9 * step; ++i) {
    ticks.push_back((first + i) * step + 0.0);
  }
  return ticks;
}

std::vector<double> logarithmic_ticks(double low, double high) {
  const double decades = std::log10(high) - std::log10(low);
  if (decades < 0.7) return linear_ticks(low, high);
  const int stride = static_cast<int>(std::ceil(decades / 6));
  std::vector<double> ticks;
  for (int power = static_cast<int>(std::floor(std::log10(low))); power <= std::log10(high);
       ++power) {
    for (const double digit : {1, 2, 5}) {
      const double tick = digit * std::pow(10, power);
      const bool wanted = decades < 2 || (digit == 1 && power % stride == 0);
      if (wanted && tick >= low && tick <= high) ticks.push_back(tick);
    }
  }
  return ticks;
}

Axis make_axis(double low, double high, bool logarithmic) {
  return {low, high, logarithmic,
          logarithmic ? logarithmic_ticks(low, high) : linear_ticks(low, high)};
}

Axis linear_axis(double low, double high, double margin) {
  // A constant still needs a range, and its rounding must not fill one.
  const double spare =
      std::max(margin * (high - low), 1e-5 * (std::abs(low) + std::abs(high)) + 1e-250);
  return make_axis(low - spare, high + spare, false);
}

/// A linear axis includes zero, and has its margin only above.
Axis axis_around(const std::vector<double>& values, bool logarithmic, double margin) {
  if (values.empty()) return make_axis(logarithmic ? 0.1 : 0, 1, logarithmic);
  const auto [low, high] = std::ranges::minmax(values);
  if (!logarithmic) return make_axis(std::min(low, 0.0), high > 0 ? high * (1 + margin) : 1, false);
  const double factor = std::exp(std::max(margin * (std::log(high) - std::log(low)), 0.05));
  return make_axis(low / factor, high * factor, true);
}

/// Cell i of a grid reaches halfway to its neighbours.
double edge(const std::vector<double>& centres, std::size_t i) {
  const std::size_t n = centres.size();
  if (n == 1) return centres[0] + (i == 0 ? -0.05 : 0.05);
  if (i == 0) return centres[0] - (centres[1] - centres[0]) / 2;
  if (i >= n) return centres[n - 1] + (centres[n - 1] - centres[n - 2]) / 2;
  return (centres[i - 1] + centres[i]) / 2;
}

Axis grid_axis(const std::vector<double>& centres) {
  return make_axis(edge(centres, 0), edge(centres, centres.size()), false);
}

Axis scale_of(const HeatMap& map) {
  double low = 1e250, high = -1e250;
  for (const double value : map.values) {
    if (!(value > (map.logarithmic ? 1e-250 : -1e250) && value < 1e250)) continue;
    low = std::min(low, value);
    high = std::max(high, value);
  }
  if (high < low) low = high = 1;
  if (!map.logarithmic) return linear_axis(low, high, 0);
  // A point that happens to lie on a zero must not use up the colours.
  return make_axis(std::max(low, 1e-5 * high) / 1.01, high * 1.01, true);
}

void thin(std::vector<Point>& points, std::size_t most) {
  if (points.size() <= most) return;
  const auto stretch = static_cast<std::ptrdiff_t>(2 * points.size() / most + 1);
  std::vector<Point> kept{points.front()};
  for (auto from = points.begin() + 1; from < points.end() - 1;) {
    const auto to = from + std::min(stretch, points.end() - 1 - from);
    const auto [low, high] = std::ranges::minmax_element(from, to, {}, &Point::y);
    kept.insert(kept.end(), {*std::min(low, high), *std::max(low, high)});
    from = to;
  }
  kept.push_back(points.back());
  points = std::move(kept);
}

}  // namespace

double Axis::fraction(double value) const {
  if (!logarithmic) return (value - low) / (high - low);
  return (std::log(value) - std::log(low)) / (std::log(high) - std::log(low));
}

bool is_drawable(const Panel& panel, const Point& point) {
  const auto fits = [](double value, bool logarithmic) {
    return std::abs(value) < 1e250 && (!logarithmic || value > 1e-250);
  };
  return fits(point.x, panel.log_x) && fits(point.y, panel.log_y);
}

Axes axes_of(const Panel& panel) {
  if (panel.heat) return {grid_axis(panel.heat->x), grid_axis(panel.heat->y)};
  std::vector<double> x, y;
  const auto include = [&](const Point& point) {
    if (!is_drawable(panel, point)) return;
    x.push_back(point.x);
    y.push_back(point.y);
  };
  for (const Line& line : panel.lines) {
    std::ranges::for_each(line.points, include);
    std::ranges::for_each(line.unresolved, include);
  }
  for (const Slope& slope : panel.slopes) {
    include(slope.from);
    include(slope.to);
  }
  if (!panel.edges.empty() && !y.empty()) {
    return {make_axis(panel.edges.front(), panel.edges.back(), false),
            linear_axis(std::ranges::min(y), std::ranges::max(y), 0.08)};
  }
  return {axis_around(x, panel.log_x, panel.log_x ? 0.08 : 0), axis_around(y, panel.log_y, 0.08)};
}

std::vector<LabelledSlope> labelled_slopes(const Panel& panel, const Axes& axes) {
  // The size of a label, as fractions of the smallest panel that is drawn.
  constexpr double letter_width = 0.04, height = 0.1;
  std::vector<LabelledSlope> slopes;
  std::vector<Point> corners;
  for (const Slope& slope : panel.slopes) {
    if (!is_drawable(panel, slope.from) || !is_drawable(panel, slope.to)) continue;
    const std::string label = fmt::format("{:.3g}", slope.order);
    for (const double place : {0.5, 0.15, 0.85}) {
      const Point corner{
          std::lerp(axes.x.fraction(slope.from.x), axes.x.fraction(slope.to.x), place),
          std::lerp(axes.y.fraction(slope.from.y), axes.y.fraction(slope.to.y), place)};
      std::size_t other = 0;
      for (; other < slopes.size(); ++other) {
        const double gap = corner.x - corners[other].x;
        const std::size_t letters = (gap > 0 ? slopes[other].label : label).size() + 1;
        if (std::abs(gap) < letter_width * static_cast<double>(letters) &&
            std::abs(corner.y - corners[other].y) < height) {
          break;
        }
      }
      if (other < slopes.size() && slopes[other].label != label) continue;
      if (other == slopes.size()) {
        slopes.push_back({slope, place, label});
        corners.push_back(corner);
      }
      break;
    }
  }
  return slopes;
}

TickLabel tick_label(const Axis& axis, double tick) {
  const double largest = std::max(axis.high, -axis.low);
  const double smallest = axis.logarithmic ? axis.low : largest / 10;
  if (tick == 0 || (smallest >= 1e-3 && largest < 1e5)) return {fmt::format("{:.6g}", tick), ""};
  const int power = static_cast<int>(std::floor(std::log10(std::abs(tick)) + 1e-9));
  const std::string digits = fmt::format("{:.4g}", tick / std::pow(10, power));
  return {digits == "1" && axis.logarithmic ? "" : digits, std::to_string(power)};
}

std::string shade_colour(int shade) {
  constexpr double stops[][3] = {{68, 1, 84},    {71, 45, 123},  {59, 82, 139},
                                 {44, 114, 142}, {33, 145, 140}, {40, 174, 128},
                                 {94, 201, 98},  {173, 220, 48}, {253, 231, 37}};
  if (shade == grey_shade) return "C8C8C8";
  const double position = 8.0 * shade / (num_shades - 1);
  const int below = std::min(static_cast<int>(position), 7);
  std::string colour;
  for (int c = 0; c < 3; ++c) {
    colour += fmt::format(
        "{:02X}", std::lround(std::lerp(stops[below][c], stops[below + 1][c], position - below)));
  }
  return colour;
}

void thin_lines(Figure& figure) {
  constexpr std::size_t most_in_all = 4000, most_in_a_line = 500, fewest = 20;
  std::size_t lines = 1;
  for (const Panel& panel : figure.panels) lines += panel.lines.size();
  const std::size_t most = std::clamp(most_in_all / lines, fewest, most_in_a_line);
  for (Panel& panel : figure.panels) {
    for (Line& line : panel.lines) {
      if (!panel.edges.empty()) continue;
      thin(line.points, most);
      thin(line.unresolved, most / 4);
    }
  }
}

Line sample_of(const Figure& figure, int style) {
  for (const Panel& panel : figure.panels) {
    const auto line = std::ranges::find(panel.lines, style, &Line::style);
    if (line != panel.lines.end()) return {style, {}, {}, line->has_stroke, line->has_markers};
  }
  return {style};
}

Shading shade(const HeatMap& map) {
  Shading shading{scale_of(map), {}};
  const std::size_t nx = map.x.size(), ny = map.y.size(), dx = (nx + 127) / 128,
                    dy = (ny + 127) / 128;
  for (std::size_t i = 0; i < nx; i += dx) {
    for (std::size_t j = 0; j < ny; j += dy) {
      const double value = map.values[i * ny + j];
      const double level = num_shades * shading.scale.fraction(std::max(value, shading.scale.low));
      const int colour =
          std::isnan(level) ? grey_shade : static_cast<int>(std::min(level, num_shades - 1.0));
      const Point corner{edge(map.x, i + dx), edge(map.y, j + dy)};
      if (j > 0 && shading.patches.back().shade == colour) {
        shading.patches.back().high = corner;
      } else {
        shading.patches.push_back({{edge(map.x, i), edge(map.y, j)}, corner, colour});
      }
    }
  }
  return shading;
}

}  // namespace convstudy::reports
