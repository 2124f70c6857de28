// On a uniform periodic mesh, coefficients v e^{i j phase} in cell j evolve by v' = S v. S is the
// scheme's Fourier symbol.
#pragma once

#include <optional>
#include <vector>

#include "solver/core/dense.hpp"
#include "solver/equation/scheme.hpp"
#include "solver/plain/description.hpp"
#include "solver/time/integrator.hpp"

namespace convstudy::solver {

/// The stages with constant coefficients, on a uniform periodic mesh of the model's domain.
struct UniformScheme {
  /// The terms of the discrete derivative. At each end of a cell, the flux is the mean with that
  /// end's weight, or 0 if it has none.
  struct Operator {
    std::array<std::optional<qd_real>, 2> weights{};
    bool has_volume_term = true;

    bool operator==(const Operator&) const = default;
  };
  /// An operator on a linear combination of the variables, which is first differentiated within
  /// each cell.
  struct Derivative {
    std::vector<Term> argument;
    Operator terms;
    Partial within_cells{};
  };
  /// A sum of those. It is empty if u_t does not need the stage.
  struct Stage {
    std::vector<Derivative> parts;
    int axis = 0;
  };

  std::vector<Stage> stages;
  std::vector<std::vector<Term>> rates;  ///< For each unknown.
  qd_real length;
  int k, cells;
  std::optional<qd_real> height{};  ///< Of a rectangle.
  double top_inverse_mass = 2 * k + 1;

