#include <memory>

#include "solver/expression/calculus.hpp"
#include "solver/inspect/data.hpp"
#include "solver/plain/names.hpp"

namespace convstudy::solver {
namespace {

/// Sizes are sampled in about so many time windows at most, and in so many panels of each.
constexpr std::size_t most_probes = 32;
/// The residual is sampled in every part, if there are no more than this.
constexpr std::size_t most_parts_of_a_residual = 4000;

struct Unreliable {
  std::string reason;
};

/// The indices of some intervals: evenly spread ones, and the narrowest.
std::vector<std::size_t> chosen_intervals(const std::vector<double>& edges, std::size_t most) {
  std::vector<std::size_t> chosen;
  std::size_t narrowest = 0;
  for (std::size_t i = 0; i + 1 < edges.size(); ++i) {
    if (i % (1 + edges.size() / most) == 0) chosen.push_back(i);
    if (edges[i + 1] - edges[i] < edges[narrowest + 1] - edges[narrowest]) narrowest = i;
  }
  if (edges.size() >= most) chosen.push_back(narrowest);
  return chosen;
}

void probe_panels(std::vector<double>& points, const Panels& panels,
                  std::size_t most = most_probes) {
  // The evenly spread points already meet each of a few panels.
  if (panels.size() <= 4) return;
  for (const std::size_t i : chosen_intervals(panels, most)) {
    points.push_back(std::lerp(panels[i], panels[i + 1], 0.4));
  }
}

std::vector<double> ends_of(const std::vector<TimeWindow>& windows) {
  std::vector<double> times{0};
  for (const TimeWindow& window : windows) times.push_back(window.end);
  return times;
}

void probe_windows(SamplePoints& probes, const std::vector<TimeWindow>& windows,
                   std::size_t most = most_probes) {
  const std::vector<double> times = ends_of(windows);
  for (const std::size_t i : chosen_intervals(times, most)) {
    probe_panels(probes[std::lerp(times[i], times[i + 1], 0.4)], windows[i].panels, most);
  }
}

Region whole(const Model& model, double start, double end) {
  Region region{leading(model.domain[0].low), leading(model.domain[0].high), start, end};
  if (model.axes() > 1) {
    std::tie(region.bottom, region.top) =
        std::pair(leading(model.domain[1].low), leading(model.domain[1].high));
  }
  return region;
}

/// If the budget does not suffice at this time, there are no panels. The attempts then disagree,
/// and the value is marked.
Panels panels_at(const Tape& function, const Model& model, double time) {
  const auto windows = survey(function, whole(model, time, time));
  return windows ? windows->front().panels : Panels();
}

class Finder {
 public:
  Finder(const Scheme& scheme, const Run& run, double budget)
      : scheme_(scheme), model_(scheme.model), run_(run), budget_(budget) {}

  DataFeatures find() && {
    add_solution();
    if (scheme_.source) add_source(scheme_.source->surveyed);
    for (const std::optional<Function>& nonlinear : scheme_.nonlinear_rates) {
      add_coefficients(nonlinear);
    }
    for (std::size_t i = 0; i < scheme_.rules.size(); ++i) {
      add_coefficients(scheme_.rules[i].nonlinear);
      for (const Function& datum : scheme_.fluxes[i].data) add_coefficients(datum);
      for (const Side side : {left_side, right_side}) {
        for (const Function& datum : scheme_.rules[i].ends[side].data) {
          add_side(datum.value.data, model_.stages.list[i].axis, side);
        }
      }
    }
    add_nonlinear_terms();
    sort_distinct(found_.times);
    sort_distinct(found_.features.of_coefficients);
    sort_distinct(found_.features.along_y);
    return std::move(found_);
  }

