#include "solver/core/dense.hpp"

#include <Eigen/LU>

namespace convstudy::solver {
namespace {

template <Real T>
using Matrix = Eigen::Matrix<Complex<T>, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

template <Real T>
Eigen::Map<const Matrix<T>> view(const ComplexMatrix<T>& matrix) {
  return {matrix.row(0), matrix.rows(), matrix.columns()};
}

/// Speeds that differ by less than this share of the fastest are one multiple eigenvalue.
constexpr double same_speed = 1e-7;

}  // namespace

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

void Characteristics::multiply(const std::vector<double>& a, double shift) {
  scratch_.resize(product_.size());
  for (int i = 0; i < m_; ++i) {
    for (int j = 0; j < m_; ++j) {
      double sum = -shift * product_[i * m_ + j];
      for (int l = 0; l < m_; ++l) sum += a[i * m_ + l] * product_[l * m_ + j];
      scratch_[i * m_ + j] = sum;
    }
  }
  std::swap(product_, scratch_);
}

/// Laguerre's method, which cannot fail while all roots are real and simple. A node asks
/// for them in every pass, and the QR algorithm would take ten times as long.
bool Characteristics::find_real_roots() {
  constexpr int most_passes = 8;
  // Convergence is cubic, so a step of this share leaves only rounding. Roots that are closer than
  // the second share have lost digits.
  constexpr double last_step = 1e-6, least_gap = 1e-3;
  std::vector<double>& c = polynomial_;
  speeds_.clear();
  double scale = 0;
  for (int n = m_; n > 1; --n) {
    const double mean = -c[1] / n, variance = (c[1] * c[1] - 2 * c[2]) / n - mean * mean;
    if (!(variance > 0)) return false;
    // No root lies above this start, or for a cubic only one. Three often lie evenly, and it is
    // then the root.
    double x = mean + std::sqrt((n == 3 ? 1.5 : n - 1) * variance), step = n > 2 ? infinity : 0;
    scale = std::max(scale, std::abs(mean) + std::sqrt(variance));
    for (int pass = 0; std::abs(step) > last_step * scale; ++pass) {
      double p = 1, slope = 0, half_curvature = 0;
      for (int i = 1; i <= n; ++i) {
        half_curvature = half_curvature * x + slope;
        slope = slope * x + p;
        p = p * x + c[i];
      }
      const double radicand = (n - 1) * ((n - 1) * slope * slope - 2 * n * p * half_curvature);
      if (pass == most_passes || !(radicand > 0)) return false;
      x -= step = n * p / (slope + std::sqrt(radicand));
    }
    if (!speeds_.empty() && !(speeds_.back() - x > least_gap * scale)) return false;
    speeds_.push_back(x);
    for (int i = 1; i < n; ++i) c[i] += x * c[i - 1];
  }
  speeds_.push_back(-c[1]);
  return m_ == 1 || speeds_[m_ - 2] - speeds_[m_ - 1] > least_gap * scale;
}

/// The characteristic polynomial: by its minors, or beyond three rows by Faddeev and LeVerrier.
void Characteristics::find_polynomial(const std::vector<double>& a) {
  if (m_ == 2) {
    polynomial_ = {1, -(a[0] + a[3]), a[0] * a[3] - a[1] * a[2]};
    return;
  }
  if (m_ == 3) {
    const double minor = a[4] * a[8] - a[5] * a[7];
    polynomial_ = {
        1, -(a[0] + a[4] + a[8]), minor + a[0] * (a[4] + a[8]) - a[1] * a[3] - a[2] * a[6],
        a[1] * (a[3] * a[8] - a[5] * a[6]) - a[0] * minor - a[2] * (a[3] * a[7] - a[4] * a[6])};
    return;
  }
  polynomial_.assign(1, 1);
  product_.assign(a.size(), 0);
  for (int n = 1; n <= m_; ++n) {
    for (int i = 0; i < m_; ++i) product_[i * (m_ + 1)] += polynomial_.back();
    multiply(a, 0);
    double trace = 0;
    for (int i = 0; i < m_; ++i) trace += product_[i * (m_ + 1)];
    polynomial_.push_back(-trace / n);
  }
}

void Characteristics::find_speeds(const std::vector<double>& a) {
  if (a == last_) return;
  last_ = a;
  find_polynomial(a);
  if (find_real_roots()) {
    range_ = {speeds_.back(), speeds_.front()};
    return;
  }
  ComplexMatrix<double> matrix(m_, m_);
  std::ranges::transform(a, matrix.begin(), [](double entry) { return Complex<double>(entry, 0); });
  const bool is_finite = std::isfinite(largest_magnitude(a));
  const std::vector<Complex<double>> values =
      is_finite ? eigenvalues(matrix) : std::vector(m_, Complex<double>(NAN, 0));
  speeds_.clear();
  for (const Complex<double>& z : values) speeds_.push_back(z.re);
  if (is_finite) std::ranges::sort(speeds_, std::greater{});
  const double radius = largest_magnitude(values);
  const bool is_real = radius <= (1 + same_speed) * largest_magnitude(speeds_);
  range_ = is_real ? std::pair(speeds_.back(), speeds_.front()) : std::pair(-radius, radius);
}

std::pair<double, double> Characteristics::range(const std::vector<double>& a) {
  find_speeds(a);
  return range_;
}

/// By Newton's form of the polynomial that meets |x| at the eigenvalues.
const std::vector<double>& Characteristics::absolute(const std::vector<double>& a) {
  find_speeds(a);
  std::vector<double> differences = speeds_;
  for (double& value : differences) value = std::abs(value);
  absolute_.assign(a.size(), 0);
  product_.assign(a.size(), 0);
  for (int i = 0; i < m_; ++i) product_[i * (m_ + 1)] = 1;
  for (int order = 1; order <= m_; ++order) {
    for (std::size_t i = 0; i < a.size(); ++i) absolute_[i] += differences[0] * product_[i];
    multiply(a, speeds_[order - 1]);
    for (int i = 0; i + order < m_; ++i) {
      const double high = speeds_[i], low = speeds_[i + order];
      // On one side of zero, |x| is a line.
      const bool is_straight =
          high * low > 0 || !(high - low > same_speed * std::max(-range_.first, range_.second));
      differences[i] = !is_straight ? (differences[i] - differences[i + 1]) / (high - low)
                       : order == 1 ? double(high + low > 0) - double(high + low < 0)
                                    : 0;
    }
  }
  return absolute_;
}

#define INSTANTIATE(T)                                                                 \
  template ComplexMatrix<T> product(const ComplexMatrix<T>&, const ComplexMatrix<T>&); \
  template ComplexMatrix<T> inverse(const ComplexMatrix<T>&);                          \
  template double row_norm(const ComplexMatrix<T>&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
