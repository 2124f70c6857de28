// Comparisons of flux pairs: errors over time, and maps of the growth rate.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <cmath>
#include <limits>
#include <utility>

#include "reports/layout/layout.hpp"
#include "reports/layout/parts.hpp"

namespace convstudy::reports {
namespace {

Text pair_label(const History& history) {
  if (history.scheme.find_first_of("(^=") != std::string::npos) return formula(history.scheme);
  if (!history.scheme.empty()) return history.scheme;
  return fmt::format("{:.10g}:{:.10g}", history.theta, history.lambda);
}

Text legend_of(const History& history) {
  return history.scheme.empty() ? weights(history.theta, history.lambda) : pair_label(history);
}

/// The histories of a comparison share their times and their norms, unless they failed.
const History& fullest_of(const Histories& histories) {
  return **std::ranges::max_element(histories, {},
                                    [](const History* history) { return history->curves.size(); });
}

Text value_cell(const History& history, const Curve& like, double at, const ErrorCells& cells) {
  const Curve* curve = find_norm(history.curves, like.variable, like.norm);
  const std::size_t time = std::ranges::find(history.times, at) - history.times.begin();
  if (time == history.times.size()) return missing();
  if (curve == nullptr || time >= curve->values.size()) return {"failed", "", Text::bad};
  const double value = curve->values[time];
  if (std::isnan(value)) return history.status == "ok" ? missing() : "failed";
  const bool resolved = curve->resolved[time];
  return cells.error(
      {.value = value,
       .uncertainty = time < curve->uncertainties.size() ? curve->uncertainties[time] : value,
       .resolved = resolved,
       .exact = resolved && value == 0});
}

/// What the ratios refer to: 1:1, or 0:0 for a leftward wind, or the scheme that stands for those.
std::string upwind_label(const Histories& histories) {
  if (!histories[0]->scheme.empty()) {
    const auto is_reference = [](const History* history) {
      return std::ranges::count(history->curves, std::optional(1.0), &Curve::final_ratio) > 0;
    };
    const auto found = std::ranges::find_if(histories, is_reference);
    return (found == histories.end() || histories.back()->scheme == "upwind LDG" ? histories.back()
                                                                                 : *found)
        ->scheme;
  }
  const auto is_mirrored = [](const History* history) {
    return history->theta == 0 && history->lambda == 0 &&
           std::ranges::count(history->curves, std::optional(1.0), &Curve::final_ratio) > 0;
  };
  return std::ranges::any_of(histories, is_mirrored) ? "0:0" : "1:1";
}

Text ratio_cell(std::optional<double> ratio) { return ratio ? significant(*ratio, 3) : missing(); }

Text rank_cell(std::optional<int> rank) {
  return rank ? Text(std::to_string(*rank), "", *rank == 1 ? Text::good : Text::neutral)
              : missing();
}

/// The errors at about ten of the times.
Table sample_table(const Histories& histories, const Curve& like, const Text& subject,
                   const Style& style) {
  const History& model = fullest_of(histories);
  Table table{fmt::format("{} {} k{} n{}", like.variable, like.norm, model.k, model.cells),
              Text("The ") + Text(norm_label(like.variable, like.norm).plain) + " over time for " +
                  subject + ", " + degree_and_mesh(model.k, model.cells) + ".",
              std::string(histories.size() + 1, 'r')};
  const ErrorCells cells(style, table);
  Block block;
  block.head.emplace_back("t", "$t$");
  for (const History* history : histories) block.head.push_back(pair_label(*history));
  const std::size_t last = model.times.size() - 1, rows = std::min<std::size_t>(last, 10);
  for (std::size_t i = 0; i <= rows; ++i) {
    const std::size_t time = rows == 0 ? 0 : i * last / rows;
    Row& row = block.rows.emplace_back();
    row.emplace_back(fmt::format("{:.6g}", model.times[time]));
    for (const History* history : histories) {
      row.push_back(value_cell(*history, like, model.times[time], cells));
    }
  }
  table.blocks.push_back(std::move(block));
  return table;
}

Panel history_panel(const Histories& histories, const Curve& like) {
  Panel panel{
      {"t", "$t$"}, norm_label(like.variable, like.norm), fullest_of(histories).times.front() > 0};
  double low = std::numeric_limits<double>::infinity(), high = 0;
  for (int style = 0; style < static_cast<int>(histories.size()); ++style) {
    const Curve* curve = find_norm(histories[style]->curves, like.variable, like.norm);
    if (curve == nullptr) continue;
    Line line{style};
    for (std::size_t i = 0; i < curve->values.size(); ++i) {
      if (like.kind == "drift" && curve->values[i] == 0) continue;
      (curve->resolved[i] ? line.points : line.unresolved)
          .push_back({histories[style]->times[i], curve->values[i]});
    }
    panel.lines.push_back(std::move(line));
    low = std::min(low, curve->values.back());
    for (const double value : curve->values) high = std::max(high, value);
  }
  // Linear growth shows best on linear axes, as long as no line is flattened.
  panel.log_y = like.kind == "drift" || (like.kind.empty() && (panel.log_x || high > 30 * low));
  return panel;
}

/// The name of the map's first or second axis.
Text axis_of(const FluxMap& map, std::size_t axis) {
  return formula(map.over.empty()         ? (axis == 0 ? "theta" : "lambda")
                 : axis < map.over.size() ? map.over[axis]
                                          : "");
}

const char* kind_of_point(const FluxMap& map) { return map.over.empty() ? "pair" : "choice"; }

/// Such as "0.6:0.9" or "alpha = 0.5".
std::string point_label(const FluxMap& map, double theta, double lambda) {
  if (map.over.empty()) return fmt::format("{:.10g}:{:.10g}", theta, lambda);
  return fmt::format("{} = {:.10g}", map.over[0], theta) +
         (map.over.size() > 1 ? fmt::format(", {} = {:.10g}", map.over[1], lambda) : "");
}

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
  Figure figure{
      "fluxmap",
      Text("Flux map for ") + subject +
          ". The white mark is the stable pair of least growth rate; grey pairs are unstable."};
  constexpr std::pair<const char*, Quantity> quantities[] = {
      {"growth rate", &FluxPoint::growth_rate},
      {"largest stable RK3 cfl", &FluxPoint::max_cfl},
      {"size of the dissipative part", &FluxPoint::dissipative},
      {"size of the dispersive part", &FluxPoint::dispersive}};
  for (const auto& [title, quantity] : quantities) {
    Panel& panel = figure.panels.emplace_back();
    panel.x_label = axis_of(map, 0);
    const HeatMap heat = heat_map(map, quantity);
    if (map.over.size() != 1) {
      panel.y_label = axis_of(map, 1);
      panel.heat = heat;
      panel.title = title;
      continue;
    }
    panel.y_label = title;
    panel.log_y = true;
    Line& line = panel.lines.emplace_back();
    for (std::size_t i = 0; i < heat.values.size(); ++i) {
      if (heat.values[i] > 0) line.points.push_back({heat.x[i], heat.values[i]});
    }
  }
  if (map.over.size() == 1) {
    figure.caption = Text("Flux map for ") + subject + ", where the scheme is stable.";
  }
  return figure;
}

Row point_row(const char* label, const FluxPoint& point, Notation notation) {
  return {label,
          fmt::format("{:.10g}", point.theta),
          fmt::format("{:.10g}", point.lambda),
          scientific(point.growth_rate, notation, 4),
          scientific(point.dissipative, notation),
          scientific(point.dispersive, notation),
          point.stable ? "yes" : "no",
          scientific(point.max_cfl, notation)};
}

Table best_table(const FluxMap& map, const Text& subject, Notation notation) {
  const FluxPoint* on_grid = nullptr;
  for (const FluxPoint& point : map.points) {
    if (point.stable && point.growth_rate &&
        (on_grid == nullptr || point.growth_rate < on_grid->growth_rate)) {
      on_grid = &point;
    }
  }
  Block block{{map.over.empty() ? "Pair" : "", axis_of(map, 0), axis_of(map, 1), "Growth rate",
               "Dissipative", "Dispersive", "Stable", "RK3 cfl"}};
  if (map.best) block.rows.push_back(point_row("best", *map.best, notation));
  if (on_grid != nullptr) block.rows.push_back(point_row("best on grid", *on_grid, notation));
  if (map.classical) {
    block.rows.push_back(
        point_row(map.is_typed ? "upwind LDG" : "classical", *map.classical, notation));
  }
  if (map.classical && map.is_typed) block.rows.back()[1] = block.rows.back()[2] = missing();
  for (Row& row : block.rows) row[2] = map.over.size() == 1 ? Text() : row[2];
  return {"least growth",
          Text("The least growth rate for ") + subject + ".",
          "lrrrrrrr",
          {std::move(block)}};
}

/// The growth rate at a few points of the grid.
Table sample_table(const FluxMap& map, const HeatMap& grid, Notation notation) {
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
  block.head.push_back(axis_of(map, 0) + (map.over.size() == 1
                                              ? Text()
                                              : Text(" \\ ", R"($\backslash$)") + axis_of(map, 1)));
  for (const std::size_t j : columns) {
    block.head.emplace_back(map.over.size() == 1 ? "Growth rate"
                                                 : fmt::format("{:.5g}", grid.y[j]));
  }
  for (const std::size_t i : sample(grid.x.size(), 10)) {
    Row& row = block.rows.emplace_back();
    row.emplace_back(fmt::format("{:.5g}", grid.x[i]));
    for (const std::size_t j : columns) {
      const FluxPoint& point = map.points[i * grid.y.size() + j];
      row.push_back(point.stable ? scientific(point.growth_rate, notation) : Text("unstable"));
    }
  }
  const auto stable = std::ranges::count(map.points, true, &FluxPoint::stable);
  return {"growth rates",
          fmt::format("Growth rates across the map, where {} of {} {}s are stable.", stable,
                      map.points.size(), kind_of_point(map)),
          std::string(columns.size() + 1, 'r'),
          {std::move(block)}};
}

std::string headline_of(const FluxAdvice& advice, const FluxMap& map) {
  const bool keeps_upwind = !advice.error || advice.error == advice.upwind_error;
  const std::string pair =
      keeps_upwind && map.is_typed ? "of LDG" : point_label(map, advice.theta, advice.lambda);
  const std::string problem =
      fmt::format("For T = {:g}, k = {} and N = {}", advice.final_time, map.k, map.cells);
  if (!advice.error && !map.classical.value_or(FluxPoint{}).stable) {
    return problem + ", upwind is unstable, and no pair of this range gives an error to trust.";
  }
  if (!advice.error) {
    return fmt::format("{}, the {} error cannot be resolved, so keep the upwind pair {}.", problem,
                       advice.norm, pair);
  }
  if (advice.error == advice.upwind_error) {
    return fmt::format("{}, no {} of this range beats upwind: keep {}, whose {} error is {:.2E}.",
                       problem, kind_of_point(map), map.is_typed ? "upwind LDG" : pair, advice.norm,
                       *advice.error);
  }
  const std::string text = fmt::format("{}, the {} {} gives the least {} error: {:.2E}", problem,
                                       kind_of_point(map), pair, advice.norm, *advice.error);
  if (!advice.upwind_error) return text + ". The upwind pair is unstable here.";
  return text + fmt::format(", which is {:.3g} times upwind's {:.2E}.",
                            *advice.error / *advice.upwind_error, *advice.upwind_error);
}

std::string words_on_rates(const FluxMap& map) {
  if (!map.best) {
    return map.over.empty()
               ? "No pair of this range is stable and has a growth rate; try weights above 1/2."
               : "No value of this range is stable and has a growth rate; try another range.";
  }
  const auto is_on_edge = [&](double FluxPoint::*weight) {
    const double low = map.points.front().*weight, high = map.points.back().*weight;
    return low < high && (*map.best.*weight == low || *map.best.*weight == high);
  };
  return fmt::format(
      "The growth rate explains how the error of one wave builds up. It is least at {1}{2}. That "
      "{0} gains most at long times, once the growth outweighs the error that does not grow. It is "
      "best only for this degree, mesh and wave.",
      kind_of_point(map), point_label(map, map.best->theta, map.best->lambda),
      !map.points.empty() && (is_on_edge(&FluxPoint::theta) || is_on_edge(&FluxPoint::lambda))
          ? ", on the edge of the range"
          : "");
}

}  // namespace

