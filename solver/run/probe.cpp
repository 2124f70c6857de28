#include "solver/run/probe.hpp"

#include <fmt/format.h>

#include "solver/expression/evaluator.hpp"

namespace convstudy::solver {
namespace {

/// Evenly spread points that are not in step with any wave, by the golden ratio.
template <Real T>
std::vector<T> probe_points(const Model& model, int count) {
  std::vector<T> points;
  const T left = convert<T>(model.left), length = convert<T>(model.right - model.left);
  for (int i = 1; i <= count; ++i) {
    points.push_back(left + length * std::fmod(i * 0.6180339887498949, 1));
  }
  return points;
}

std::array<double, 3> probe_times(double final_time) { return {0, 0.382 * final_time, final_time}; }

}  // namespace

Profile profile(const Model& model, double time) {
  const std::vector<dd_real> x = probe_points<dd_real>(model, 24);
  std::vector<double> rounded_x;
  for (const dd_real& point : x) rounded_x.push_back(leading(point));
  const Table<dd_real> precise = evaluate(model.equation_terms(), x, dd_real(time));
  const Table<double> rounded = evaluate(model.equation_terms(), rounded_x, time);

  Profile result;
  for (int d = 0; d < 5; ++d) {
    for (int i = 0; i < precise.columns(); ++i) {
      const double error = magnitude(precise(d, i) - rounded(d, i));
      if (!std::isfinite(error)) continue;
      result.size[d] = std::max(result.size[d], magnitude(precise(d, i)));
      result.shared_rounding[d] = std::max(result.shared_rounding[d], error);
    }
  }
  // The term with derivative d has d + 1 rounded factors.
  double drift = magnitude(model.convection) * result.size[0] * result.size[1];
  for (int d = 1; d < 5; ++d) drift += d * magnitude(model.linear[d - 1]) * result.size[d];
  const double relative_drift = result.size[0] > 0 ? time * drift / result.size[0] : 0;
  for (int d = 0; d < 5; ++d) {
    result.shared_rounding[d] += epsilon<double> / 2 * result.size[d] * (1 + relative_drift);
  }
  return result;
}

void require_finite(const Model& model, double final_time) {
  std::vector<double> x;
  for (int i = 0; i <= 64; ++i) {
    x.push_back(leading(model.left + (model.right - model.left) * (i / 64.0)));
  }
  const auto check = [&](const Tape& tape, double t, std::string_view field) {
    const Table<double> values = evaluate(tape, x, t);
    for (int i = 0; i < values.columns(); ++i) {
      if (std::isfinite(values(0, i))) continue;
      throw std::invalid_argument(
          fmt::format("\"{}\" is not finite at x = {:g}, t = {:g}; change the expression, the "
                      "domain or the final time",
                      field, x[i], t));
    }
  };
  for (const double t : probe_times(final_time)) check(model.derivatives({{0, 0}}), t, "exact");
  if (model.initial_value) check(differentiate(*model.initial_value, {{0, 0}}), 0, "initial_value");
}

double relative_residual(const Model& model, double final_time) {
  const std::vector<dd_real> x = probe_points<dd_real>(model, 24);
  double worst = 0;
  for (const double t : probe_times(final_time)) {
    const Table<dd_real> terms = evaluate(model.equation_terms(), x, dd_real(t));
    double residual = 0, largest_term = 0;
    for (int i = 0; i < terms.columns(); ++i) {
      residual = std::max(residual, magnitude(model.apply_equation<dd_real>(terms, i)));
      largest_term = std::max({largest_term, magnitude(terms(5, i)),
                               magnitude(model.convection) * magnitude(terms(0, i) * terms(1, i))});
      for (int d = 0; d < num_variables; ++d) {
        largest_term =
            std::max(largest_term, magnitude(model.linear[d]) * magnitude(terms(d + 1, i)));
      }
    }
    if (residual > 1e-250) worst = std::max(worst, residual / largest_term);
  }
  return worst > 1e-22 ? worst : 0;
}

double periodicity_defect(const Model& model, double final_time) {
  std::vector<qd_real> x = probe_points<qd_real>(model, 2);
  x.insert(x.begin(), {model.left, model.right});
  double defect = 0;
  for (const double t : {0.0, final_time}) {
    const Table<qd_real> values = evaluate(model.equation_terms(), x, qd_real(t));
    for (int d = 0; d < model.order(); ++d) {
      const double difference = magnitude(values(d, 1) - values(d, 0));
      if (difference > 1e-50 * largest_magnitude(values)) defect = std::max(defect, difference);
    }
  }
  return defect;
}

}  // namespace convstudy::solver
