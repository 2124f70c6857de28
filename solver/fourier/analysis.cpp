#include "solver/fourier/analysis.hpp"

#include <algorithm>
#include <numbers>

#include "solver/core/dense.hpp"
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
  const T kappa = twice(pi<T>()) * waves / convert<T>(scheme.length);
  const Complex<T> exact = exact_eigenvalue(scheme, kappa);
  const double noise = epsilon<T> * row_norm(matrix);
  const int n = matrix.rows();
  Complex<T> error{start.re, start.im};
  for (int pass = 0; pass < 50; ++pass) {
    ComplexMatrix<T> shifted = matrix;
    for (int i = 0; i < n; ++i) shifted(i, i) -= exact + error;
    const ComplexMatrix<T> resolvent = inverse(shifted);
    Complex<T> trace;
    for (int i = 0; i < n; ++i) trace += resolvent(i, i);
    // An infinite trace means that the eigenvalue has been hit exactly.
    const Complex<T> step = std::isfinite(magnitude(trace)) ? trace.inverse() : Complex<T>{};
    error += step;
    if (magnitude(step) > 1e-7 * magnitude(error) + noise) continue;
    if (magnitude(error) < 1e6 * noise) break;
    return EigenvalueError{leading(error.re), leading(error.im)};
  }
  return std::nullopt;
}

/// The eigenvalues of one wave. A real part that is only rounding is 0.
std::vector<Number> eigenvalues_of(const UniformScheme& scheme, int wave) {
  const ComplexMatrix<double> matrix = symbol(scheme, unit_root<double>(wave, scheme.cells));
  const double noise = 100 * epsilon<double> * row_norm(matrix);
  std::vector<Number> values = eigenvalues(matrix);
  for (Number& z : values) z.re = std::abs(z.re) <= noise ? 0 : z.re;
  return values;
}

}  // namespace

std::vector<int> waves_to_examine(int highest, int each) {
  std::vector<int> waves;
  for (int m = 0; m <= std::min(highest, 2 * each); ++m) {
    const bool spread = highest > 2 * each && m > each;
    waves.push_back(spread ? each + (highest - each) * (m - each) / each : m);
  }
  return waves;
}

std::optional<EigenvalueError> eigenvalue_error(const UniformScheme& scheme, double kappa) {
  double waves = kappa / scheme.fundamental();
  if (std::abs(waves - std::round(waves)) < 1e-9 * waves) waves = std::round(waves);
  // Start from the nearest eigenvalue, unless double cannot tell it from the exact one.
  const ComplexMatrix<double> matrix = symbol(scheme, unit_root<double>(waves, scheme.cells));
  const Number exact = exact_eigenvalue(scheme, kappa);
  Number start = nearest_to(eigenvalues(matrix), exact) - exact;
  if (magnitude(start) < 100 * epsilon<double> * row_norm(matrix)) start = {};
  const auto error = refined_error<dd_real>(scheme, waves, start);
  return error ? error : refined_error<qd_real>(scheme, waves, start);
}

std::vector<Number> spectrum(const UniformScheme& scheme, const std::vector<int>& waves) {
  std::vector<Number> all;
  for (const int m : waves) std::ranges::copy(eigenvalues_of(scheme, m), std::back_inserter(all));
  return all;
}

Modes examine(const UniformScheme& scheme, const std::vector<int>& waves) {
  Modes modes;
  // Long waves are looked at one by one, and short ones a few percent apart.
  for (int m = 0; m <= scheme.cells * (scheme.k + 1) / 2; m += 1 + m / 32) {
    modes.growth = std::max(modes.growth, exact_eigenvalue(scheme, m * scheme.fundamental()).re);
  }
  for (const int m : waves) {
    const double kappa = m * scheme.fundamental();
    const std::vector<Number> values = eigenvalues_of(scheme, m);
    const Number exact = exact_eigenvalue(scheme, kappa), physical = nearest_to(values, exact);
    // An eigenvalue that approximates the exact one may exceed it by its own error.
    const bool approximates = magnitude(physical - exact) <= 0.1 * size_of_terms(scheme, kappa);
    for (const Number& z : values) {
      modes.eigenvalues.push_back(z);
      if (approximates && z.re == physical.re && z.im == physical.im) continue;
      modes.excess_growth = larger(z.re - modes.growth, modes.excess_growth);
    }
  }
  return modes;
}

std::vector<double> amplitudes(const Model& model, double time) {
  constexpr int samples = 512;
  std::vector<double> x(samples), magnitudes(samples / 2);
  for (int j = 0; j < samples; ++j) x[j] = leading(model.left) + model.length() * j / samples;
  std::vector<Number> values;
  for (const double u : evaluate(model.derivatives({{}}), x, time)) values.emplace_back(u, 0);
  values = fourier_transform(values, unit_roots<double>(samples));
  for (int m = 0; m < samples / 2; ++m) magnitudes[m] = magnitude(values[m]);
  return magnitudes;
}

double dominant_wavenumber(const Model& model) {
  const std::vector<double> of_wave = amplitudes(model, 0);
  int best = 1;
  for (int m = 2; m < std::ssize(of_wave); ++m) {
    // Of equal amplitudes the longest wave is taken.
    if (of_wave[m] > 1.000001 * of_wave[best] + 1e-12) best = m;
  }
  return best * 2 * std::numbers::pi / model.length();
}

}  // namespace convstudy::solver