std::vector<Histories> comparisons_of(const Results& results) {
  Histories all = pointers_to(results.histories);
  for (const History& baseline : results.baselines) all.push_back(&baseline);
  return group_by(all, [](const History& history) { return std::pair(history.k, history.cells); });
}

Table ranking_table(const Histories& histories, const Text& subject, const Style& style) {
  const History& model = fullest_of(histories);
  const bool has_rate = std::ranges::any_of(
      histories, [](const History* one) { return one->growth_rate.has_value(); });
  const double final_time = model.times.empty() ? 0 : model.times.back();
  Table table{fmt::format("ranking k{} n{}", model.k, model.cells),
              Text(model.scheme.empty() ? "Flux pairs for " : "Schemes for ") + subject + ", " +
                  degree_and_mesh(model.k, model.cells) + ", " + setting("T", "T", final_time) +
                  ".",
              has_rate ? "llrrrrrrrr" : "llrrrrrrr"};
  const ErrorCells cells(style, table);
  for (const Curve& like : model.curves) {
    const auto curve_of = [&](const History* history) {
      const Curve* curve = find_norm(history->curves, like.variable, like.norm);
      return curve != nullptr ? *curve : Curve{};
    };
    std::multimap<int, Row> ranked;
    for (const History* history : histories) {
      const Curve curve = curve_of(history);
      Row row{Text(),
              pair_label(*history),
              value_cell(*history, like, final_time, cells),
              ratio_cell(curve.final_ratio),
              rank_cell(curve.final_rank),
              scientific(curve.slope, style.notation, 2)};
      if (has_rate) row.push_back(scientific(history->growth_rate, style.notation, 4));
      row.push_back(ratio_cell(curve.growth_ratio));
      row.push_back(rank_cell(curve.growth_rank));
      row.push_back(fixed(curve.exponent));
      ranked.emplace(curve.final_rank.value_or(std::numeric_limits<int>::max()), std::move(row));
    }
    Block& block = table.blocks.emplace_back();
    for (auto& entry : ranked) block.rows.push_back(std::move(entry.second));
    block.rows[0][0] = norm_head(like.variable, like.norm);
    block.rows[0][0].plain = like.variable + " " + like.norm;
  }
  if (table.blocks.empty()) table.blocks.emplace_back();
  Row& head = table.blocks[0].head;
  const Text ratio = "vs " + upwind_label(histories);
  head = {"Norm", "Flux", "Final error", ratio, "Rank", "Slope", ratio, "Rank", "Exponent"};
  if (std::ranges::count(model.curves, "", &Curve::kind) < std::ssize(model.curves)) {
    head[2] = "Final value";
  }
  if (has_rate) head.insert(head.begin() + 6, "Growth rate");
  table.footnotes.emplace_back(
      has_rate
          ? "The slope is fitted to the second half of the run. The growth rate, which gives the "
            "second ranking, comes from the Fourier symbol and is per unit amplitude."
          : "The slope, which gives the second ranking, is fitted to the second half of the run.");
  table.footnotes.back() =
      table.footnotes.back() + " The exponent is that of a power of t, fitted there too.";
  return table;
}

