#include "solver/run/probe.hpp"

#include "solver/expression/evaluator.hpp"
#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

/// Multiples of the golden ratio are evenly spread, and not in step with any wave.
double spread(int i) { return std::fmod(i * 0.6180339887498949, 1); }

constexpr int spread_points = 24, spread_times = 5;
/// A residual below this share of the largest term is the rounding of double-double.
constexpr double rounded_residual = 1e-27;

template <Real T>
std::vector<T> probe_points(const Model& model, const std::vector<double>& marks,
                            int count = spread_points) {
  std::vector<T> points(marks.begin(), marks.end());
  const T left = convert<T>(model.left), length = convert<T>(model.right - model.left);
  for (int i = 1; i <= count; ++i) points.push_back(left + length * spread(i));
  return points;
}

void add_spread_times(Marks& marks, double final_time) {
  for (int i = 0; i <= spread_times; ++i) marks[spread(i) * final_time];
  marks[final_time];
}

const Tape& derivatives_up_to(const Model& model, int highest) {
  std::vector<Partial> partials;
  for (int d = 0; d <= highest; ++d) partials.push_back({d});
  return model.derivatives(partials);
}

/// u, the speed of nonlinear convection, and each coefficient.
Tape extent_tape(const Model& model, int solution) {
  Calculus& graph = model.graph;
  int speed = Graph::zero;
  for (const Stage& stage : model.stages.list) {
    if (stage.kind != FluxKind::convective) continue;
    speed = graph.add(speed, graph.slope(stage.parts.rest, model.stages.variables[0]));
  }
  std::vector<int> outputs{solution, model.on(speed, solution)};
  for (const int coefficient : model.coefficients) {
    outputs.push_back(model.on(coefficient, solution));
  }
  return make_tape(graph, outputs);
}

void widen(Extent& extent, const Tape& tape, const std::vector<double>& x, double time) {
  const Table<double> values = evaluate(tape, x, time);
  for (int i = 0; i < values.columns(); ++i) {
    const auto finite = [&](int row) { return std::isfinite(values(row, i)); };
    if (finite(0)) extent.size = std::max(extent.size, std::abs(values(0, i)));
    if (finite(1)) {
      extent.nonlinear_speed = std::max(extent.nonlinear_speed, std::abs(values(1, i)));
    }
    for (int row = 2; row < values.rows(); ++row) {
      Extent::Range& range = extent.coefficients[row - 2];
      const double value = values(row, i);
      if (finite(row) && value < range.low) {
        range = {value, range.high, {x[i], time}, range.highest};
      }
      if (finite(row) && value > range.high) range = {range.low, value, range.lowest, {x[i], time}};
    }
  }
}

}  // namespace

Extent extent(const Model& model, double final_time, Marks marks) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  Extent result{0, std::vector<Extent::Range>(model.order() + 1, {infinity, -infinity})};
  add_spread_times(marks, final_time);
  if (model.initial_value && model.exact) {
    widen(result, extent_tape(model, model.start()), probe_points<double>(model, marks[0]), 0);
  }
  const Tape tape = extent_tape(model, model.exact.value_or(model.start()));
  for (const auto& [time, points] : marks) {
    widen(result, tape, probe_points<double>(model, points), time);
  }
  for (Extent::Range& range : result.coefficients) {
    if (range.low > range.high) range = {};
  }
  return result;
}

Profile profile(const Model& model, const Extent& extent, double time,
                const std::vector<double>& marks) {
  const std::vector<dd_real> x = probe_points<dd_real>(model, marks);
  std::vector<double> rounded_x;
  rounded_x.reserve(x.size());
  for (const dd_real& point : x) rounded_x.push_back(leading(point));
  const Tape& tape = derivatives_up_to(model, model.order());
  const Table<dd_real> precise = evaluate(tape, x, dd_real(time));
  const Table<double> rounded = evaluate(tape, rounded_x, time);

  Profile result{std::vector<double>(precise.rows()), std::vector<double>(precise.rows())};
  double drift = 0;
  for (int d = 0; d < precise.rows(); ++d) {
    for (int i = 0; i < precise.columns(); ++i) {
      const double error = magnitude(precise(d, i) - rounded(d, i));
      if (!std::isfinite(error)) continue;
      result.size[d] = std::max(result.size[d], magnitude(precise(d, i)));
      result.shared_rounding[d] = std::max(result.shared_rounding[d], error);
    }
    // The term with derivative d has d + 1 rounded factors.
    drift += std::max(d, 1) * extent.coefficients[d].size() * result.size[d];
  }
  const double relative_drift = result.size[0] > 0 ? time * drift / result.size[0] : 0;
  for (int d = 0; d < precise.rows(); ++d) {
    result.shared_rounding[d] += epsilon<double> / 2 * result.size[d] * (1 + relative_drift);
  }
  return result;
}

