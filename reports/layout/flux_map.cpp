#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <limits>

#include "reports/layout/common.hpp"
#include "reports/layout/histories.hpp"
#include "reports/layout/layout.hpp"

namespace convstudy::reports {
namespace {

using Quantity = std::optional<double> FluxPoint::*;

/// Returns a map without values if the points do not fill a grid.
HeatMap heat_map(const FluxMap& map, Quantity quantity) {
  HeatMap heat;
  for (const FluxPoint& point : map.points) {
    if (heat.x.empty() || point.theta > heat.x.back()) heat.x.push_back(point.theta);
    if (heat.x.size() == 1 && (heat.y.empty() || point.lambda > heat.y.back())) {
      heat.y.push_back(point.lambda);
    }
    const std::optional<double> value = point.stable ? point.*quantity : std::nullopt;
    heat.values.push_back(std::abs(value.value_or(std::numeric_limits<double>::quiet_NaN())));
  }
  if (heat.values.size() != heat.x.size() * heat.y.size()) heat.values.clear();
  if (map.best) heat.star = Point{map.best->theta, map.best->lambda};
  return heat;
}

Figure map_figure(const FluxMap& map, const Text& subject) {
  Figure figure{"fluxmap",
                Text("Flux map for ") + subject +
                    ". The white mark is the best stable pair; grey pairs are unstable."};
  constexpr std::pair<const char*, Quantity> quantities[] = {
      {"growth rate", &FluxPoint::growth_rate},
      {"largest stable RK3 cfl", &FluxPoint::max_cfl},
      {"size of the dissipative part", &FluxPoint::dissipative},
      {"size of the dispersive part", &FluxPoint::dispersive}};
  for (const auto& [title, quantity] : quantities) {
    Panel& panel = figure.panels.emplace_back();
    panel.x_label = {"theta", "$\\theta$"};
    panel.y_label = {"lambda", "$\\lambda$"};
    panel.heat = heat_map(map, quantity);
    panel.title = title;
  }
  return figure;
}

Row point_row(const char* label, const FluxPoint& point) {
  return {label,
          fmt::format("{:.10g}", point.theta),
          fmt::format("{:.10g}", point.lambda),
          scientific(point.growth_rate, 3),
          scientific(point.dissipative),
          scientific(point.dispersive),
          point.stable ? "yes" : "no",
          scientific(point.max_cfl)};
}

Table best_table(const FluxMap& map, const Text& subject) {
  const FluxPoint* on_grid = nullptr;
  for (const FluxPoint& point : map.points) {
    if (point.stable && point.growth_rate &&
        (on_grid == nullptr || point.growth_rate < on_grid->growth_rate)) {
      on_grid = &point;
    }
  }
  const Text theta("theta", "$\\theta$"), lambda("lambda", "$\\lambda$");
  Block block{
      {"Pair", theta, lambda, "Growth rate", "Dissipative", "Dispersive", "Stable", "RK3 cfl"}};
  if (map.best) block.rows.push_back(point_row("best", *map.best));
  if (on_grid != nullptr) block.rows.push_back(point_row("best on grid", *on_grid));
  if (map.classical) block.rows.push_back(point_row("classical", *map.classical));
  return {"", Text("The best flux pair for ") + subject + ".", "lrrrrrrr", {std::move(block)}};
}

/// The growth rate at a few points of the grid.
Table sample_table(const FluxMap& map, const HeatMap& grid) {
  const auto sample = [](std::size_t size, std::size_t most) {
    std::vector<std::size_t> indices;
    const std::size_t count = std::min(size, most);
    for (std::size_t i = 0; i < count; ++i) {
      indices.push_back(count == 1 ? 0 : i * (size - 1) / (count - 1));
    }
    return indices;
  };
  const std::vector<std::size_t> columns = sample(grid.y.size(), 7);
  Block block;
  block.head.emplace_back("theta \\ lambda", R"($\theta\backslash\lambda$)");
  for (const std::size_t j : columns) block.head.emplace_back(fmt::format("{:.5g}", grid.y[j]));
  for (const std::size_t i : sample(grid.x.size(), 10)) {
    Row& row = block.rows.emplace_back();
    row.emplace_back(fmt::format("{:.5g}", grid.x[i]));
    for (const std::size_t j : columns) {
      const FluxPoint& point = map.points[i * grid.y.size() + j];
      row.push_back(point.stable ? scientific(point.growth_rate) : Text("unstable"));
    }
  }
  const auto stable = std::ranges::count(map.points, true, &FluxPoint::stable);
  return {"",
          fmt::format("Growth rates across the map, where {} of {} pairs are stable.", stable,
                      map.points.size()),
          std::string(columns.size() + 1, 'r'),
          {std::move(block)}};
}

std::string verdict_on(const FluxMap& map) {
  if (!map.best) {
    return "No pair of this range is stable and has a growth rate; try weights above 1/2.";
  }
  std::string text =
      fmt::format("The best pair is {:.10g}:{:.10g}.", map.best->theta, map.best->lambda);
  const FluxPoint classical = map.classical.value_or(FluxPoint{});
  if (map.best->growth_rate && classical.growth_rate && map.best->max_cfl && classical.max_cfl) {
    text += fmt::format(
        " Its growth rate is {:.3g} times that of 1:1, and its largest RK3 step {:.3g} times.",
        *map.best->growth_rate / *classical.growth_rate, *map.best->max_cfl / *classical.max_cfl);
  }
  return text +
         " It is best only for this degree, mesh and wave; change one of them and the best pair "
         "moves.";
}

}  // namespace

void lay_out_flux_map(const Results& results, Medium medium, Document& document) {
  const FluxMap& map = results.map;
  const Text subject = Text(results.name + ", ") + degree_and_mesh(map.k, map.cells) +
                       fmt::format(", wavenumber {:.6g}", fmt::join(map.wavenumbers, " and "));
  add_paragraph(document, verdict_on(map));
  document.items.emplace_back(best_table(map, subject));
  if (const HeatMap grid = heat_map(map, &FluxPoint::growth_rate); !grid.values.empty()) {
    if (medium != Medium::terminal) add_figure(document, map_figure(map, subject));
    document.items.emplace_back(sample_table(map, grid));
  }
  for (const Histories& histories : comparisons_of(results)) {
    document.items.emplace_back(ranking_table(histories, "a confirming run with time steps"));
    if (medium != Medium::terminal) {
      add_figure(document, history_figure(histories, "the confirming run"));
    }
    add_failures(document, histories);
  }
}

}  // namespace convstudy::reports