Figure history_figure(const Histories& histories, const Text& subject) {
  const History& model = fullest_of(histories);
  Figure figure{"growth",
                Text(std::ranges::count(model.curves, "", &Curve::kind) == std::ssize(model.curves)
                         ? "Time evolution of the error for "
                         : "Time evolution for ") +
                    subject + (model.scheme.empty() ? ", for different weights, " : ", ") +
                    degree_and_mesh(model.k, model.cells) + "."};
  for (const History* history : histories) {
    figure.legend.push_back(legend_of(*history));
  }
  for (const Curve& like : model.curves) figure.panels.push_back(history_panel(histories, like));
  if (std::ranges::count(model.curves, "drift", &Curve::kind) > 0) {
    figure.caption = figure.caption + " A drift that is exactly 0 has no line.";
  }
  return figure;
}

/// What a history shows of a drift or a quantity, as the start of a sentence; empty if it cannot
/// tell.
std::string behaviour_of(const Curve& curve) {
  const auto count = std::ssize(curve.values);
  if (curve.kind == "drift") {
    const bool is_zero = std::ranges::count(curve.values, 0.0) == count;
    for (int i = 0; i < count; ++i) {
      if (curve.resolved[i] && curve.values[i] > 0) return "is not conserved";
    }
    return is_zero && std::ranges::count(curve.resolved, true) == count ? "is conserved exactly"
                                                                        : "";
  }
  for (int i = 1, least = 0; i < count; ++i) {
    if (curve.values[i] - curve.values[least] >
        curve.uncertainties[i] + curve.uncertainties[least]) {
      return "rises at some time";
    }
    if (curve.values[i] < curve.values[least]) least = i;
  }
  return std::ranges::count(curve.resolved, true) == count
             ? "never rises from one sample to a later one"
             : "";
}