void require_finite(const Model& model, double final_time) {
  constexpr int intervals = 64;
  std::vector<double> x;
  for (int i = 0; i <= intervals; ++i) {
    x.push_back(leading(model.left + (model.right - model.left) * (1.0 * i / intervals)));
  }
  const auto check = [&](int function, double t, std::string_view field) {
    const Table<double> values = evaluate(make_tape(model.graph, {function}), x, t);
    for (int i = 0; i < values.columns(); ++i) {
      if (std::isfinite(values(0, i))) continue;
      refuse(
          "\"{}\" is not finite at x = {:g}, t = {:g}; change the expression, the domain or the "
          "final time",
          field, x[i], t);
    }
  };
  for (const double share : {0.0, spread(1), 1.0}) {
    if (model.exact) check(*model.exact, share * final_time, "exact");
  }
  if (model.initial_value) check(*model.initial_value, 0, "initial_value");
}

/// Closes in on the largest difference between neighbours. A young fold is too narrow to be
/// sampled.
static double steepest_place(const Tape& function, std::vector<double> x, double time) {
  constexpr int closer_looks = 4;
  std::ranges::sort(x);
  for (int look = 0; look < closer_looks; ++look) {
    const Table<double> values = evaluate(function, x, time);
    const auto rise = [&](int j) { return std::abs(values(0, j) - values(0, j - 1)); };
    int steepest = 1;
    for (int j = 2; j < values.columns(); ++j) steepest = rise(j) > rise(steepest) ? j : steepest;
    const double from = x[steepest - 1], to = x[steepest];
    for (int j = 0; j < values.columns(); ++j) {
      x[j] = std::lerp(from, to, j / (values.columns() - 1.0));
    }
  }
  return x.front();
}

std::optional<double> several_values_at(const Model& model, double time,
                                        const std::vector<double>& marks) {
  const Tape& exact = model.derivatives({{}});
  if (!exact.root) return std::nullopt;
  constexpr int places = 256, values = 200;
  std::vector<double> x = probe_points<double>(model, marks, places);
  const auto [low, high] = std::ranges::minmax(evaluate(exact, x, time));
  x.push_back(steepest_place(exact, x, time));
  std::vector<double> u(values);
  for (int j = 0; j < values; ++j) u[j] = std::lerp(low, high, j / (values - 1.0));
  Evaluator<double> definition(*exact.root, values);
  Table<double> g(2, values);
  for (const double place : x) {
    const std::vector<double> here(values, place);
    const double* const inputs[] = {here.data(), here.data(), u.data()};
    definition.evaluate(inputs, time, g);
    // u - g rises through its root, unless there is another.
    for (int j = 1; j < values; ++j) {
      if (u[j - 1] > g(0, j - 1) && u[j] < g(0, j) && g(1, j - 1) + g(1, j) > 2) return place;
    }
  }
  return std::nullopt;
}

Residual residual(const Model& model, double final_time, Marks marks) {
  if (!model.exact) return {};
  std::vector<int> terms{model.graph.partial(*model.exact, {0, 1})};
  for (const auto& [term, factor] : terms_of(model.graph, model.rate)) {
    terms.push_back(model.graph.scale(-factor, model.on(term, *model.exact)));
  }
  const Tape tape = make_tape(model.graph, terms);
  add_spread_times(marks, final_time);
  Residual worst;
  for (const auto& [time, points] : marks) {
    const Table<dd_real> values =
        evaluate(tape, probe_points<dd_real>(model, points), dd_real(time));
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
    worst = {std::max(worst.absolute, residual), std::max(worst.relative, residual / largest_term)};
  }
  return worst;
}

double periodicity_defect(const Model& model, double final_time) {
  std::vector<qd_real> x = probe_points<qd_real>(model, {}, 2);
  x.insert(x.begin(), {model.left, model.right});
  double defect = 0;
  for (const double t : {0.0, final_time}) {
    const Table<qd_real> values = evaluate(derivatives_up_to(model, model.order()), x, qd_real(t));
    for (int d = 0; d < model.order(); ++d) {
      const double difference = magnitude(values(d, 1) - values(d, 0));
      if (difference > 1e-50 * largest_magnitude(values)) defect = std::max(defect, difference);
    }
  }
  return defect;
}

}  // namespace convstudy::solver
