// The figures of a study: convergence, work against precision, and the pointwise error.
#include <fmt/format.h>
#include <cmath>
#include <span>

#include "reports/common/document.hpp"
#include "reports/layout/parts.hpp"
#include "reports/layout/series.hpp"

namespace convstudy::reports {
namespace {

/// A quantity is drawn by its distance from its limit.
template <class Abscissa>
Line line_of(const Series& series, const Orders& column, int style, Abscissa abscissa) {
  const double limit = column.richardson ? column.richardson->extrapolated.value_or(0) : 0;
  Line line{style};
  for (const Level& level : series.levels) {
    const Error* error = find_norm(level.errors, column.variable, column.norm);
    if (error == nullptr || !error->value) continue;
    (error->resolved ? line.points : line.unresolved)
        .push_back({abscissa(level), std::abs(*error->value - limit)});
  }
  return line;
}

Text error_label(const Series& series, const std::string& norm) {
  if (series.quantity) return '|' + norm + " - limit|";
  return norm.find("rror") == std::string::npos ? norm_head(series, "", norm) + " error" : norm;
}

enum Stroke { of_solution, of_error, of_radau_points };

/// TeX computes with about six digits, so a domain far from 0 is drawn from its own start. Returns
/// the label of the axis.
Text shift_axis(Picture& picture, std::size_t axis) {
  constexpr double far = 100;
  const double origin = picture.domain[2 * axis];
  const char* name = axis == 0 ? "x" : "y";
  if (std::abs(origin) < far * (picture.domain[2 * axis + 1] - origin)) return formula(name);
  for (const std::size_t end : {2 * axis, 2 * axis + 1}) picture.domain[end] -= origin;
  for (std::vector<double>* places : {&picture.edges, &picture.radau_points}) {
    for (double& x : *places) x -= origin;
  }
  return formula(fmt::format("{} {} {}", name, origin > 0 ? '-' : '+', std::abs(origin)));
}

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

void draw_on_interval(Picture picture, Figure& figure) {
  const Text x = shift_axis(picture, 0);
  Panel whole{x, formula(computed_name(picture))}, part{x, formula(error_name(picture))};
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
    for (const double place : picture.radau_points) {
      dots.points.push_back({place, picture.radau_errors[dots.points.size()]});
    }
    figure.legend.emplace_back("Radau points");
    figure.caption =
        figure.caption +
        " Where the scheme superconverges, it nearly vanishes at the generalized Radau points.";
  }
  if (picture.exact.size() > 1) {
    // As marks, since its curve would mostly hide the computed one.
    constexpr std::size_t every = 8;
    const Line all = curve(of_solution, picture.domain[0], picture.domain[1], picture.exact);
    Line& marks =
        whole.lines.emplace_back(Line{static_cast<int>(figure.legend.size()), {}, {}, false, true});
    for (std::size_t i = 0; i < all.points.size(); i += every) {
      marks.points.push_back(all.points[i]);
    }
    figure.legend.emplace_back("exact solution");
  }
  figure.panels = {std::move(whole), std::move(part)};
}

Panel heat_panel(Picture picture, const std::vector<double>& values, std::string_view title) {
  const Text x = shift_axis(picture, 0), y = shift_axis(picture, 1);
  HeatMap map{.values = values, .logarithmic = false};
  const auto side = static_cast<int>(std::sqrt(values.size()));
  for (int i = 0; i < side; ++i) {
    map.x.push_back(std::lerp(picture.domain[0], picture.domain[1], (i + 0.5) / side));
    map.y.push_back(std::lerp(picture.domain[2], picture.domain[3], (i + 0.5) / side));
  }
  return {.x_label = x, .y_label = y, .heat = std::move(map), .title = formula(title)};
}

}  // namespace

