// The QR algorithm for eigenvalues alone. A flux map asks for 100,000 tiny spectra, on which Eigen
// takes three times as long, since it completes the Schur form.
#include <complex>

#include "solver/core/dense.hpp"

namespace convstudy::solver {
namespace {

using Entry = Complex<double>;

/// An eigenvalue takes about three sweeps. Eigen has the shifts that break a cycle.
constexpr int most_sweeps = 30;

double size_of(const Entry& z) { return std::abs(z.re) + std::abs(z.im); }

/// The unitary matrix [conj(c) conj(s); -s c].
struct Rotation {
  Entry c{1}, s{};

  /// The one that turns (a, b) into (r, 0).
  static Rotation clearing(const Entry& a, const Entry& b) {
    const double square = a.re * a.re + a.im * a.im + b.re * b.re + b.im * b.im;
    if (square < std::numeric_limits<double>::min()) return {};
    const double scale = 1 / std::sqrt(square);
    return {a.scaled(scale), b.scaled(scale)};
  }

  void turn_rows(Entry* upper, Entry* lower, int first, int last) const {
    for (int j = first; j <= last; ++j) {
      const Entry a = upper[j], b = lower[j];
      upper[j] = c.conjugate() * a + s.conjugate() * b;
      lower[j] = c * b - s * a;
    }
  }

  void turn_columns(ComplexMatrix<double>& h, int left, int right, int first, int last) const {
    for (int i = first; i <= last; ++i) {
      const Entry a = h(i, left), b = h(i, right);
      h(i, left) = a * c + b * s;
      h(i, right) = b * c.conjugate() - a * s.conjugate();
    }
  }
};

void reduce_to_hessenberg(ComplexMatrix<double>& h) {
  const int last = h.rows() - 1;
  for (int j = 0; j + 2 <= last; ++j) {
    for (int i = j + 2; i <= last; ++i) {
      const Rotation rotation = Rotation::clearing(h(j + 1, j), h(i, j));
      rotation.turn_rows(h.row(j + 1), h.row(i), j, last);
      rotation.turn_columns(h, j + 1, i, 0, last);
      h(i, j) = {};
    }
  }
}

/// The eigenvalue of the 2 x 2 block that ends in row i which is nearer to its last entry.
Entry wilkinson_shift(const ComplexMatrix<double>& h, int i) {
  const Entry half = (h(i - 1, i - 1) - h(i, i)).scaled(0.5), across = h(i - 1, i) * h(i, i - 1),
              square = half * half + across;
  const std::complex<double> root = std::sqrt(std::complex(square.re, square.im));
  const double sign = root.real() * half.re + root.imag() * half.im < 0 ? -1 : 1;
  const Entry larger_root = half + Entry(root.real(), root.imag()).scaled(sign);
  return size_of(larger_root) == 0 ? h(i, i) : h(i, i) - across / larger_root;
}

/// One shifted QR step on the rows and columns from `first` to `last`, by chasing the bulge.
void sweep(ComplexMatrix<double>& h, int first, int last) {
  for (int i = first; i < last; ++i) {
    const Rotation rotation =
        i == first ? Rotation::clearing(h(i, i) - wilkinson_shift(h, last), h(i + 1, i))
                   : Rotation::clearing(h(i, i - 1), h(i + 1, i - 1));
    rotation.turn_rows(h.row(i), h.row(i + 1), std::max(first, i - 1), last);
    if (i > first) h(i + 1, i - 1) = {};
    rotation.turn_columns(h, i, i + 1, first, std::min(i + 2, last));
  }
}

}  // namespace

std::vector<Complex<double>> eigenvalues(const ComplexMatrix<double>& matrix) {
  // Scaled by a power of 2, so that no square overflows.
  const double norm = row_norm(matrix);
  if (!std::isnormal(norm)) return eigensystem(matrix).values;
  const double unit = std::ldexp(1.0, std::ilogb(norm));
  ComplexMatrix<double> h = matrix;
  for (Entry& z : h) z = z.scaled(1 / unit);
  reduce_to_hessenberg(h);
  const auto splits_above = [&](int i) {
    const double beside = size_of(h(i - 1, i - 1)) + size_of(h(i, i)) + epsilon<double>;
    return size_of(h(i, i - 1)) <= epsilon<double> * beside;
  };
  std::vector<Entry> values(h.rows());
  for (int last = h.rows() - 1, sweeps = 0; last >= 0;) {
    int first = last;
    while (first > 0 && !splits_above(first)) --first;
    if (first > 0) h(first, first - 1) = {};
    if (first == last) {
      values[last] = h(last, last).scaled(unit);
      --last;
      sweeps = 0;
    } else if (++sweeps > most_sweeps) {
      return eigensystem(matrix).values;
    } else {
      sweep(h, first, last);
    }
  }
  return values;
}

}  // namespace convstudy::solver
