#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numbers>

#include "reports/common/document.hpp"
#include "reports/plots/plots.hpp"

namespace convstudy::reports {
namespace {

constexpr double panel_width = 440, panel_height = 310, legend_row = 20;

/// To a tenth. A plot has thousands, and `{:.1f}` takes several times as long.
std::string pixels(double length) {
  const long long tenths = std::llround(std::abs(length) * 10);
  return (length < 0 ? "-" : "") + std::to_string(tenths / 10) + '.' +
         static_cast<char>('0' + tenths % 10);
}

std::string pixels(Point at) { return pixels(at.x) + ' ' + pixels(at.y); }

class Canvas {
 public:
  template <class... Values>
  void add(fmt::format_string<Values...> element, Values&&... values) {
    fmt::format_to(std::back_inserter(svg_), element, std::forward<Values>(values)...);
    svg_ += '\n';
  }

  /// `markup` is already escaped.
  void label(Point at, std::string_view anchor, std::string_view markup) {
    add(R"(<text x="{}" y="{}" text-anchor="{}">{}</text>)", pixels(at.x), pixels(at.y + 4), anchor,
        markup);
  }

  void segment(Point a, Point b, std::string_view attributes) {
    add(R"(<path d="M{}L{}" {}/>)", pixels(a), pixels(b), attributes);
  }

  void marker(Point at, int style) {
    constexpr std::string_view shapes[num_markers] = {"m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
                                                      "m-3-3h6v6h-6z", "m0-4.5l4 7.5h-8z",
                                                      "m0-4.5l4 4.5l-4 4.5l-4-4.5z"};
    add(R"(<path d="M{}{}" fill="{}"/>)", pixels(at), shapes[style % num_markers], colour(style));
  }

  /// Black follows the page's text, which may be light.
  static std::string colour(int style) {
    const std::string_view digits = line_colours[style % line_colours.size()];
    return digits == "000000" ? "currentColor" : '#' + std::string(digits);
  }

  static std::string stroke(int style) {
    return fmt::format(R"(stroke="{}" stroke-width="1.6" fill="none")", colour(style));
  }

  [[nodiscard]] const std::string& text() const { return svg_; }

 private:
  std::string svg_;
};

std::string tick_markup(const Axis& axis, double tick) {
  const auto [digits, power] = tick_label(axis, tick);
  const auto with_minus = [](const std::string& text) {
    return text.starts_with('-') ? "−" + text.substr(1) : text;
  };
  if (power.empty()) return with_minus(digits);
  return fmt::format(R"({}{}10<tspan dy="-5" font-size="9">{}</tspan>)", with_minus(digits),
                     digits.empty() ? "" : "·", with_minus(power));
}

class PanelPainter {
 public:
  PanelPainter(Canvas& canvas, const Panel& panel, Point corner)
      : canvas_(canvas),
        panel_(panel),
        axes_(axes_of(panel)),
        left_(corner.x + (panel.heat ? 56 : 78)),
        right_(corner.x + panel_width - (panel.heat ? 90 : 18)),
        top_(corner.y + (panel.title.plain.empty() ? 12 : 26)),
        bottom_(corner.y + panel_height - 48) {}

  void paint() {
    if (panel_.heat) paint_heat(*panel_.heat);
    paint_axes();
    for (const double edge : panel_.edges) {
      const double x = place({edge, axes_.y.high}).x;
      canvas_.segment({x, bottom_}, {x, top_}, R"(stroke="currentColor" stroke-dasharray="1 3")");
    }
    for (const LabelledSlope& slope : labelled_slopes(panel_, axes_)) paint_slope(slope);
    for (const Line& line : panel_.lines) paint_line(line);
  }

 private:
  [[nodiscard]] Point place(Point point) const {
    return {std::lerp(left_, right_, axes_.x.fraction(point.x)),
            std::lerp(bottom_, top_, axes_.y.fraction(point.y))};
  }

