#include "solver/fourier/symbol.hpp"

#include "solver/core/derivative_formula.hpp"
#include "solver/expression/elementary.hpp"

namespace convstudy::solver {
namespace {

/// Runs the stages on `u`. add(sum, coefficient, v) adds a term, and derive(g, weight) is D.
template <class Value, class Add, class Derive>
Value run_stages(const UniformScheme& scheme, const Value& u, const Value& zero, Add add,
                 Derive derive) {
  std::vector<Value> variables;
  variables.reserve(scheme.stages.size() + 1);
  variables.push_back(u);
  const auto combine = [&](const std::vector<Term>& terms) {
    Value sum = zero;
    for (const Term& term : terms) add(sum, term.coefficient, variables[term.variable]);
    return sum;
  };
  for (const auto& [argument, weight] : scheme.stages) {
    const bool is_plain = argument.size() == 1 && argument[0].coefficient == 1.0;
    variables.push_back(argument.empty() ? zero
                        : is_plain       ? derive(variables[argument[0].variable], weight)
                                         : derive(combine(argument), weight));
  }
  return combine(scheme.rate);
}

/// The symbol of D_w times v, column by column: each is a cell whose neighbours are its multiples.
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
    for_each_bracket(
        n, left, right, [&](int m) { return v(m, column); },
        [&](int m, const Complex<T>& bracket) {
          out(m, column) = bracket.scaled(inverse_width * (2.0 * m + 1));
        });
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
  using Matrix = ComplexMatrix<T>;
  const int n = scheme.k + 1;
  const T inverse_width = double(scheme.cells) / convert<T>(scheme.length);
  Matrix identity(n, n);
  for (int m = 0; m < n; ++m) identity(m, m).re = 1;
  return run_stages(
      scheme, identity, Matrix(n, n),
      [](Matrix& sum, const qd_real& factor, const Matrix& v) {
        for (int i = 0; i < sum.size(); ++i) {
          sum.row(0)[i] += v.row(0)[i].scaled(convert<T>(factor));
        }
      },
      [&](const Matrix& g, const qd_real& weight) {
        return differentiate_columns(g, convert<T>(weight), inverse_width, shift);
      });
}

template <Real T>
Complex<T> exact_eigenvalue(const UniformScheme& scheme, const T& kappa) {
  using Number = Complex<T>;
  return run_stages(
      scheme, Number(1), Number(),
      [](Number& sum, const qd_real& factor, const Number& v) {
        sum += v.scaled(convert<T>(factor));
      },
      [&](const Number& g, const qd_real& /*weight*/) { return g * Number(T(0), kappa); });
}

double size_of_terms(const UniformScheme& scheme, double kappa) {
  return run_stages(
      scheme, 1.0, 0.0,
      [](double& sum, const qd_real& factor, double v) { sum += magnitude(factor) * v; },
      [&](double g, const qd_real& /*weight*/) { return g * kappa; });
}

#define INSTANTIATE(T)                                                       \
  template Complex<T> unit_root<T>(double, int);                             \
  template ComplexMatrix<T> symbol(const UniformScheme&, const Complex<T>&); \
  template Complex<T> exact_eigenvalue(const UniformScheme&, const T&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)

}  // namespace convstudy::solver
