// Radau IIA collocation with s stages: L-stable, of order 2s - 1 and stage order s.
#pragma once

#include <vector>

#include "solver/core/complex.hpp"

namespace convstudy::solver {

template <Real T>
struct RadauTableau {
  std::vector<T> nodes;  ///< c, ascending in (0, 1]; the last is 1.
  /// The inverse M of the Butcher matrix, by (column, row). The increments Z_i = U_i - u of a step
  /// satisfy M Z = dt F.
  Table<T> inverse_columns;
};

template <Real T>
[[nodiscard]] const RadauTableau<T>& radau_tableau(int stages);

/// The Lagrange polynomials of the nodes, at x.
template <Real T>
[[nodiscard]] std::vector<T> lagrange_weights(const std::vector<T>& nodes, const T& x) {
  std::vector<T> weights(nodes.size(), T(1));
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    for (std::size_t j = 0; j < nodes.size(); ++j) {
      if (j != i) weights[i] *= (x - nodes[j]) / (nodes[i] - nodes[j]);
    }
  }
  return weights;
}

/// M = V diag(shifts) V^-1 in double, for an even s. One of each conjugate pair is kept, so a
/// real x is 2 Re(V y) for y = V^-1 x.
struct RadauDiagonalisation {
  std::vector<Complex<double>> shifts;
  ComplexMatrix<double> to_pairs;    ///< V^-1, by (pair, stage).
  ComplexMatrix<double> from_pairs;  ///< 2 V, by (pair, stage).
  /// By (old stage, new stage): a guess at the next step's increments from this step's.
  Table<double> extrapolation;
};

[[nodiscard]] const RadauDiagonalisation& radau_diagonalisation(int stages);

}  // namespace convstudy::solver
