// Small complex matrices over part types that std::complex and Eigen do not admit: QD's numbers,
// and SIMD vectors that hold several matrices at once.
#pragma once

#include <utility>

#include "solver/core/table.hpp"

namespace convstudy::solver {

template <class Part>
struct alignas(sizeof(Part)) Complex {
  Part re{}, im{};

  Complex operator+(const Complex& b) const { return {re + b.re, im + b.im}; }
  Complex operator-(const Complex& b) const { return {re - b.re, im - b.im}; }
  Complex operator*(const Complex& b) const {
    return {re * b.re - im * b.im, re * b.im + im * b.re};
  }
  Complex& operator+=(const Complex& b) { return *this = *this + b; }
  Complex& operator-=(const Complex& b) { return *this = *this - b; }

  template <class Factor>
  [[nodiscard]] Complex scaled(const Factor& factor) const {
    return {re * factor, im * factor};
  }
  [[nodiscard]] Complex conjugate() const { return {re, -im}; }
  [[nodiscard]] Complex inverse() const {
    const Part factor = 1.0 / (re * re + im * im);
    return {re * factor, -im * factor};
  }
};

template <Real T>
double magnitude(const Complex<T>& z) {
  return std::hypot(leading(z.re), leading(z.im));
}

/// How good a pivot z is.
template <Real T>
double pivot_size(const Complex<T>& z) {
  return magnitude(z.re) + magnitude(z.im);
}

template <class Part>
using ComplexMatrix = Table<Complex<Part>>;

template <class Part>
ComplexMatrix<Part> operator*(const ComplexMatrix<Part>& a, const ComplexMatrix<Part>& b) {
  ComplexMatrix<Part> product(a.rows(), b.columns());
  for (int i = 0; i < a.rows(); ++i) {
    for (int l = 0; l < a.columns(); ++l) {
      for (int j = 0; j < b.columns(); ++j) product(i, j) += a(i, l) * b(l, j);
    }
  }
  return product;
}

/// Overwrites b with the solution of a x = b, by elimination with row pivoting; a is destroyed.
template <class Part>
void solve_in_place(ComplexMatrix<Part>& a, ComplexMatrix<Part>& b) {
  const int n = a.rows();
  const auto subtract_row = [](ComplexMatrix<Part>& m, int to, int from, int first_column,
                               const Complex<Part>& factor) {
    for (int j = first_column; j < m.columns(); ++j) m(to, j) -= factor * m(from, j);
  };
  for (int c = 0; c < n; ++c) {
    int pivot = c;
    for (int i = c + 1; i < n; ++i) {
      if (pivot_size(a(i, c)) > pivot_size(a(pivot, c))) pivot = i;
    }
    if (pivot != c) {
      std::swap_ranges(a.row(c), a.row(c + 1), a.row(pivot));
      std::swap_ranges(b.row(c), b.row(c + 1), b.row(pivot));
    }
    a(c, c) = a(c, c).inverse();
    for (int i = c + 1; i < n; ++i) {
      if (pivot_size(a(i, c)) == 0) continue;
      const Complex<Part> factor = a(i, c) * a(c, c);
      subtract_row(a, i, c, c + 1, factor);
      subtract_row(b, i, c, 0, factor);
    }
  }
  for (int c = n - 1; c >= 0; --c) {
    for (int j = 0; j < b.columns(); ++j) b(c, j) = b(c, j) * a(c, c);
    for (int i = 0; i < c; ++i) subtract_row(b, i, c, 0, a(i, c));
  }
}

}  // namespace convstudy::solver