 private:
  std::vector<TimeWindow> windows_of(const Tape& function, const Region& region,
                                     std::string_view name) {
    std::optional<std::vector<TimeWindow>> windows = survey(function, region, budget_);
    if (!windows) {
      throw Unreliable{
          fmt::format("the features of {} are too many or too narrow to follow", name)};
    }
    for (const TimeWindow& window : *windows) {
      std::ranges::copy(window.along_y, std::back_inserter(found_.features.along_y));
      for (const Panels* edges : {&window.panels, &window.along_y}) {
        for (std::size_t i = 1; i < edges->size() && edges->front() < edges->back(); ++i) {
          found_.narrowest_panel = std::min(found_.narrowest_panel, (*edges)[i] - (*edges)[i - 1]);
        }
      }
    }
    return std::move(*windows);
  }

  void add_times(const std::vector<TimeWindow>& windows) {
    std::ranges::copy(ends_of(windows), std::back_inserter(found_.times));
  }

  void add_line(const Tape& function, double x, std::string_view name) {
    if (!uses(function, uses_t)) return;
    const std::vector<TimeWindow> windows =
        windows_of(function, {x, x, 0, run_.times.back()}, name);
    add_times(windows);
    probe_windows(found_.probes, windows);
  }

  void add_side(const Tape& data, int axis, Side side) {
    const double place = leading(model_.domain[axis].end(side));
    if (model_.axes() == 1) return add_line(data, place, "the boundary data");
    Region region = whole(model_, 0, run_.times.back());
    (axis == 0 ? region.left : region.bottom) = (axis == 0 ? region.right : region.top) = place;
    const std::vector<TimeWindow> windows = windows_of(data, region, "the boundary data");
    add_times(windows);
    for (const TimeWindow& window : windows) {
      std::ranges::copy(window.panels, std::back_inserter(found_.features.of_coefficients));
    }
  }

  void add_solution() {
    const Tape start = make_tape(model_.graph, model_.start());
    found_.features.of_initial_value =
        windows_of(start, whole(model_, 0, 0), "the initial value")[0].panels;
    probe_panels(found_.probes[0], found_.features.of_initial_value);
    if (!model_.has_exact()) {
      found_.features.of_solution = [panels = found_.features.of_initial_value](double) {
        return panels;
      };
      return;
    }
    const Tape& exact = model_.tape(model_.solution());
    auto known = std::make_shared<std::map<double, Panels>>();
    for (const double time : run_.times) {
      const Panels& panels = (*known)[time] =
          windows_of(exact, whole(model_, time, time), "the exact solution")[0].panels;
      found_.panels_of_solution =
          std::max(found_.panels_of_solution, static_cast<double>(panels.size()));
      if (panels.size() > 4 || time == run_.times.back()) probe_panels(found_.probes[time], panels);
    }
    if (several_values_at(model_, run_.times.back(), known->rbegin()->second)) {
      throw Unreliable{"the implicit exact solution has several values, since a shock has formed"};
    }
    found_.features.of_solution = [known, &exact, &model = model_](double time) {
      return known->contains(time) ? known->at(time) : panels_at(exact, model, time);
    };
  }

  void add_source(const Tape& source) {
    const auto windows = std::make_shared<const std::vector<TimeWindow>>(
        windows_of(source, whole(model_, 0, run_.times.back()), "the source"));
    add_times(*windows);
    probe_windows(found_.probes, *windows);
    for (const TimeWindow& window : *windows) {
      found_.panels_of_source +=
          static_cast<double>(window.panels.size()) / static_cast<double>(windows->size());
    }
    found_.features.of_source = [windows](double time) {
      return std::ranges::lower_bound(windows->begin(), windows->end() - 1, time, {},
                                      &TimeWindow::end)
          ->panels;
    };
    if (model_.axes() > 1 || !has_moving_jumps(source)) return;
    // Such a jump is found anew at each time, and shows in time only when it crosses a node.
    found_.features.of_source = [&source, &model = model_](double time) {
      return panels_at(source, model, time);
    };
    for (const double x : make_space<double>(model_, scheme_.weights, run_).mesh.nodes) {
      add_line(source, x, "the source");
    }
  }

