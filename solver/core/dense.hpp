// Complex numbers and small dense matrices. Only sources include Eigen, which is slow to compile.
#pragma once

#include <array>
#include <vector>

#include "solver/core/simd.hpp"
#include "solver/core/table.hpp"

namespace convstudy::solver {

// Complex numbers over part types that std::complex does not admit: QD's numbers, and SIMD vectors.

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

template <Real To, Real From>
Complex<To> converted(const Complex<From>& z) {
  return {convert<To>(z.re), convert<To>(z.im)};
}

template <class Part>
using ComplexMatrix = Table<Complex<Part>>;

template <Real T>
[[nodiscard]] ComplexMatrix<T> product(const ComplexMatrix<T>& a, const ComplexMatrix<T>& b);

/// By LU with pivoting. A singular matrix gives entries that are not finite.
template <Real T>
[[nodiscard]] ComplexMatrix<T> inverse(const ComplexMatrix<T>& matrix);

/// The largest row sum of |re| + |im|.
template <Real T>
[[nodiscard]] double row_norm(const ComplexMatrix<T>& matrix);

/// Returns the eigenvalues, and overwrites row i with the unit vector of value i.
std::vector<double> diagonalise_symmetric(Table<double>& matrix);

struct Eigensystem {
  std::vector<Complex<double>> values;
  ComplexMatrix<double> vectors;  ///< Column i belongs to value i.
};

[[nodiscard]] Eigensystem eigensystem(const ComplexMatrix<double>& matrix,
                                      bool with_vectors = true);

[[nodiscard]] inline std::vector<Complex<double>> eigenvalues(const ComplexMatrix<double>& matrix) {
  return eigensystem(matrix, false).values;
}

/// The wave speeds of a flux's Jacobian A, at four points side by side. They scale jumps, which are
/// themselves errors, so double suffices.
class Characteristics {
 public:
  explicit Characteristics(int m)
      : m_(m),
        matrix_(m, m),
        power_(m, m),
        next_(m, m),
        absolute_(m, m),
        speeds_(m),
        sums_(m + 1),
        polynomial_(m + 1) {}

  [[nodiscard]] int size() const { return m_; }

  /// A, to be filled in before `find_speeds`.
  Vec4d* entries() { return matrix_.row(0); }

  /// Returns the least and the greatest eigenvalue. A complex one counts by its magnitude, on both
  /// sides.
  const std::array<Vec4d, 2>& find_speeds();

  /// After that, |A|: A with each eigenvalue replaced by its magnitude.
  const Vec4d* absolute();

 private:
  void find_polynomial(int m, const Vec4d& mean);
  /// Sets a lane of `doubt` above 0 if its roots are not found to full accuracy.
  void find_real_roots(int m, Vec4d& doubt);
  void find_by_qr(int lane);
  /// power = (A - shift) power
  void multiply(int m, const Vec4d& shift);

  int m_;
  Table<Vec4d> matrix_, power_, next_, absolute_;
  AlignedVector<Vec4d> speeds_, sums_, polynomial_;  ///< The speeds descend.
  alignas(32) std::array<Vec4d, 2> range_{};
  alignas(32) Vec4d doubt_{};
};

}  // namespace convstudy::solver
