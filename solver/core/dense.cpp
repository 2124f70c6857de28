#include "solver/core/dense.hpp"

#include <Eigen/LU>

#include "solver/core/sums.hpp"

namespace convstudy::solver {

/// Eigen needs these only to choose pivots, for which double and the cheapest norm serve.
template <Real T>
double abs(const Complex<T>& z) {
  return magnitude(z.re) + magnitude(z.im);
}

template <Real T>
bool operator==(const Complex<T>& a, const Complex<T>& b) {
  return a.re == b.re && a.im == b.im;
}

}  // namespace convstudy::solver

template <class T>
struct Eigen::NumTraits<convstudy::solver::Complex<T>> : GenericNumTraits<double> {
  using Real = double;
  using NonInteger = convstudy::solver::Complex<T>;
  using Literal = NonInteger;
  using Nested = NonInteger;
  enum { RequireInitialization = 1, ReadCost = 4, AddCost = 20, MulCost = 100 };
};

namespace convstudy::solver {
namespace {

template <Real T>
using Matrix = Eigen::Matrix<Complex<T>, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

template <Real T>
Eigen::Map<const Matrix<T>> view(const ComplexMatrix<T>& matrix) {
  return {matrix.row(0), matrix.rows(), matrix.columns()};
}

}  // namespace

template <Real T>
ComplexMatrix<T> product(const ComplexMatrix<T>& a, const ComplexMatrix<T>& b) {
  // The hot loop of the exponential. A row is 2n real numbers, to which a_il adds its real part
  // times row l of b, and its imaginary part times row l of i b.
  ComplexMatrix<T> c(a.rows(), b.columns()), turned = b;
  for (Complex<T>& z : turned) z = {-z.im, z.re};
  std::vector<Addend<T>> addends;
  for (int i = 0; i < a.rows(); ++i) {
    addends.clear();
    for (int l = 0; l < a.columns(); ++l) {
      addends.insert(addends.end(), {{&b(l, 0).re, a(i, l).re}, {&turned(l, 0).re, a(i, l).im}});
    }
    weighted_sum<T>(nullptr, addends, &c(i, 0).re, 2 * b.columns());
  }
  return c;
}

template <Real T>
ComplexMatrix<T> inverse(const ComplexMatrix<T>& matrix) {
  const int n = matrix.rows();
  // Eigen's blocked LU and its solve for many columns would triple this file's build time.
  const Eigen::FullPivLU<Matrix<T>> lu(view(matrix));
  ComplexMatrix<T> result(n, n);
  for (int j = 0; j < n; ++j) {
    Eigen::VectorX<Complex<T>> column = Eigen::VectorX<Complex<T>>::Zero(n);
    column[lu.permutationP().indices()[j]].re = 1;
    lu.matrixLU().template triangularView<Eigen::UnitLower>().solveInPlace(column);
    lu.matrixLU().template triangularView<Eigen::Upper>().solveInPlace(column);
    for (int i = 0; i < n; ++i) result(lu.permutationQ().indices()[i], j) = column[i];
  }
  return result;
}

template <Real T>
double row_norm(const ComplexMatrix<T>& matrix) {
  double largest = 0;
  for (int i = 0; i < matrix.rows(); ++i) {
    double sum = 0;
    for (int j = 0; j < matrix.columns(); ++j) sum += abs(matrix(i, j));
    largest = larger(largest, sum);
  }
  return largest;
}

#define INSTANTIATE(T)                                                                 \
  template ComplexMatrix<T> product(const ComplexMatrix<T>&, const ComplexMatrix<T>&); \
  template ComplexMatrix<T> inverse(const ComplexMatrix<T>&);                          \
  template double row_norm(const ComplexMatrix<T>&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
