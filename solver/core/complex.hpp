// Complex numbers over part types that std::complex does not admit: QD's numbers, and SIMD vectors.
#pragma once

#include "solver/core/table.hpp"

namespace convstudy::solver {

template <class Part>
struct alignas(sizeof(Part)) Complex {
  Complex() = default;
  Complex(const Part& real, const Part& imaginary) : re(real), im(imaginary) {}
  /// Eigen writes its 0 and 1 in this way.
  explicit Complex(int real) : re(Part{} + static_cast<double>(real)) {}

  Part re{}, im{};

  Complex operator+(const Complex& b) const { return {re + b.re, im + b.im}; }
  Complex operator-(const Complex& b) const { return {re - b.re, im - b.im}; }
  Complex operator*(const Complex& b) const {
    return {re * b.re - im * b.im, re * b.im + im * b.re};
  }
  Complex operator-() const { return {-re, -im}; }
  Complex operator/(const Complex& b) const { return *this * b.inverse(); }
  Complex& operator*=(const Complex& b) { return *this = *this * b; }
  Complex& operator/=(const Complex& b) { return *this = *this / b; }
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

template <class Part>
using ComplexMatrix = Table<Complex<Part>>;

}  // namespace convstudy::solver
