#include "solver/fourier/symbol.hpp"

#include <algorithm>
#include <utility>

#include "solver/core/dense.hpp"
#include "solver/expression/evaluator.hpp"

namespace convstudy::solver {
namespace {

using Number = Complex<double>;

Number nearest_to(const std::vector<Number>& values, const Number& target) {
  return *std::ranges::min_element(values, {},
                                   [&](const Number& z) { return magnitude(z - target); });
}

/// Newton's method on (S - z) v = 0, with the largest entry of v held fixed. Only the residual
/// needs the precision T. The Jacobian may be in a `Lower` one, unless another eigenvalue is near.
template <Real T, Real Lower>
std::optional<EigenvalueError> refined_error(const UniformScheme& scheme, double waves,
                                             Number start) {
  constexpr int most_passes = 14;
  constexpr double sharp = 1e-7, slow = 1e-3;
  const Complex<T> shift = unit_root<T>(waves, scheme.cells);
  const Complex<T> exact =
      exact_symbol(scheme, twice(pi<T>()) * waves / convert<T>(scheme.length))(0, 0);
  const ComplexMatrix<Lower> matrix = symbol(scheme, Shifts<Lower>{converted<Lower>(shift)});
  const double noise = epsilon<T> * row_norm(matrix);
  const int n = matrix.rows();
  Complex<T> error = converted<T>(start);
  const auto shifted = [&](double offset) {
    ComplexMatrix<Lower> result = matrix;
    for (int i = 0; i < n; ++i) {
      result(i, i) -= converted<Lower>(exact + error) + Complex<Lower>(0.0, offset);
    }
    return result;
  };
  // Near an eigenvalue, the resolvent's largest column is near its vector.
  ComplexMatrix<Lower> jacobian = inverse(shifted(100 * epsilon<Lower> * row_norm(matrix)));
  const auto top = static_cast<int>(
      std::ranges::max_element(jacobian, {},
                               [](const auto& z) { return magnitude(z.re) + magnitude(z.im); }) -
      jacobian.begin());
  const int fixed = top / n;
  ComplexMatrix<T> v(n, 1);
  for (int i = 0; i < n; ++i) {
    v(i, 0) = converted<T>(jacobian(i, top % n) / jacobian(fixed, top % n));
  }
  double change = 1, last_change = 1;
  for (int pass = 0; pass < most_passes; ++pass) {
    if (change > slow * last_change) {
      jacobian = shifted(0);
      for (int i = 0; i < n; ++i) jacobian(i, fixed) = -converted<Lower>(v(i, 0));
      jacobian = inverse(jacobian);
    }
    const ComplexMatrix<T> image = apply_symbol(scheme, {shift}, v);
    ComplexMatrix<Lower> residual(n, 1);
    for (int i = 0; i < n; ++i) {
      residual(i, 0) = converted<Lower>((exact + error) * v(i, 0) - image(i, 0));
    }
    ComplexMatrix<Lower> step = product(jacobian, residual);

    const Complex<T> of_value = converted<T>(std::exchange(step(fixed, 0), {}));
    error += of_value;
    for (int i = 0; i < n; ++i) v(i, 0) += converted<T>(step(i, 0));
    last_change = std::exchange(change, largest_magnitude(step));
    // A step of v may yet move the eigenvalue by the Jacobian's rounding.
    const double pending = magnitude(of_value) + epsilon<Lower> * row_norm(matrix) * change;
    if (!(pending <= sharp * magnitude(error) + noise) || pass == 0) continue;
    if (magnitude(error) < 1e6 * noise) break;
    return EigenvalueError{leading(error.re), leading(error.im)};
  }
  return std::nullopt;
}

/// The eigenvalues of one wave. A real part that is only rounding is 0.
std::vector<Number> eigenvalues_of(const ComplexMatrix<double>& matrix, bool is_system = false) {
  std::vector<Number> values = eigenvalues(matrix);
  // A system may have a multiple eigenvalue, as u_tt has at 0, and that has half of the digits.
  const double noise =
      is_system ? 10 * std::sqrt(epsilon<double> * row_norm(matrix) * largest_magnitude(values))
                : 100 * epsilon<double> * row_norm(matrix);
  for (Number& z : values) z.re = std::abs(z.re) <= noise ? 0 : z.re;
  return values;
}

/// On a rectangle, those along the axes and the diagonals.
std::vector<Wave> waves_of(const UniformScheme& scheme, const std::vector<int>& counts) {
  std::vector<Wave> waves;
  for (const int m : counts) {
    waves.push_back({m});
    if (scheme.height && m > 0) waves.insert(waves.end(), {{0, m}, {m, m}, {m, -m}});
  }
  return waves;
}

std::vector<Number> exact_eigenvalues(const UniformScheme& scheme, double kappa, double mu) {
  const ComplexMatrix<double> matrix = exact_symbol(scheme, kappa, mu);
  return matrix.rows() == 1 ? std::vector{matrix(0, 0)} : eigenvalues_of(matrix, true);
}

}  // namespace

/// Long waves are examined one by one, and short ones a few percent apart.
double own_growth(const UniformScheme& scheme) {
  const int highest = scheme.cells * (scheme.k + 1) / 2, spacing = scheme.height ? 6 : 32;
  double growth = 0;
  for (int n = 0; n <= (scheme.height ? highest : 0); n += 1 + n / spacing) {
    for (int m = 0; m <= highest; m += 1 + m / spacing) {
      for (int sign = n == 0 ? 1 : -1; sign <= 1; sign += 2) {
        for (const Number& z : exact_eigenvalues(scheme, m * scheme.fundamental(),
                                                 sign * n * scheme.fundamental(1))) {
          growth = std::max(growth, z.re);
        }
      }
    }
  }
  return growth;
}

bool can_grow(const ComplexMatrix<double>& symbol) {
  return std::ranges::any_of(eigenvalues_of(symbol), [](const Number& z) { return z.re > 0; });
}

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
  const ComplexMatrix<double> matrix =
      symbol(scheme, Shifts<double>{unit_root<double>(waves, scheme.cells)});
  const Number exact = exact_symbol(scheme, kappa)(0, 0);
  Number start = nearest_to(eigenvalues(matrix), exact) - exact;
  if (magnitude(start) < 100 * epsilon<double> * row_norm(matrix)) start = {};
  std::optional<EigenvalueError> error = refined_error<dd_real, double>(scheme, waves, start);
  if (!error) error = refined_error<qd_real, double>(scheme, waves, start);
  return error ? error : refined_error<qd_real, qd_real>(scheme, waves, start);
}

