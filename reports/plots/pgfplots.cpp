#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <map>

#include "reports/common/document.hpp"
#include "reports/plots/plots.hpp"

namespace convstudy::reports {
namespace {

std::string line_style(const Line& line) {
  constexpr std::string_view marks[num_markers] = {"*", "square*", "triangle*", "diamond*"};
  return fmt::format("line{}, semithick, mark={}, mark size=1.6pt{}",
                     line.style % line_colours.size(),
                     line.has_markers ? marks[line.style % num_markers] : "none",
                     line.has_stroke ? "" : ", only marks");
}

std::string coordinates(const Panel& panel, const std::vector<Point>& points) {
  std::string list;
  int count = 0;
  for (const Point& point : points) {
    if (!is_drawable(panel, point)) continue;
    list += fmt::format("{}({:.6g},{:.6g})", count++ % 4 == 0 ? "\n      " : " ", point.x, point.y);
  }
  return list;
}

std::string tick_latex(const Axis& axis, double tick) {
  const auto [digits, power] = tick_label(axis, tick);
  if (power.empty()) return fmt::format("${}$", digits);
  return fmt::format("${}{}10^{{{}}}$", digits, digits.empty() ? "" : "{\\cdot}", power);
}

/// `position` maps a tick to its coordinate.
std::string tick_options(char name, const Axis& axis, double (*position)(double)) {
  std::vector<std::string> ticks, labels;
  for (const double tick : axis.ticks) {
    ticks.push_back(fmt::format("{:.6g}", position(tick)));
    labels.push_back(tick_latex(axis, tick));
  }
  return fmt::format("{0}tick={{{1}}}, {0}ticklabels={{{2}}}", name, fmt::join(ticks, ","),
                     fmt::join(labels, ","));
}

std::string axis_options(char name, const Axis& axis, const Text& label) {
  return fmt::format(
      "    {0}mode={1}, {0}min={2:.6g}, {0}max={3:.6g}, {0}label={{{4}}},\n    {5},\n", name,
      axis.logarithmic ? "log" : "normal", axis.low, axis.high, to_latex(label),
      tick_options(name, axis, [](double tick) { return tick; }));
}

void append_heat(std::string& out, const HeatMap& map) {
  const Shading shading = shade(map);
  out +=
      "    width=0.38\\linewidth, axis on top, colormap/viridis, colorbar, colorbar/width=2.5mm,\n";
  double (*const position)(double) = map.logarithmic ? +[](double tick) { return std::log10(tick); }
                                                     : +[](double tick) { return tick; };
  out += fmt::format(
      "    point meta min={:.7g}, point meta max={:.7g},\n    colorbar style={{scaled ticks=false, "
      "{}}}]\n",
      position(shading.scale.low), position(shading.scale.high),
      tick_options('y', shading.scale, position));
  // The patches share a few coordinates, so each is formatted only once.
  std::map<double, std::string> written;
  const auto text = [&](double value) -> const std::string& {
    std::string& digits = written[std::isfinite(value) ? value : 0];
    return digits.empty() ? digits = fmt::format("{:.6g}", value) : digits;
  };
  for (const Patch& patch : shading.patches) {
    out += fmt::format(
        "    \\filldraw[shade{}, very thin] (axis cs:{},{}) rectangle (axis cs:{},{});\n",
        patch.shade + 1, text(patch.low.x), text(patch.low.y), text(patch.high.x),
        text(patch.high.y));
  }
  // An axis without a plot is drawn empty, so there is always this one.
  const Point star = map.star.value_or(Point{map.x[0], map.y[0]});
  out +=
      fmt::format("    \\addplot[{}] coordinates {{({:.6g},{:.6g})}};\n",
                  map.star ? "only marks, mark=pentagon*, mark size=3pt, fill=white" : "draw=none",
                  star.x, star.y);
}

void append_lines(std::string& out, const Panel& panel) {
  out += "    width=0.46\\linewidth, grid=major, grid style={black!10}]\n";
  const auto add_plot = [&](const std::string& options, const std::vector<Point>& points,
                            std::string_view after) {
    const std::string list = coordinates(panel, points);
    if (!list.empty()) {
      out += fmt::format("    \\addplot[{}] coordinates {{{}}}{};\n", options, list, after);
    }
  };
  const Axis y = axes_of(panel).y;
  for (const double x : panel.edges) add_plot("black!70, dotted", {{x, y.low}, {x, y.high}}, "");
  for (const auto& [slope, place, label] : labelled_slopes(panel, axes_of(panel))) {
    add_plot("black!70, dashed", {slope.from, slope.to},
             fmt::format(" node[pos={}, below right, inner sep=1pt] {{{}}}", place, label));
  }
  for (const Line& line : panel.lines) {
    add_plot(fmt::format("{}, mark repeat={}", line_style(line), marker_stride(line)), line.points,
             "");
    add_plot(line_style(line) + ", only marks, mark=x, mark size=2.5pt", line.unresolved, "");
  }
}

void append_panel(std::string& out, const Panel& panel) {
  const Axes axes = axes_of(panel);
  out +=
      "  \\begin{tikzpicture}[baseline, font=\\footnotesize]\n"
      "  \\begin{axis}[height=0.35\\linewidth, scaled ticks=false, xlabel near ticks, ylabel near "
      "ticks,\n";
  if (!panel.title.plain.empty()) out += fmt::format("    title={{{}}},\n", to_latex(panel.title));
  out += axis_options('x', axes.x, panel.x_label) + axis_options('y', axes.y, panel.y_label);
  if (panel.heat) {
    append_heat(out, *panel.heat);
  } else {
    append_lines(out, panel);
  }
  out += "  \\end{axis}\n  \\end{tikzpicture}\n";
}

}  // namespace

std::string write_pgfplots(const Figure& figure) {
  std::string out =
      "% Needs \\usepackage{pgfplots}.\n\\begin{figure}[htbp]\n  "
      "\\centering\\emergencystretch=\\linewidth\n";
  for (std::size_t i = 0; i < line_colours.size(); ++i) {
    out += fmt::format("  \\definecolor{{line{}}}{{HTML}}{{{}}}%\n", i, line_colours[i]);
  }
  for (int i = grey_shade; i < num_shades && !figure.panels.empty() && figure.panels[0].heat; ++i) {
    out += fmt::format("  \\definecolor{{shade{}}}{{HTML}}{{{}}}%\n", i + 1, shade_colour(i));
  }
  for (std::size_t i = 0; i < figure.panels.size(); ++i) {
    append_panel(out, figure.panels[i]);
    if (i % 2 == 1 || i + 1 == figure.panels.size()) out += "  \\par\\smallskip\n";
  }
  for (int style = 0; style < static_cast<int>(figure.legend.size()); ++style) {
    out += fmt::format(
        "  \\tikz[baseline=-0.6ex]\\draw[{}, mark indices=2] plot coordinates {{(0,0) (0.3,0) "
        "(0.6,0)}};~\\mbox{{\\footnotesize {}}}\\quad\n",
        line_style(sample_of(figure, style)), to_latex(figure.legend[style]));
  }
  return out += fmt::format("  \\caption{{{}}}\n  \\label{{{}}}\n\\end{{figure}}\n",
                            to_latex(figure.caption), figure.label);
}

}  // namespace convstudy::reports
