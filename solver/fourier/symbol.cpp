#include "solver/fourier/symbol.hpp"

#include "solver/expression/elementary.hpp"

namespace convstudy::solver {
namespace {

/// The symbol of D_w times v, column by column.
template <Real T>
ComplexMatrix<T> differentiate_columns(const ComplexMatrix<T>& v, const T& w,
                                       const T& inverse_width, const Complex<T>& shift) {
  const int n = v.rows();
  ComplexMatrix<T> out(n, n);
  for (int column = 0; column < n; ++column) {
    Complex<T> minus, plus;
    for (int m = n - 1; m >= 0; --m) {
      minus += v(m, column);
      plus = v(m, column) - plus;
    }
    plus = plus * shift;
    const Complex<T> right = plus + (minus - plus).scaled(w), left = right * shift.conjugate();
    std::array<Complex<T>, 2> brackets{right - left, right + left};
    for (int m = 0; m < n; ++m) {
      out(m, column) = brackets[m % 2].scaled(inverse_width * (2.0 * m + 1));
      brackets[1 - m % 2] -= v(m, column) + v(m, column);
    }
  }
  return out;
}

}  // namespace

template <Real T>
Complex<T> unit_root(double numerator, int denominator) {
  Complex<T> root;
  sine_and_cosine(twice(pi<T>()) * numerator / double(denominator), root.im, root.re);
  return root;
}

template <Real T>
ComplexMatrix<T> symbol(const UniformScheme& scheme, const Complex<T>& shift) {
  const int n = scheme.k + 1;
  const Model& model = scheme.model;
  const T inverse_width = double(scheme.cells) / convert<T>(model.right - model.left);
  const auto weights = flux_weights<T>(scheme.theta, scheme.lambda);
  ComplexMatrix<T> sum(n, n), term(n, n);
  for (int m = 0; m < n; ++m) term(m, m).re = 1;
  for (int d = 0; d < model.order(); ++d) {
    term = differentiate_columns(term, weights[d], inverse_width, shift);
    const T coefficient = convert<T>(model.linear[d]);
    for (int i = 0; i < sum.size(); ++i) sum.row(0)[i] -= term.row(0)[i].scaled(coefficient);
  }
  return sum;
}

template <Real T>
Complex<T> exact_eigenvalue(const Model& model, const T& kappa) {
  Complex<T> sum, power{T(1), T(0)};
  for (const qd_real& coefficient : model.linear) {
    power = power * Complex<T>{T(0), kappa};
    sum -= power.scaled(convert<T>(coefficient));
  }
  return sum;
}

template <Real T>
double row_norm(const ComplexMatrix<T>& matrix) {
  double largest = 0;
  for (int i = 0; i < matrix.rows(); ++i) {
    double sum = 0;
    for (int j = 0; j < matrix.columns(); ++j) sum += pivot_size(matrix(i, j));
    largest = larger(largest, sum);
  }
  return largest;
}

#define INSTANTIATE(T)                                                       \
  template Complex<T> unit_root<T>(double, int);                             \
  template ComplexMatrix<T> symbol(const UniformScheme&, const Complex<T>&); \
  template Complex<T> exact_eigenvalue(const Model&, const T&);              \
  template double row_norm(const ComplexMatrix<T>&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)

}  // namespace convstudy::solver
