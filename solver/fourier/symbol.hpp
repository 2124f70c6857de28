// On a uniform periodic mesh, coefficients v e^{i j phase} in cell j evolve by v' = S v.
#pragma once

#include "solver/core/complex.hpp"
#include "solver/fourier/frozen.hpp"

namespace convstudy::solver {

/// e^{2 pi i numerator / denominator}
template <Real T>
[[nodiscard]] Complex<T> unit_root(double numerator, int denominator);

/// The symbol S, by (unknown, mode), where `shift` is e^{i phase}.
template <Real T>
[[nodiscard]] ComplexMatrix<T> symbol(const UniformScheme& scheme, const Complex<T>& shift);

/// S times these columns, without forming S.
template <Real T>
[[nodiscard]] ComplexMatrix<T> apply_symbol(const UniformScheme& scheme, const Complex<T>& shift,
                                            const ComplexMatrix<T>& columns);

/// So many waves along x and along y.
struct Wave {
  int x = 0, y = 0;
};

/// The symbols of a mesh's waves. On a rectangle, the mode in y comes last, and a symbol
/// is a sum of Kronecker products of products of the derivative's symbols.
template <Real T>
class Symbols {
 public:
  explicit Symbols(const UniformScheme& scheme);

  [[nodiscard]] ComplexMatrix<T> of(const Wave& wave);

 private:
  /// The weights of the derivatives that a term takes along each axis.
  struct Path {
    int from, to;  ///< Unknowns.
    std::array<std::vector<qd_real>, 2> weights{};

    auto operator<=>(const Path&) const = default;
  };

  const std::vector<ComplexMatrix<T>>& factors(int axis, int wave);

  const UniformScheme& scheme_;
  std::map<Path, qd_real> terms_;
  std::array<std::map<int, std::vector<ComplexMatrix<T>>>, 2> factors_;  ///< By wave, then term.
};

/// The equations' own symbol for e^{i (kappa x + mu y)}.
template <Real T>
[[nodiscard]] ComplexMatrix<T> exact_symbol(const UniformScheme& scheme, const T& kappa,
                                            double mu = 0);

/// The sum of the magnitudes of its terms.
[[nodiscard]] double size_of_terms(const UniformScheme& scheme, double kappa, double mu = 0);

}  // namespace convstudy::solver