  void paint_axes() {
    const std::string_view grid =
        panel_.heat ? R"(stroke="currentColor")" : R"(stroke="currentColor" opacity="0.13")";
    for (const double tick : axes_.x.ticks) {
      const double x = place({tick, axes_.y.high}).x;
      canvas_.segment({x, bottom_ + 4},
                      {x, panel_.heat || panel_.edges.size() > 2 ? bottom_ : top_}, grid);
      canvas_.label({x, bottom_ + 15}, "middle", tick_markup(axes_.x, tick));
    }
    for (const double tick : axes_.y.ticks) {
      const double y = place({axes_.x.high, tick}).y;
      canvas_.segment({left_ - 4, y}, {panel_.heat ? left_ : right_, y}, grid);
      canvas_.label({left_ - 7, y}, "end", tick_markup(axes_.y, tick));
    }
    canvas_.add(R"(<path d="M{} {}H{}V{}H{}z" fill="none" stroke="currentColor"/>)", left_, top_,
                right_, bottom_, left_);
    const double middle = (left_ + right_) / 2;
    canvas_.label({middle, bottom_ + 34}, "middle", to_svg(panel_.x_label));
    if (!panel_.title.plain.empty()) {
      canvas_.label({middle, top_ - 12}, "middle", to_svg(panel_.title));
    }
    canvas_.add(
        R"svg(<text transform="translate({} {}) rotate(-90)" text-anchor="middle">{}</text>)svg",
        left_ - (panel_.heat ? 40 : 66), (top_ + bottom_) / 2, to_svg(panel_.y_label));
  }

  void paint_line(const Line& line) {
    std::string path;
    for (const Point& point : line.points) {
      if (!is_drawable(panel_, point)) continue;
      path += (path.empty() ? 'M' : 'L') + pixels(place(point));
    }
    if (!path.empty() && line.has_stroke) {
      canvas_.add(R"(<path d="{}" {}/>)", path, Canvas::stroke(line.style));
    }
    const std::size_t stride = marker_stride(line);
    for (std::size_t i = 0; i < line.points.size() && line.has_markers; i += stride) {
      if (is_drawable(panel_, line.points[i])) canvas_.marker(place(line.points[i]), line.style);
    }
    for (const Point& point : line.unresolved) {
      if (!is_drawable(panel_, point)) continue;
      canvas_.add(R"(<path d="M{}m-3-3l6 6m0-6l-6 6" {}/>)", pixels(place(point)),
                  Canvas::stroke(line.style));
    }
  }

  void paint_slope(const LabelledSlope& one) {
    const Point a = place(one.slope.from), b = place(one.slope.to);
    canvas_.segment(a, b, R"(stroke="currentColor" opacity="0.7" stroke-dasharray="4 3")");
    canvas_.label({std::lerp(a.x, b.x, one.place) + 4, std::lerp(a.y, b.y, one.place) + 9}, "start",
                  one.label);
  }

  void paint_heat(const HeatMap& map) {
    const Shading shading = shade(map);
    std::array<std::string, num_shades + 1> paths;
    for (const Patch& patch : shading.patches) {
      const Point a = place(patch.low), b = place(patch.high);
      paths[patch.shade + 1] +=
          fmt::format("M{0} {1}H{2}V{3}H{0}z", pixels(a.x), pixels(a.y), pixels(b.x), pixels(b.y));
    }
    for (int i = 0; i < num_shades; ++i) {
      paths[i + 1] += fmt::format("M{} {}h12V{}h-12z", right_ + 10,
                                  pixels(std::lerp(bottom_, top_, double(i) / num_shades)),
                                  pixels(std::lerp(bottom_, top_, (i + 1.0) / num_shades)));
    }
    for (int i = grey_shade; i < num_shades; ++i) {
      if (paths[i + 1].empty()) continue;
      // The stroke closes the seams between patches.
      canvas_.add(R"(<path d="{0}" fill="#{1}" stroke="#{1}" stroke-width="0.6"/>)", paths[i + 1],
                  shade_colour(i));
    }
    for (const double tick : shading.scale.ticks) {
      const double y = std::lerp(bottom_, top_, shading.scale.fraction(tick));
      canvas_.segment({right_ + 22, y}, {right_ + 26, y}, R"(stroke="currentColor")");
      canvas_.label({right_ + 29, y}, "start", tick_markup(shading.scale, tick));
    }
    if (map.star) paint_star(place(*map.star));
  }

