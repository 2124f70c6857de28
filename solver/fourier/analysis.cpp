#include "solver/fourier/analysis.hpp"

#include <algorithm>
#include <numbers>

#include "solver/core/eigenvalues.hpp"
#include "solver/expression/evaluator.hpp"
#include "solver/fourier/transform.hpp"

namespace convstudy::solver {
namespace {

using Number = Complex<double>;

Number nearest_to(const std::vector<Number>& values, const Number& target) {
  return *std::ranges::min_element(values, {},
                                   [&](const Number& z) { return magnitude(z - target); });
}

/// Newton's method on det(z - S), whose logarithmic derivative is the trace of (z - S)^-1.
template <Real T>
std::optional<EigenvalueError> refined_error(const UniformScheme& scheme, double waves,
                                             Number start) {
  const ComplexMatrix<T> matrix = symbol(scheme, unit_root<T>(waves, scheme.cells));
  const T kappa = twice(pi<T>()) * waves / convert<T>(scheme.model.right - scheme.model.left);
  const Complex<T> exact = exact_eigenvalue(scheme.model, kappa);
  const double noise = epsilon<T> * row_norm(matrix);
  const int n = matrix.rows();
  Complex<T> error{start.re, start.im};
  for (int pass = 0; pass < 50; ++pass) {
    ComplexMatrix<T> shifted = matrix, inverse(n, n);
    for (int i = 0; i < n; ++i) {
      shifted(i, i) -= exact + error;
      inverse(i, i).re = 1;
    }
    solve_in_place(shifted, inverse);
    Complex<T> trace;
    for (int i = 0; i < n; ++i) trace += inverse(i, i);
    // An infinite trace means that the eigenvalue has been hit exactly.
    const Complex<T> step = std::isfinite(magnitude(trace)) ? trace.inverse() : Complex<T>{};
    error += step;
    if (magnitude(step) > 1e-7 * magnitude(error) + noise) continue;
    if (magnitude(error) < 1e6 * noise) break;
    return EigenvalueError{leading(error.re), leading(error.im)};
  }
  return std::nullopt;
}

/// The largest dt for which |1 + z + z^2/2 + z^3/6| <= 1 at z = dt * eigenvalue, if that is less
/// than `limit`. The region is star-shaped in the left half-plane.
double rk3_limit(Number eigenvalue, double limit) {
  eigenvalue.re = std::min(eigenvalue.re, 0.0);
  const auto is_stable = [&](double dt) {
    const Number z = eigenvalue.scaled(dt), one{1, 0};
    const Number factor = one + z * (one + z.scaled(0.5) * (one + z.scaled(1.0 / 3)));
    return factor.re * factor.re + factor.im * factor.im <= 1 + 1e-14;
  };
  const double size = magnitude(eigenvalue);
  if (size == 0 || (limit * size < 3 && is_stable(limit))) return limit;
  double low = 1.5 / size, high = 3 / size;
  for (int pass = 0; pass < 30; ++pass) {
    const double middle = (low + high) / 2;
    (is_stable(middle) ? low : high) = middle;
  }
  return std::min(low, limit);
}

std::vector<int> waves_to_examine(int cells) {
  constexpr int longest = 32;
  const int highest = cells / 2;
  std::vector<int> waves;
  for (int m = 0; m <= std::min(highest, 2 * longest); ++m) {
    const bool spread = highest > 2 * longest && m > longest;
    waves.push_back(spread ? longest + (highest - longest) * (m - longest) / longest : m);
  }
  return waves;
}

}  // namespace

double fundamental(const Model& model) { return 2 * std::numbers::pi / model.length(); }

std::optional<EigenvalueError> eigenvalue_error(const UniformScheme& scheme, double kappa) {
  double waves = kappa / fundamental(scheme.model);
  if (std::abs(waves - std::round(waves)) < 1e-9 * waves) waves = std::round(waves);
  // Start from the nearest eigenvalue, unless double cannot tell it from the exact one.
  const ComplexMatrix<double> matrix = symbol(scheme, unit_root<double>(waves, scheme.cells));
  const Number exact = exact_eigenvalue(scheme.model, kappa);
  Number start = nearest_to(eigenvalues(matrix), exact) - exact;
  if (magnitude(start) < 100 * epsilon<double> * row_norm(matrix)) start = {};
  const auto error = refined_error<dd_real>(scheme, waves, start);
  return error ? error : refined_error<qd_real>(scheme, waves, start);
}

Stability stability(const UniformScheme& scheme) {
  const Model& model = scheme.model;
  const std::vector<int> waves = waves_to_examine(scheme.cells);
  double fastest = 0;
  for (int m = 1; m <= scheme.cells * (scheme.k + 1) / 2; ++m) {
    const double growth = exact_eigenvalue(model, m * fundamental(model)).re;
    if (growth <= 0) break;  // the growing waves are the longest ones
    fastest = std::max(fastest, growth);
  }

  Stability result{true, std::numeric_limits<double>::infinity()};
  for (const int m : waves) {
    const ComplexMatrix<double> matrix = symbol(scheme, unit_root<double>(m, scheme.cells));
    const double noise = 100 * epsilon<double> * row_norm(matrix), kappa = m * fundamental(model);
    const std::vector<Number> values = eigenvalues(matrix);
    const Number exact = exact_eigenvalue(model, kappa), physical = nearest_to(values, exact);
    double terms = 0;
    for (int d = 0; d < num_variables; ++d) {
      terms += magnitude(model.linear[d]) * std::pow(kappa, d + 1);
    }
    // An eigenvalue that approximates the exact one may exceed it by its own error.
    const bool approximates = magnitude(physical - exact) < 0.1 * terms;
    for (const Number& z : values) {
      const bool excused = approximates && z.re == physical.re && z.im == physical.im;
      if (!excused && !(z.re <= fastest + noise)) result.stable = false;
      result.rk3_step = rk3_limit(z, result.rk3_step);
    }
  }
  return result;
}

double dominant_wavenumber(const Model& model) {
  constexpr int samples = 512;
  std::vector<double> x(samples);
  for (int j = 0; j < samples; ++j) x[j] = leading(model.left) + model.length() * j / samples;
  std::vector<Number> values;
  for (const double u : evaluate(model.derivatives({{0, 0}}), x, 0.0)) values.push_back({u, 0});
  const std::vector<Number> amplitudes = fourier_transform(values, unit_roots<double>(samples));
  int best = 1;
  for (int m = 2; m < samples / 2; ++m) {
    // Of equal amplitudes the longest wave is taken.
    if (magnitude(amplitudes[m]) > 1.000001 * magnitude(amplitudes[best]) + 1e-12) best = m;
  }
  return best * fundamental(model);
}

}  // namespace convstudy::solver
