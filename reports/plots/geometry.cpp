#include "reports/plots/geometry.hpp"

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
  return {axis_around(x, panel.log_x, panel.log_x ? 0.08 : 0), axis_around(y, panel.log_y, 0.08)};
}

TickLabel tick_label(const Axis& axis, double tick) {
  const double smallest = axis.logarithmic ? axis.low : axis.high / 10;
  if (tick == 0 || (smallest >= 1e-3 && axis.high < 1e5)) return {fmt::format("{:.6g}", tick), ""};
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

Shading shade(const HeatMap& map) {
  double low = 1e250, high = 0;
  for (const double value : map.values) {
    if (!(value > 1e-250 && value < 1e250)) continue;
    low = std::min(low, value);
    high = std::max(high, value);
  }
  if (high == 0) low = high = 1;
  // A point that happens to lie on a zero must not use up the colours.
  Shading shading{make_axis(std::max(low, 1e-5 * high) / 1.01, high * 1.01, true), {}};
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