  [[nodiscard]] int unknowns() const { return static_cast<int>(rates.size()); }
  /// The wavenumber of the longest periodic wave.
  [[nodiscard]] double fundamental(int axis = 0) const {
    return 2 * pi<double>() / leading(axis == 0 ? length : height.value_or(length));
  }
  /// Along y; an interval has one of each.
  [[nodiscard]] int cells_in_y() const { return height ? cells : 1; }
  [[nodiscard]] int modes_in_y() const { return height ? k + 1 : 1; }
};

struct Place {
  double x = 0, t = 0, y = 0;
};

/// Without the terms whose coefficients vary. Several threads may share the model.
[[nodiscard]] UniformScheme uniform_scheme(const Model& model, const Run& run);

/// Those terms are frozen at their values on the solution at `place`, if there is one.
[[nodiscard]] UniformScheme uniform_scheme(const Scheme& scheme, int k, int cells,
                                           std::optional<Place> place = {});

/// What stands for the parts of a scheme that vary.
struct Freezer {
  /// For the function of a variable: a stage's argument, or an unknown's rate.
  std::function<std::vector<Term>(const Combination& function, int variable)> terms;
  /// For a typed flux. Without this, one that varies is left out.
  std::function<std::vector<TraceSlope<qd_real>>(int stage, const Table<qd_real>& jacobian)>
      slopes{};
};
[[nodiscard]] UniformScheme frozen_scheme(const Model& model, const std::vector<FaceFlux>& fluxes,
                                          const std::optional<PointRule>& quadrature, int k,
                                          int cells, Part part, const Freezer& freeze);

/// e^{2 pi i numerator / denominator}
template <Real T>
[[nodiscard]] Complex<T> unit_root(double numerator, int denominator);

/// e^{i phase} from one cell to the next, along x and along y.
template <Real T>
using Shifts = std::array<Complex<T>, 2>;

/// S times these columns, without forming S. Rows are by (unknown, mode in x, mode in y).
template <Real T>
[[nodiscard]] ComplexMatrix<T> apply_symbol(const UniformScheme& scheme, const Shifts<T>& shifts,
                                            ComplexMatrix<T> columns);

template <Real T>
ComplexMatrix<T> symbol(const UniformScheme& scheme, const Shifts<T>& shifts) {
  const int n = scheme.unknowns() * (scheme.k + 1) * scheme.modes_in_y();
  ComplexMatrix<T> identity(n, n);
  for (int m = 0; m < n; ++m) identity(m, m).re = 1;
  return apply_symbol(scheme, shifts, std::move(identity));
}

/// So many waves along x and along y.
struct Wave {
  int x = 0, y = 0;
};

template <Real T>
ComplexMatrix<T> symbol(const UniformScheme& scheme, const Wave& wave) {
  return symbol(scheme,
                Shifts<T>{unit_root<T>(wave.x, scheme.cells), unit_root<T>(wave.y, scheme.cells)});
}

/// The equations' own symbol for e^{i (kappa x + mu y)}.
template <Real T>
[[nodiscard]] ComplexMatrix<T> exact_symbol(const UniformScheme& scheme, const T& kappa,
                                            double mu = 0);

/// The sum of the magnitudes of its terms.
[[nodiscard]] double size_of_terms(const UniformScheme& scheme, double kappa, double mu = 0);

/// For the wave e^{i kappa x}, to six digits or more; nothing if even quad-double cannot tell.
[[nodiscard]] std::optional<EigenvalueError> eigenvalue_error(const UniformScheme& scheme,
                                                              double kappa);

/// The mesh's waves up to the `highest`, or if they are more than 2 * `each`, so many of the
/// longest and so many spread over the rest.
[[nodiscard]] std::vector<int> waves_to_examine(int highest, int each = 32);

[[nodiscard]] bool can_grow(const ComplexMatrix<double>& symbol);

/// The eigenvalues of these waves, on a rectangle along its axes and diagonals. A real part that is
/// only rounding is 0.
[[nodiscard]] std::vector<Complex<double>> spectrum(const UniformScheme& scheme,
                                                    const std::vector<int>& waves);

/// The equation's own fastest growth on this mesh, or 0.
[[nodiscard]] double own_growth(const UniformScheme& scheme);

struct Modes {
  std::vector<Complex<double>> eigenvalues;
  /// By how much a mode outgrows the equation, beyond discretisation error; 0 if the scheme is
  /// stable.
  double excess_growth = 0;
};

[[nodiscard]] Modes examine(const UniformScheme& scheme, const std::vector<int>& waves);

/// The magnitudes of the waves 0 to 255 in the solution at a time.
[[nodiscard]] std::vector<double> amplitudes(const Model& model, double time);

// The discrete Fourier transform for any length. No library takes these scalars: QD's numbers, and
// vectors of four shifts.

/// e^{2 pi i j / n} for j = 0..n-1.
template <Real T>
std::vector<Complex<T>> unit_roots(int n) {
  std::vector<Complex<T>> roots(n);
  for (int j = 0; j < n; ++j) roots[j] = 2 * j <= n ? unit_root<T>(j, n) : roots[n - j].conjugate();
  return roots;
}

/// Overwrites x with y_m = the sum of x_j e^{-2 pi i j m / n}, or with the conjugate exponent if it
/// goes `back`. Each x_j is `batch` numbers, and `roots` are the n `unit_roots`. It is split by the
/// prime factors of n, in Stockham's order.
template <class Part, Real T>
void fourier_transform(Complex<Part>* x, int batch, const std::vector<Complex<T>>& roots, bool back,
                       AlignedVector<Complex<Part>>& scratch) {
  const auto n = std::ssize(roots);
  scratch.resize(n * batch);
  const auto turned = [&](std::ptrdiff_t power) {
    return back ? roots[power] : roots[power].conjugate();
  };
  const auto by = [](const Complex<Part>& z, const Complex<T>& w) {
    return Complex<Part>(z.re * w.re - z.im * w.im, z.re * w.im + z.im * w.re);
  };
  Complex<Part>*from = x, *to = scratch.data();
  for (std::ptrdiff_t left = n, done = 1, factor = 2; left > 1;
       left /= factor, done *= factor, std::swap(from, to)) {
    while (left % factor != 0) ++factor;
    const std::ptrdiff_t parts = left / factor, run = done * batch;
    for (std::ptrdiff_t p = 0; p < parts; ++p) {
      const Complex<Part>* in = from + p * run;
      Complex<Part>* out = to + factor * p * run;
      if (factor == 2) {
        const Complex<T> w = turned(p * done);
        for (std::ptrdiff_t i = 0; i < run; ++i) {
          const Complex<Part> a = in[i], b = in[parts * run + i];
          out[i] = a + b;
          out[run + i] = by(a - b, w);
        }
        continue;
      }
      std::fill_n(out, factor * run, Complex<Part>());
      for (std::ptrdiff_t pair = 0; pair < factor * factor; ++pair) {
        const std::ptrdiff_t m = pair / factor, j = pair % factor;
        const Complex<T> w = turned(m * (p + j * parts) * done % n);
        for (std::ptrdiff_t i = 0; i < run; ++i) out[m * run + i] += by(in[j * parts * run + i], w);
      }
    }
  }
  if (from != x) std::copy_n(from, n * batch, x);
}

}  // namespace convstudy::solver
