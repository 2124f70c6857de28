#include "reports/layout/error_picture.hpp"

#include <fmt/format.h>

#include <cmath>
#include <span>

#include "reports/formula.hpp"
#include "reports/layout/common.hpp"

namespace convstudy::reports {
namespace {

enum Stroke { of_solution, of_error, of_radau_points };

/// Values at evenly spaced points, the first and the last at the ends.
Line curve(Stroke style, double from, double to, std::span<const double> values) {
  Line line{style, {}, {}, true, false};
  for (const double value : values) {
    line.points.push_back({std::lerp(from, to,
                                     static_cast<double>(line.points.size()) /
                                         static_cast<double>(values.size() - 1)),
                           value});
  }
  return line;
}

/// A saved file may have been edited.
bool is_whole(const Picture& picture) {
  const auto side = static_cast<std::size_t>(std::sqrt(picture.error.size()));
  if (picture.domain.size() == 4) {
    return side > 0 && picture.error.size() == side * side &&
           picture.solution.size() == side * side;
  }
  return picture.domain.size() == 2 && picture.solution.size() > 1 && picture.edges.size() > 1 &&
         picture.error.size() >= 2 * picture.edges.size() &&
         picture.radau_points.size() == picture.radau_errors.size();
}

std::string computed_name(const Picture& picture) {
  return (picture.variable.empty() ? "u" : picture.variable) + "_h";
}

std::string error_name(const Picture& picture) {
  return (picture.variable.empty() ? "u" : picture.variable) + " - " + computed_name(picture);
}

void draw_on_interval(const Picture& picture, Figure& figure) {
  Panel whole{formula("x"), formula(computed_name(picture))},
      part{formula("x"), formula(error_name(picture))};
  whole.edges = picture.domain;
  part.edges = picture.edges;
  Line shown = whole.lines.emplace_back(
      curve(of_solution, picture.domain[0], picture.domain[1], picture.solution));
  shown.style = of_error;
  std::erase_if(shown.points, [&](const Point& point) {
    return point.x < part.edges.front() || point.x > part.edges.back();
  });
  whole.lines.push_back(std::move(shown));
  const std::size_t cells = part.edges.size() - 1, each = picture.error.size() / cells;
  for (std::size_t j = 0; j < cells; ++j) {
    part.lines.push_back(curve(of_error, part.edges[j], part.edges[j + 1],
                               std::span(picture.error).subspan(j * each, each)));
  }
  figure.legend = {"solution", "the cells shown"};
  figure.caption = figure.caption + fmt::format(" The error is shown across {} cell{}.", cells,
                                                cells == 1 ? "" : "s");
  if (!picture.radau_points.empty()) {
    Line& dots = part.lines.emplace_back(Line{of_radau_points, {}, {}, false, true});
    for (const double x : picture.radau_points) {
      dots.points.push_back({x, picture.radau_errors[dots.points.size()]});
    }
    figure.legend.emplace_back("Radau points");
    figure.caption =
        figure.caption +
        " Where the scheme superconverges, it nearly vanishes at the generalized Radau points.";
  }
  figure.panels = {std::move(whole), std::move(part)};
}

Panel heat_panel(const Picture& picture, const std::vector<double>& values,
                 std::string_view title) {
  HeatMap map{.values = values, .logarithmic = false};
  const auto side = static_cast<int>(std::sqrt(values.size()));
  for (int i = 0; i < side; ++i) {
    map.x.push_back(std::lerp(picture.domain[0], picture.domain[1], (i + 0.5) / side));
    map.y.push_back(std::lerp(picture.domain[2], picture.domain[3], (i + 0.5) / side));
  }
  return {.x_label = formula("x"),
          .y_label = formula("y"),
          .heat = std::move(map),
          .title = formula(title)};
}

}  // namespace

void add_error_pictures(Document& document, const Results& results) {
  for (const Picture& picture : results.pictures) {
    if (!is_whole(picture)) continue;
    const Text used = weights_used(results, picture.theta, picture.lambda);
    Figure figure{"error", Text(results.series.empty() || results.series[0].final_time
                                    ? "The solution and its error at the final time, with "
                                    : "The solution and its error, with ") +
                               degree_and_mesh(picture.k, picture.cells) +
                               (used.plain.empty() ? "" : ", ") + used + "."};
    if (picture.domain.size() == 2) {
      draw_on_interval(picture, figure);
    } else {
      figure.panels = {heat_panel(picture, picture.solution, computed_name(picture)),
                       heat_panel(picture, picture.error, error_name(picture))};
    }
    add_figure(document, std::move(figure), fmt::format("k{} n{}", picture.k, picture.cells));
  }
}

}  // namespace convstudy::reports