std::vector<Number> spectrum(const UniformScheme& scheme, const std::vector<int>& waves) {
  std::vector<Number> all;
  for (const Wave& wave : waves_of(scheme, waves)) {
    std::ranges::copy(eigenvalues_of(symbol<double>(scheme, wave), scheme.unknowns() > 1),
                      std::back_inserter(all));
  }
  return all;
}

Modes examine(const UniformScheme& scheme, const std::vector<int>& waves) {
  Modes modes;
  for (const Wave& wave : waves_of(scheme, waves)) {
    const double kappa = wave.x * scheme.fundamental(), mu = wave.y * scheme.fundamental(1);
    const std::vector<Number> values =
        eigenvalues_of(symbol<double>(scheme, wave), scheme.unknowns() > 1);
    // An eigenvalue that approximates an exact one may exceed it by its own error.
    std::vector<Number> physical;
    const std::vector<Number> exact = exact_eigenvalues(scheme, kappa, mu);
    for (const Number& z : exact) {
      const Number nearest = nearest_to(values, z);
      if (magnitude(nearest - z) <= 0.1 * size_of_terms(scheme, kappa, mu)) {
        physical.push_back(nearest);
      }
    }
    for (const Number& z : values) {
      modes.eigenvalues.push_back(z);
      if (!physical.empty() && magnitude(nearest_to(physical, z) - z) == 0) continue;
      modes.excess_growth = larger(z.re, modes.excess_growth);
    }
  }
  if (modes.excess_growth > 0) {
    modes.excess_growth = larger(modes.excess_growth - own_growth(scheme), 0);
  }
  return modes;
}

std::vector<double> amplitudes(const Model& model, double time) {
  constexpr int samples = 512;
  const std::vector<Number> roots = unit_roots<double>(samples);
  std::vector<double> magnitudes(samples / 2);
  AlignedVector<Number> scratch;
  // On a rectangle, along three lines in each direction.
  const int lines = model.axes() > 1 ? 6 : 1;
  for (int sample = 0; sample < lines * model.num_unknowns(); ++sample) {
    const int line = sample % lines, axis = line % 2;
    std::array<std::vector<double>, 2> along;
    for (int j = 0; j < samples; ++j) {
      along[axis].push_back(model.domain[axis].place(1.0 * j / samples));
    }
    if (lines > 1) along[1 - axis] = {model.domain[1 - axis].place(0.1 + 0.147 * line)};
    std::vector<Number> values;
    for (const double u : evaluate_at(model.tape({model.solution()[sample / lines]}),
                                      grid_of(along[0], along[1]), time)) {
      values.emplace_back(u, 0);
    }
    fourier_transform(values.data(), 1, roots, false, scratch);
    for (int m = 0; m < samples / 2; ++m) {
      magnitudes[m] = std::max(magnitudes[m], magnitude(values[m]));
    }
  }
  return magnitudes;
}

}  // namespace convstudy::solver