/// Says which schemes conserve each invariant, and under which a quantity ever rises.
void add_behaviours(Document& document, const Histories& histories) {
  for (const Curve& like : fullest_of(histories).curves) {
    std::map<std::string, std::vector<Text>> schemes;
    for (const History* history : histories) {
      const Curve* curve = find_norm(history->curves, like.variable, like.norm);
      if (curve != nullptr && !like.kind.empty()) {
        schemes[behaviour_of(*curve)].push_back(pair_label(*history));
      }
    }
    Text text;
    for (const auto& [behaviour, labels] : schemes) {
      text = text + (text.plain.empty() ? "With " : " With ") + listed(labels, " and ") +
             (", " + like.norm + " " + (behaviour.empty() ? "is not resolved" : behaviour) + ".");
    }
    if (!schemes.empty()) add_paragraph(document, text);
  }
}

void add_failures(Document& document, const Histories& histories) {
  for (const History* history : histories) {
    if (history->status == "ok") {
      if (history == histories[0] && !history->message.empty()) {
        add_paragraph(document, "Why a value is unresolved or missing: " + history->message + ".");
      }
      continue;
    }
    add_paragraph(document,
                  Text("The run with ") + legend_of(*history) + " failed: " + history->message);
  }
}

void lay_out_growth(const Results& results, Medium medium, Document& document) {
  const Text problem =
      medium == Medium::terminal ? Text(title_of(results)) : caption_parts(results).problem;
  for (const Histories& histories : comparisons_of(results)) {
    const std::vector<Curve>& curves = fullest_of(histories).curves;
    if (!curves.empty()) {
      Table table = ranking_table(histories, problem, results.style);
      table.traits = {degree_and_mesh(histories[0]->k, histories[0]->cells)};
      std::vector<std::string> norms;
      for (const Curve& curve : curves) norms.push_back(curve.norm);
      add_definitions(table, results, norms, curves[0].variable);
      document.items.emplace_back(std::move(table));
      add_behaviours(document, histories);
    }
    if (medium != Medium::terminal) {
      Figure figure = history_figure(histories, problem);
      std::size_t shown = 0;
      for (auto& panels : across_a_page(std::exchange(figure.panels, {}))) {
        figure.panels = std::move(panels);
        const Curve& first = curves[std::exchange(shown, shown + figure.panels.size())];
        add_figure(document, figure,
                   fmt::format("{} {} k{} n{}", first.variable, first.norm, histories[0]->k,
                               histories[0]->cells));
      }
    }
    for (const Curve& like : curves) {
      if (histories.size() > 8 || (medium == Medium::terminal && &like != curves.data())) break;
      document.items.emplace_back(sample_table(histories, like, problem, results.style));
    }
    add_failures(document, histories);
  }
}