  void paint_star(Point at) {
    std::string corners;
    for (int i = 0; i < 10; ++i) {
      const double angle = i * std::numbers::pi / 5, radius = i % 2 == 0 ? 9 : 3.8;
      corners += fmt::format("{},{} ", pixels(at.x + radius * std::sin(angle)),
                             pixels(at.y - radius * std::cos(angle)));
    }
    canvas_.add(
        R"(<polygon points="{}" fill="#fff" stroke="#000"><title>best pair</title></polygon>)",
        corners);
  }

  Canvas& canvas_;
  const Panel& panel_;
  Axes axes_;
  double left_, right_, top_, bottom_;
};

void paint_sample(Canvas& canvas, const Line& line, Point at) {
  if (line.has_stroke) canvas.segment(at, {at.x + 26, at.y}, Canvas::stroke(line.style));
  if (line.has_markers) canvas.marker({at.x + 13, at.y}, line.style);
}

std::string picture(const Canvas& canvas, Point size, std::string_view attributes,
                    const Text& title) {
  return fmt::format(
      R"(<svg{0} width="{1}" height="{2}" viewBox="0 0 {1} {2}" role="img" font-family="sans-serif" font-size="12" fill="currentColor">
<title>{3}</title>
{4}</svg>
)",
      attributes, size.x, size.y, escape_xml(title.plain), canvas.text());
}

/// Returns the height at which the legend ends.
double paint_legend(Canvas& canvas, const Figure& figure, double top, double width) {
  const std::vector<Text>& legend = figure.legend;
  constexpr double margin = 78;
  Point at{margin, top + legend_row / 2};
  for (int style = 0; style < static_cast<int>(legend.size()); ++style) {
    const double length = 52 + 7 * static_cast<double>(display_width(legend[style].plain));
    if (at.x > margin && at.x + length > width) at = {margin, at.y + legend_row};
    paint_sample(canvas, sample_of(figure, style), at);
    canvas.label({at.x + 32, at.y}, "start", to_svg(legend[style]));
    at.x += length;
  }
  return legend.empty() ? top : at.y + legend_row;
}

}  // namespace

std::string write_svg(const Figure& figure) {
  Canvas canvas;
  canvas.add(R"(<rect width="100%" height="100%" fill="#fff"/>)");
  const int panels = static_cast<int>(figure.panels.size()), rows = (panels + 1) / 2;
  for (int i = 0; i < panels; ++i) {
    const int row = i / 2;
    PanelPainter(canvas, figure.panels[i], {i % 2 * panel_width, row * panel_height}).paint();
  }
  const double width = std::clamp(panels, 1, 2) * panel_width;
  const double height = paint_legend(canvas, figure, rows * panel_height, width);
  return picture(canvas, {width, height}, R"( xmlns="http://www.w3.org/2000/svg" color="#222")",
                 figure.caption);
}

std::string write_inline_svg(const Panel& panel) {
  Canvas canvas;
  PanelPainter(canvas, panel, {0, 0}).paint();
  return picture(canvas, {panel_width, panel_height}, "",
                 panel.title.plain.empty() ? panel.y_label : panel.title);
}

std::string write_inline_svg(const Line& sample) {
  Canvas canvas;
  paint_sample(canvas, sample, {0, 6});
  return picture(canvas, {26, 12}, "", "line");
}

}  // namespace convstudy::reports
