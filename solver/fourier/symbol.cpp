#include "solver/fourier/symbol.hpp"

#include "solver/core/derivative_formula.hpp"
#include "solver/expression/elementary.hpp"

namespace convstudy::solver {
namespace {

/// Runs the stages on `u`. add(sum, coefficient, v) adds a term, and derive(g, stage) is D.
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
  for (const UniformScheme::Stage& stage : scheme.stages) {
    const std::vector<Term>& argument = stage.argument;
    const bool is_plain = argument.size() == 1 && argument[0].coefficient == 1.0;
    variables.push_back(argument.empty() ? zero
                        : is_plain       ? derive(variables[argument[0].variable], stage)
                                         : derive(combine(argument), stage));
  }
  return combine(scheme.rate);
}

/// The symbol of D_w times v, column by column: each is a cell whose neighbours are its multiples.
template <Real T>
ComplexMatrix<T> differentiate_columns(const ComplexMatrix<T>& v, const T& w,
                                       const T& inverse_width, const Complex<T>& shift) {
  const int n = v.rows();
  ComplexMatrix<T> out(n, v.columns());
  for (int column = 0; column < v.columns(); ++column) {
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

template <Real T>
ComplexMatrix<T> identity(int n) {
  ComplexMatrix<T> matrix(n, n);
  for (int m = 0; m < n; ++m) matrix(m, m).re = 1;
  return matrix;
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
  return apply_symbol(scheme, shift, identity<T>(scheme.k + 1));
}

template <Real T>
ComplexMatrix<T> apply_symbol(const UniformScheme& scheme, const Complex<T>& shift,
                              const ComplexMatrix<T>& columns) {
  using Matrix = ComplexMatrix<T>;
  const T inverse_width = double(scheme.cells) / convert<T>(scheme.length);
  return run_stages(
      scheme, columns, Matrix(columns.rows(), columns.columns()),
      [](Matrix& sum, const qd_real& factor, const Matrix& v) {
        const Addend<T> term[] = {{&v(0, 0).re, convert<T>(factor)}};
        weighted_sum<T>(&sum(0, 0).re, term, &sum(0, 0).re, 2 * sum.size());
      },
      [&](const Matrix& g, const UniformScheme::Stage& stage) {
        return differentiate_columns(g, convert<T>(stage.weight), inverse_width, shift);
      });
}

template <Real T>
Symbols<T>::Symbols(const UniformScheme& scheme) : scheme_(scheme) {
  using Terms = std::map<Path, qd_real>;
  if (!scheme.height) return;
  terms_ = run_stages(
      scheme, Terms{{Path(), 1.0}}, Terms(),
      [](Terms& sum, const qd_real& factor, const Terms& v) {
        for (const auto& [path, weight] : v) sum[path] += factor * weight;
      },
      [&](const Terms& g, const UniformScheme::Stage& stage) {
        Terms longer;
        for (const auto& term : g) {
          Path path = term.first;
          path[stage.axis].push_back(static_cast<int>(&stage - scheme.stages.data()));
          longer[path] = term.second;
        }
        return longer;
      });
}

template <Real T>
const std::vector<ComplexMatrix<T>>& Symbols<T>::factors(int axis, int wave) {
  std::vector<ComplexMatrix<T>>& matrices = factors_[axis][wave];
  if (!matrices.empty()) return matrices;
  const Complex<T> shift = unit_root<T>(wave, scheme_.cells);
  const T inverse_width =
      double(scheme_.cells) / convert<T>(axis == 0 ? scheme_.length : scheme_.height.value_or(1.0));
  for (const auto& [path, weight] : terms_) {
    ComplexMatrix<T> matrix = identity<T>(scheme_.k + 1);
    for (const int stage : path[axis]) {
      matrix = differentiate_columns(matrix, convert<T>(scheme_.stages[stage].weight),
                                     inverse_width, shift);
    }
    for (Complex<T>& z : matrix) z = axis == 0 ? z.scaled(convert<T>(weight)) : z;
    matrices.push_back(std::move(matrix));
  }
  return matrices;
}

template <Real T>
ComplexMatrix<T> Symbols<T>::of(const Wave& wave) {
  if (!scheme_.height) return symbol(scheme_, unit_root<T>(wave.x, scheme_.cells));
  const int n = scheme_.k + 1;
  const auto &in_x = factors(0, wave.x), &in_y = factors(1, wave.y);
  ComplexMatrix<T> sum(n * n, n * n);
  for (std::size_t term = 0; term < in_x.size(); ++term) {
    for (int entry = 0; entry < n * n; ++entry) {
      const Complex<T> a = in_x[term].row(0)[entry];
      if (a.re == 0.0 && a.im == 0.0) continue;
      for (int i = 0; i < n; ++i) {
        Complex<T>* row = &sum(entry / n * n + i, entry % n * n);
        for (int j = 0; j < n; ++j) row[j] += a * in_y[term](i, j);
      }
    }
  }
  return sum;
}

template <Real T>
Complex<T> exact_eigenvalue(const UniformScheme& scheme, const T& kappa, double mu) {
  using Number = Complex<T>;
  return run_stages(
      scheme, Number(1), Number(),
      [](Number& sum, const qd_real& factor, const Number& v) {
        sum += v.scaled(convert<T>(factor));
      },
      [&](const Number& g, const UniformScheme::Stage& stage) {
        return g * Number(T(0), stage.axis == 0 ? kappa : T(mu));
      });
}

double size_of_terms(const UniformScheme& scheme, double kappa, double mu) {
  return run_stages(
      scheme, 1.0, 0.0,
      [](double& sum, const qd_real& factor, double v) { sum += magnitude(factor) * v; },
      [&](double g, const UniformScheme::Stage& stage) {
        return g * std::abs(stage.axis == 0 ? kappa : mu);
      });
}

#define INSTANTIATE(T)                                                            \
  template Complex<T> unit_root<T>(double, int);                                  \
  template ComplexMatrix<T> symbol(const UniformScheme&, const Complex<T>&);      \
  template Complex<T> exact_eigenvalue(const UniformScheme&, const T&, double);   \
  template ComplexMatrix<T> apply_symbol(const UniformScheme&, const Complex<T>&, \
                                         const ComplexMatrix<T>&);                \
  template class Symbols<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