void lay_out_flux_map(const Results& results, Medium medium, Document& document) {
  const FluxMap& map = results.map;
  const Text problem =
      medium == Medium::terminal ? Text(title_of(results)) : caption_parts(results).problem;
  const Text subject = problem + ", " + degree_and_mesh(map.k, map.cells) +
                       fmt::format(", wavenumber {:.6g}", fmt::join(map.wavenumbers, " and "));
  if (map.advice) {
    add_paragraph(document, fmt::format("{}{}{}", headline_of(*map.advice, map),
                                        map.advice->remarks.empty() ? "" : " ",
                                        fmt::join(map.advice->remarks, " ")));
  }
  // Results without advice are from runs of a few waves, and not of the problem.
  const Text followed = map.advice ? problem : Text("the waves alone");
  for (const Histories& histories : comparisons_of(results)) {
    Table ranking = ranking_table(histories, followed, results.style);
    ranking.traits = {""};
    document.items.emplace_back(std::move(ranking));
    if (medium != Medium::terminal) add_figure(document, history_figure(histories, followed));
    add_failures(document, histories);
  }
  add_paragraph(document, words_on_rates(map));
  document.items.emplace_back(best_table(map, subject, results.style.notation));
  if (const HeatMap grid = heat_map(map, &FluxPoint::growth_rate); !grid.values.empty()) {
    if (medium != Medium::terminal) add_figure(document, map_figure(map, subject));
    document.items.emplace_back(sample_table(map, grid, results.style.notation));
  }
}

}  // namespace convstudy::reports