  void add_coefficients(const std::optional<Function>& nonlinear) {
    if (!nonlinear || nonlinear->value.data.outputs.empty()) return;
    const Tape& data = nonlinear->value.data;
    if (has_moving_jumps(data)) {
      throw Unreliable{"a coefficient has a jump that moves, which quadrature cannot follow"};
    }
    const std::vector<TimeWindow> windows =
        windows_of(data, whole(model_, 0, run_.times.back()), "a coefficient");
    add_times(windows);
    probe_windows(found_.probes, windows);
    for (const TimeWindow& window : windows) {
      std::ranges::copy(window.panels, std::back_inserter(found_.features.of_coefficients));
    }
  }

  void add_nonlinear_terms() {
    // More would never be affordable.
    constexpr double most_parts = 1e6;
    const Sharpness sharpness = sharpness_of(model_, run_, found_.probes);
    if (!(std::ranges::max(sharpness.parts) <= most_parts)) {
      throw Unreliable{
          "a nonlinear term changes too sharply with the solution for quadrature to follow"};
    }
    for (int axis = 0; axis < model_.axes(); ++axis) {
      // As many in each cell, so that on a uniform mesh no panel straddles a node.
      const double count = run_.cells * std::ceil(sharpness.parts[axis] / run_.cells);
      Panels& panels = axis == 0 ? found_.features.of_coefficients : found_.features.along_y;
      for (int i = 0; i <= count && count > run_.cells; ++i) {
        panels.push_back(model_.domain[axis].place(i / count));
      }
    }
    const double steps = std::ceil(sharpness.parts[2]);
    for (int i = 0; i <= steps && steps > 1; ++i) {
      found_.times.push_back(run_.times.back() * (i / steps));
    }
    found_.features.narrowest_in_u = sharpness.narrowest_in_u;
    found_.is_sharp_in_u = sharpness.hides_from_samples;
  }

  const Scheme& scheme_;
  const Model& model_;
  const Run& run_;
  double budget_;
  DataFeatures found_;
};

}  // namespace

DataFeatures find_features(const Scheme& scheme, const Run& run, double budget) {
  try {
    return Finder(scheme, run, budget).find();
  } catch (const Unreliable& finding) {
    return {.unreliable_because = finding.reason};
  }
}

bool is_exponential_sum(const Graph& graph, const std::vector<int>& expressions) {
  return std::ranges::all_of(graph.nodes_of(expressions), [&](int index) {
    const Node& node = graph[index];
    if (node.a < 0) return node.op != Op::root;
    if (node.op == Op::add || node.op == Op::subtract || node.op == Op::multiply) return true;
    const bool is_entire = node.op == Op::exp || node.op == Op::sin || node.op == Op::cos ||
                           node.op == Op::sinh || node.op == Op::cosh;
    return is_entire && polynomial_degree(graph, node.a, uses_space | uses_t).value_or(2) <= 1;
  });
}

bool solves_the_equation(const Model& model) {
  for (int c = 0; c < std::ssize(model.exact); ++c) {
    const int residual =
        model.graph.subtract(model.graph.partial(model.exact[c], {0, 1}),
                             model.substitute_solution(model.unknowns[c].rate, model.exact));
    if (!is_identically_zero(model.graph, residual)) return false;
  }
  return model.has_exact();
}

Residual surveyed_residual(const Model& model, double final_time) {
  if (!model.has_exact() || solves_the_equation(model)) return {};
  std::vector<int> given = model.exact;
  for (const Rate& rate : model.stages.rates) given.push_back(model.graph.expand(rate.forcing));
  const auto windows =
      survey(make_tape(model.graph, given), whole(model, 0, final_time), survey_budget / 10);
  std::size_t parts = 0;
  for (const TimeWindow& window : windows.value_or(std::vector<TimeWindow>())) {
    parts += window.panels.size();
  }
  SamplePoints probes;
  if (windows) {
    probe_windows(probes, *windows, parts <= most_parts_of_a_residual ? parts + 2 : most_probes);
  }
  return residual(model, final_time, std::move(probes));
}

}  // namespace convstudy::solver
