#include "solver/time/radau_tableau.hpp"

#include "solver/core/dense.hpp"
#include "solver/core/legendre.hpp"
#include "solver/core/memo.hpp"

namespace convstudy::solver {
namespace {

/// M differentiates the polynomial that is 0 at time 0 and Z_j at c_j.
template <Real T>
RadauTableau<T> compute_tableau(int s) {
  using W = Wider<T>;
  std::vector<W> c = right_radau_nodes<W>(s), products = {};
  for (W& node : c) node = (node + 1.0) * 0.5;
  for (int i = 0; i < s; ++i) {
    products.push_back(c[i]);
    for (int j = 0; j < s; ++j) products[i] *= j == i ? W(1) : c[i] - c[j];
  }
  RadauTableau<T> tableau{{}, Table<T>(s, s)};
  for (int i = 0; i < s; ++i) {
    tableau.nodes.push_back(convert<T>(c[i]));
    W diagonal = 1.0 / c[i];
    for (int j = 0; j < s; ++j) {
      if (j == i) continue;
      diagonal += 1.0 / (c[i] - c[j]);
      tableau.inverse_columns(j, i) = convert<T>(products[i] / (products[j] * (c[i] - c[j])));
    }
    tableau.inverse_columns(i, i) = convert<T>(diagonal);
  }
  return tableau;
}

/// Through the stages alone: a stiff transient makes the step's start a poor guide.
Table<double> extrapolation_matrix(const std::vector<double>& c) {
  const int s = static_cast<int>(c.size());
  Table<double> matrix(s, s);
  for (int next = 0; next < s; ++next) {
    const std::vector<double> weights = lagrange_weights(c, 1 + c[next]);
    for (int old = 0; old < s; ++old) matrix(old, next) = weights[old] - (old == s - 1 ? 1 : 0);
  }
  return matrix;
}

RadauDiagonalisation compute_diagonalisation(int s) {
  const RadauTableau<double>& tableau = radau_tableau<double>(s);
  ComplexMatrix<double> matrix(s, s);
  for (int i = 0; i < s; ++i) {
    for (int j = 0; j < s; ++j) matrix(i, j).re = tableau.inverse_columns(j, i);
  }
  const Eigensystem system = eigensystem(matrix);

  RadauDiagonalisation result{{}, {s / 2, s}, {s / 2, s}, extrapolation_matrix(tableau.nodes)};
  // V is ill-conditioned, so it is inverted in double-double, with exactly conjugate columns.
  ComplexMatrix<dd_real> vectors(s, s);
  for (int e = 0; e < s; ++e) {
    if (system.values[e].im < 0) continue;
    const int pair = static_cast<int>(result.shifts.size());
    result.shifts.push_back(system.values[e]);
    for (int i = 0; i < s; ++i) {
      const Complex<double> entry = system.vectors(i, e);
      result.from_pairs(pair, i) = entry.scaled(2.0);
      vectors(i, pair) = {entry.re, entry.im};
      vectors(i, pair + s / 2) = vectors(i, pair).conjugate();
    }
  }
  const ComplexMatrix<dd_real> rows = inverse(vectors);
  for (int pair = 0; pair < s / 2; ++pair) {
    for (int i = 0; i < s; ++i) {
      result.to_pairs(pair, i) = {leading(rows(pair, i).re), leading(rows(pair, i).im)};
    }
  }
  return result;
}

}  // namespace

template <Real T>
const RadauTableau<T>& radau_tableau(int stages) {
  static Memo<int, RadauTableau<T>> tableaus;
  return tableaus.get(stages, [&] { return compute_tableau<T>(stages); });
}

const RadauDiagonalisation& radau_diagonalisation(int stages) {
  static Memo<int, RadauDiagonalisation> all;
  return all.get(stages, [&] { return compute_diagonalisation(stages); });
}

#define INSTANTIATE(T) template const RadauTableau<T>& radau_tableau<T>(int);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
