#include <numbers>

#include "solver/expression/evaluator.hpp"
#include "solver/inspect/data.hpp"
#include "solver/plain/names.hpp"

namespace convstudy::solver {
namespace {

/// Multiples of the golden ratio are evenly spread, and not in step with any wave.
double spread(int i) { return std::fmod(i * 0.6180339887498949, 1); }

constexpr int spread_points = 24, spread_times = 5;
/// A residual below this share of the largest term is the rounding of double-double.
constexpr double rounded_residual = 1e-27;

/// A rectangle has more points, spread in y by another irrational.
template <Real T>
Points<T> probe_points(const Model& model, const std::vector<double>& probes,
                       int count = spread_points) {
  Points<T> points(std::vector<T>(probes.begin(), probes.end()));
  const auto at = [&](int axis, double share) {
    return convert<T>(model.domain[axis].low) +
           convert<T>(model.domain[axis].high - model.domain[axis].low) * share;
  };
  for (int i = 1; i <= count * (model.axes() > 1 ? 3 : 1); ++i) {
    points.x.push_back(at(0, spread(i)));
  }
  for (int i = 1; i <= points.size() && model.axes() > 1; ++i) {
    points.y.push_back(at(1, std::fmod(i * std::numbers::sqrt2, 1)));
  }
  return points;
}

void add_spread_times(SamplePoints& probes, double final_time) {
  for (int i = 0; i <= spread_times; ++i) probes[spread(i) * final_time];
  probes[final_time];
}

/// Along x, and then along any y.
const Tape& derivatives_up_to(const Model& model, int highest) {
  std::vector<Partial> partials;
  for (int axis = 0; axis < model.axes(); ++axis) {
    for (int d = 0; d <= highest; ++d) partials.push_back(along(axis, d));
  }
  return model.tape(model.derivatives(partials));
}

/// Widens the ranges of some functions by their values at one time.
void include(std::vector<Extent::Range>& ranges, const Tape& functions,
             const Points<double>& points, double time, double share_of_mean) {
  const Table<double> values = evaluate_at(functions, points, time);
  for (int row = 0; row < values.rows(); ++row) {
    for (int i = 0; i < points.size(); ++i) {
      const double value = values(row, i);
      const Place place{points.x[i], time, points.y.empty() ? 0 : points.y[i]};
      if (!std::isfinite(value)) continue;
      ranges[row].include({value, value, place, place});
      ranges[row].mean += value * share_of_mean / points.size();
    }
  }
}

/// The speeds of nonlinear convection along x and y, the unknowns, and the coefficients of each
/// direction.
Expressions functions_of_extent(const Model& model, const Expressions& solution) {
  Expressions functions(2, Graph::zero);
  for (const Stage& stage : model.stages.list) {
    if (stage.kind != FluxKind::convective) continue;
    const int speed = model.graph.slope(stage.parts.nonlinear, model.stages.variables[0]);
    functions[stage.axis] =
        model.graph.add(functions[stage.axis], model.substitute_solution(speed, solution));
  }
  functions.insert(functions.end(), solution.begin(), solution.end());
  for (const std::vector<Expressions>& matrices : model.coefficients) {
    for (const Expressions& entries : matrices) {
      for (const int entry : entries) {
        functions.push_back(model.substitute_solution(entry, solution));
      }
    }
  }
  return functions;
}

/// The most by which an unknown's initial value differs from its data, or from the other end.
double jump_at_the_ends(const Model& model) {
  double largest = 0;
  for (int axis = 0; axis < model.axes(); ++axis) {
    const DomainAxis& span = model.domain[axis];
    const std::vector<double> ends{leading(span.low), leading(span.high)},
        other(model.axes() - 1, model.domain[model.axes() - 1 - axis].place(spread(1)));
    const auto at_ends = [&](int function) {
      return evaluate_at(model.tape({function}),
                         axis == 0 ? grid_of(ends, other) : grid_of(other, ends), 0.0);
    };
    for (int c = 0; c < model.num_unknowns(); ++c) {
      const Table<double> inner = at_ends(model.initial_value[c]);
      if (span.periodic) largest = std::max(largest, std::abs(inner(0, 0) - inner(0, 1)));
      for (const Side side : {left_side, right_side}) {
        const auto data = span.given[side].find(model.variable(c, 0));
        if (data == span.given[side].end()) continue;
        const Table<double> outer = at_ends(data->second);
        largest = std::max(largest, std::abs(inner(0, side) - outer(0, side)));
      }
    }
  }
  return largest;
}

bool starts_with_jumps(const Model& model, double size) {
  // The effect of a smaller jump is about its square, and far below any tolerance.
  constexpr double least_share = 1e-5;
  return !model.initial_value.empty() && !model.is_steady &&
         (has_switch(model.graph, model.initial_value) ||
          jump_at_the_ends(model) > least_share * size);
}

/// Closes in on the largest difference between neighbours, along one axis. A young fold is too
/// narrow to be sampled.
Place steepest_place(const Model& model, const Tape& function, std::vector<double> along, int axis,
                     double time) {
  constexpr int closer_looks = 4;
  const std::vector<double> other{model.domain[model.axes() - 1 - axis].place(spread(1))};
  std::ranges::sort(along);
  for (int look = 0; look < closer_looks; ++look) {
    const Table<double> values =
        evaluate_at(function, axis == 0 ? grid_of(along, other) : grid_of(other, along), time);
    const auto rise = [&](int j) { return std::abs(values(0, j) - values(0, j - 1)); };
    int steepest = 1;
    for (int j = 2; j < values.columns(); ++j) steepest = rise(j) > rise(steepest) ? j : steepest;
    const double from = along[steepest - 1], to = along[steepest];
    for (int j = 0; j < values.columns(); ++j) {
      along[j] = std::lerp(from, to, j / (values.columns() - 1.0));
    }
  }
  return axis == 0 ? Place{along.front(), time, other[0]} : Place{other[0], time, along.front()};
}

}  // namespace

DerivativeSizes derivative_sizes(const Model& model, const Extent& extent, double time,
                                 const std::vector<double>& probes) {
  const Points<dd_real> points = probe_points<dd_real>(model, probes);
  const Tape& tape = derivatives_up_to(model, model.order());
  const Table<dd_real> precise = evaluate_at(tape, points, dd_real(time));
  const Table<double> in_double =
      evaluate_at<double>(tape, {rounded(points.x), rounded(points.y)}, time);

  const int orders = model.order() + 1;
  DerivativeSizes result{std::vector<double>(orders), std::vector<double>(orders)};
  for (int row = 0; row < precise.rows(); ++row) {
    for (int i = 0, d = row / model.num_unknowns() % orders; i < precise.columns(); ++i) {
      const double error = magnitude(precise(row, i) - in_double(row, i));
      if (!std::isfinite(error)) continue;
      result.size[d] = std::max(result.size[d], magnitude(precise(row, i)));
      result.shared_rounding[d] = std::max(result.shared_rounding[d], error);
    }
  }
  double drift = 0;
  // The term with derivative d has d + 1 rounded factors.
  for (int d = 0; d < orders; ++d) {
    drift += model.axes() * std::max(d, 1) * extent.coefficients[d].size() * result.size[d];
  }
  const double relative_drift = result.size[0] > 0 ? time * drift / result.size[0] : 0;
  for (int d = 0; d < orders; ++d) {
    result.shared_rounding[d] += epsilon<double> / 2 * result.size[d] * (1 + relative_drift);
  }
  return result;
}

std::vector<Extent::Range> ranges_of(const Model& model, const Expressions& functions,
                                     double final_time, SamplePoints probes) {
  std::vector<Extent::Range> ranges(functions.size(), {infinity, -infinity});
  add_spread_times(probes, final_time);
  for (const auto& [time, places] : probes) {
    include(ranges, model.tape(functions), probe_points<double>(model, places), time,
            1.0 / static_cast<double>(probes.size()));
  }
  for (Extent::Range& range : ranges) range = range.low > range.high ? Extent::Range() : range;
  return ranges;
}

Extent extent(const Model& model, double final_time, SamplePoints probes) {
  const Expressions functions = functions_of_extent(model, model.solution());
  std::vector<Extent::Range> ranges = ranges_of(model, functions, final_time, probes);
  if (!model.initial_value.empty() && model.has_exact()) {
    include(ranges, model.tape(functions_of_extent(model, model.start())),
            probe_points<double>(model, probes[0]), 0, 0);
  }
  const int m = model.num_unknowns(), orders = model.order() + 1;
  Extent result{0, std::vector<Extent::Range>(orders, {infinity, -infinity}),
                ranges[0].size() + ranges[1].size()};
  for (int c = 0; c < m; ++c) result.size = std::max(result.size, ranges[2 + c].size());
  for (int i = 0; 2 + m + i < std::ssize(ranges); ++i) {
    result.coefficients[i / m / m % orders].include(ranges[2 + m + i]);
  }
  result.starts_with_jumps = starts_with_jumps(model, result.size);
  bool damping_varies = false;
  for (int d = 2; d < orders; d += 2) {
    damping_varies |= result.coefficients[d].low < result.coefficients[d].high;
  }
  if (!damping_varies || m > 1 || model.axes() > 1 || !model.has_exact()) return result;
  // Points that crowd at features would bias a mean.
  ranges = ranges_of(model, functions, final_time, {});
  for (int d = 0; d < orders; ++d) result.means.push_back(ranges[2 + m + d].mean);
  return result;
}

void require_finite(const Model& model, double final_time) {
  const Points<double> points = model.even_points(model.axes() > 1 ? 16 : 64);
  const auto check = [&](const Expressions& functions, double t, std::string_view field) {
    const Table<double> values = evaluate_at(model.tape(functions), points, t);
    for (int entry = 0; entry < values.size(); ++entry) {
      const int i = entry % values.columns();
      if (std::isfinite(values.row(0)[entry])) continue;
      refuse(
          "\"{}\" is not finite at x = {:g}{}, t = {:g}; change the expression, the domain or the "
          "final time",
          field, points.x[i], model.axes() > 1 ? fmt::format(", y = {:g}", points.y[i]) : "", t);
    }
  };
  for (const double share : {0.0, spread(1), 1.0}) {
    if (model.has_exact()) check(model.exact, share * final_time, "exact");
  }
  if (!model.initial_value.empty()) check(model.initial_value, 0, "initial_value");
}

std::optional<double> several_values_at(const Model& model, double time,
                                        const std::vector<double>& probes) {
  const Tape& exact = model.tape(model.solution());
  if (!exact.root) return std::nullopt;
  constexpr int places = 256, values = 200;
  const Points<double> points = probe_points<double>(model, probes, places);
  const auto [low, high] = std::ranges::minmax(evaluate_at(exact, points, time));
  std::vector<Place> all;
  for (int i = 0; i < points.size(); ++i) {
    all.push_back({points.x[i], time, model.axes() > 1 ? points.y[i] : 0});
  }
  for (int axis = 0; axis < model.axes(); ++axis) {
    all.push_back(steepest_place(model, exact, axis == 0 ? points.x : points.y, axis, time));
  }
  std::vector<double> u(values);
  for (int j = 0; j < values; ++j) u[j] = std::lerp(low, high, j / (values - 1.0));
  Evaluator<double> definition(*exact.root, values);
  Table<double> g(2, values);
  for (const Place& place : all) {
    const std::vector<double> x(values, place.x), y(values, place.y);
    const double* const inputs[] = {x.data(), y.data(), u.data()};
    definition.evaluate(inputs, time, g);
    // u - g rises through its root, unless there is another.
    for (int j = 1; j < values; ++j) {
      if (u[j - 1] > g(0, j - 1) && u[j] < g(0, j) && g(1, j - 1) + g(1, j) > 2) return place.x;
    }
  }
  return std::nullopt;
}

Residual residual(const Model& model, double final_time, SamplePoints probes) {
  add_spread_times(probes, final_time);
  Residual worst;
  for (int c = 0; c < std::ssize(model.exact); ++c) {
    std::vector<int> terms{model.graph.partial(model.exact[c], {0, 1})};
    for (const auto& [term, factor] : terms_of(model.graph, model.unknowns[c].rate)) {
      terms.push_back(model.graph.scale(-factor, model.substitute_solution(term, model.exact)));
    }
    for (const auto& [time, points] : probes) {
      const Table<dd_real> values =
          evaluate_at(model.tape(terms), probe_points<dd_real>(model, points), dd_real(time));
      double residual = 0, largest_term = 0;
      for (int i = 0; i < values.columns(); ++i) {
        dd_real sum = 0;
        for (int term = 0; term < values.rows(); ++term) {
          sum += values(term, i);
          largest_term = std::max(largest_term, magnitude(values(term, i)));
        }
        residual = std::max(residual, magnitude(sum));
      }
      // Near underflow, double-double loses its second half.
      if (residual < std::max(1e-250, rounded_residual * largest_term)) continue;
      worst = {std::max(worst.absolute, residual),
               std::max(worst.relative, residual / largest_term)};
    }
  }
  return worst;
}

double periodicity_defect(const Model& model, const std::vector<double>& times) {
  const Points<qd_real> inside = probe_points<qd_real>(model, {}, 2);
  const int pairs = model.axes() > 1 ? inside.size() : 1;
  double defect = 0;
  for (int axis = 0; axis < model.axes(); ++axis) {
    if (!model.domain[axis].periodic) continue;
    // Pairs of opposite points, and then some inside for the function's size.
    Points<qd_real> points;
    for (int i = 0; i < 2 * pairs + inside.size(); ++i) {
      points.x.push_back(inside.x[i / 2 % inside.size()]);
      if (model.axes() > 1) points.y.push_back(inside.y[i / 2 % inside.size()]);
      if (i < 2 * pairs) {
        (axis == 0 ? points.x : points.y).back() =
            i % 2 == 0 ? model.domain[axis].low : model.domain[axis].high;
      }
    }
    for (const double t : times) {
      const Table<qd_real> values =
          evaluate_at(derivatives_up_to(model, model.order()), points, qd_real(t));
      const double rounding = 1e-50 * largest_magnitude(values);
      for (int i = 0; i < model.variable(0, model.order()) * pairs; ++i) {
        const qd_real* ends =
            &values(model.variable(0, axis * (model.order() + 1)) + i / pairs, i % pairs * 2);
        if (magnitude(ends[1] - ends[0]) > rounding) {
          defect = std::max(defect, magnitude(ends[1] - ends[0]));
        }
      }
    }
  }
  return defect;
}

}  // namespace convstudy::solver
