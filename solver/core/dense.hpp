// Complex numbers and small dense matrices. Only sources include Eigen, which is slow to compile.
#pragma once

#include <vector>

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

// The wave speeds of a flux's Jacobian A, which has m x m entries by rows. They scale jumps, which
// are themselves errors, so double suffices.

class Characteristics {
 public:
  explicit Characteristics(int m) : m_(m) {}

  [[nodiscard]] int size() const { return m_; }

  /// The least and the greatest eigenvalue. A complex one counts by its magnitude, on both sides.
  std::pair<double, double> range(const std::vector<double>& a);

  /// |A|: A with each eigenvalue replaced by its magnitude. Valid until the next call.
  const std::vector<double>& absolute(const std::vector<double>& a);

 private:
  void find_speeds(const std::vector<double>& a);
  void find_polynomial(const std::vector<double>& a);
  bool find_real_roots();
  /// product = (A - shift) product
  void multiply(const std::vector<double>& a, double shift);

  int m_;
  std::pair<double, double> range_;
  std::vector<double> last_, speeds_, polynomial_, product_, scratch_, absolute_;
};

}  // namespace convstudy::solver