Figure convergence_figure(const TableContent& content, const Text& subject) {
  const bool by_variable = content.variables.size() > 1;
  const Series& first = *content.series[0];
  const bool by_degree = first.refine_as == "degree";
  Figure figure{"", Text("Convergence for ") + subject +
                        (by_degree ? ". A straight line is exponential convergence."
                                   : ". Dashed lines have the order written beside them.")};
  for (const std::string& norm : content.norms) {
    const bool has_symbol = is_built_in(content) && !by_variable;
    figure.panels.emplace_back().y_label =
        has_symbol ? norm_label(content.variables[0], norm) : error_label(first, norm);
  }
  const auto abscissa = [&](const Level& level) {
    return by_degree ? level.refined.value_or(0) : spacing_of(level);
  };
  int style = 0;
  for (const std::string& variable : content.variables) {
    for (const Series* series : content.series) {
      if (by_variable) figure.legend.emplace_back(variable);
      if (!by_variable && series->k) figure.legend.push_back(setting("k", "k", *series->k));
      for (std::size_t i = 0; i < content.norms.size(); ++i) {
        const Orders* orders = find_norm(series->orders, variable, content.norms[i]);
        if (orders == nullptr) continue;
        add_convergence_line(figure.panels[i], line_of(*series, *orders, style, abscissa), *orders);
        if (!first.refines.empty() && first.refine_as != "count") {
          figure.panels[i].x_label = refined_label(first);
        }
        if (orders->quantity) {
          figure.panels[i].y_label = "distance of " + orders->norm + " from its limit";
        }
        if (!first.order_in.empty()) figure.panels[i].x_label = formula(first.order_in);
      }
      ++style;
    }
  }
  const auto has_crosses = [](const Panel& panel) {
    return std::ranges::any_of(panel.lines,
                               [](const Line& line) { return !line.unresolved.empty(); });
  };
  if (std::ranges::any_of(figure.panels, has_crosses)) {
    figure.caption = figure.caption + " Crosses are unresolved.";
  }
  return figure;
}

void add_comparisons(Document& document, const std::vector<TableContent>& contents,
                     const Text& problem) {
  // More lines than this cannot be told apart.
  constexpr std::size_t most_lines = 8;
  for (const TableContent& content : contents) {
    if (content.series[0] != contents[0].series[0] || content.variables != contents[0].variables) {
      break;
    }
    for (const Series* first : content.series) {
      std::vector<const Series*> lines = pointers_to(content.results->series);
      std::erase_if(lines,
                    [&](const Series* one) { return one->k != first->k || one->levels.empty(); });
      if (lines.size() < 2 || lines.size() > most_lines || first->quantity) continue;
      const std::string& variable = content.variables[0];
      const Text degree = first->k ? ", with " + setting("k", "k", *first->k) : Text();
      Figure figure =
          convergence_figure({content.results, lines, {variable}, content.norms}, problem + degree);
      figure.file = "comparison";
      figure.legend.clear();
      for (const Series* one : lines) {
        figure.legend.push_back(difference_of(*content.results, *one, lines));
      }
      for (Panel& panel : figure.panels) {
        panel.slopes.resize(std::min<std::size_t>(panel.slopes.size(), 1));
      }
      add_figure(document, std::move(figure),
                 fmt::format("{} {} k{}", variable, content.norms[0], first->k.value_or(0)));
    }
  }
}

void add_work_precision(Document& document, const Results& results) {
  if (results.series.empty() || results.series[0].cost.empty()) return;
  const Series& first = results.series[0];
  Figure figure{"work-precision", "Work and precision for " + results.name +
                                      ". A line lower down is the cheaper method."};
  for (const Series& series : results.series) {
    std::string label = series.k ? fmt::format("k = {}", *series.k) : "";
    for (const auto& [name, value] : variations_of(series)) {
      label += fmt::format("{}{} = {}", label.empty() ? "" : ", ", name, value);
    }
    if (!label.empty()) figure.legend.emplace_back(label);
  }
  for (const std::vector<Orders>& columns : across_a_page(first.orders)) {
    figure.panels.clear();
    for (const Orders& like : columns) {
      Panel& panel =
          figure.panels.emplace_back(Panel{first.cost, error_label(first, like.norm), true, true});
      for (const Series& series : results.series) {
        const Orders* column = find_norm(series.orders, like.variable, like.norm);
        if (column == nullptr) continue;
        panel.lines.push_back(line_of(series, *column, static_cast<int>(&series - &first),
                                      [](const Level& level) { return level.cost.value_or(0); }));
      }
    }
    add_figure(document, figure, columns[0].norm);
  }
}

void add_error_pictures(Document& document, const Results& results) {
  for (const Picture& picture : results.pictures) {
    if (!is_whole(picture)) continue;
    const Text used = weights_used(results, picture.theta, picture.lambda);
    Figure figure{"error", Text(results.series.empty() || results.series[0].final_time
                                    ? "The solution and its error at the final time, with "
                                    : "The solution and its error, with ") +
                               degree_and_mesh(picture.k, picture.cells) +
                               (used.plain.empty() ? "" : ", ") + used + "."};
    if (!results.series.empty() && !results.series[0].choices.empty()) {
      figure.caption = figure.caption + (" The scheme is " + results.series[0].scheme + ".");
    }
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
