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

CONVSTUDY_IN_KERNEL void Characteristics::multiply(int m, const Vec4d& shift) {
  for (int i = 0; i < m; ++i) {
    for (int j = 0; j < m; ++j) {
      Vec4d sum = -shift * power_.row(0)[i * m + j];
      for (int l = 0; l < m; ++l) sum += matrix_.row(0)[i * m + l] * power_.row(0)[l * m + j];
      next_.row(0)[i * m + j] = sum;
    }
  }
  std::swap(power_, next_);
}

/// That of B = A - mean, by Newton's identities from the traces of its powers. The trace of a
/// product needs no product, so only half of the powers are formed.
CONVSTUDY_IN_KERNEL void Characteristics::find_polynomial(int m, const Vec4d& mean) {
  const auto trace_of_product = [&](const Table<Vec4d>& a, const Table<Vec4d>& b, Vec4d& sum) {
    sum = Vec4d{};
    for (int i = 0; i < m; ++i) {
      for (int j = 0; j < m; ++j) sum += a.row(0)[i * m + j] * b.row(0)[j * m + i];
    }
  };
  std::copy_n(matrix_.begin(), m * m, power_.begin());
  for (int i = 0; i < m; ++i) power_.row(0)[i * m + i] -= mean;
  for (int n = 2; n <= m; ++n) {
    if (n % 2 == 1) multiply(m, mean);
    trace_of_product(power_, n % 2 == 1 ? next_ : power_, sums_[n]);
  }
  polynomial_[0] = Vec4d{} + 1;
  for (int n = 1; n <= m; ++n) {
    Vec4d sum{};
    for (int i = 2; i <= n; ++i) sum += polynomial_[n - i] * sums_[i];
    polynomial_[n] = sum * (-1.0 / n);
  }
}

/// Laguerre's method finds the outermost roots in turn, from above and from below. Those are
/// usually simple, and a multiple one in the middle is left over as the mean of the rest.
CONVSTUDY_IN_KERNEL void Characteristics::find_real_roots(int m, Vec4d& doubt) {
  constexpr int most_passes = 8;
  // Convergence is cubic, so a step of this share leaves only rounding. Roots that are closer than
  // the second share have lost digits.
  constexpr double last_step = 1e-6, least_gap = 1e-3;
  AlignedVector<Vec4d>& c = polynomial_;
  const Vec4d zero{}, squared_scale = sums_[m > 1 ? 2 : 0] * (1.0 / m);
  const auto take_root = [](Vec4d& x) {
    for (int lane = 0; lane < 4; ++lane) x[lane] = std::sqrt(x[lane]);
  };
  for (int n = m, top = 0, bottom = m - 1; n > 0; --n) {
    const double sign = (m - n) % 2 == 0 ? 1 : -1;
    const Vec4d mean = c[1] * (-1.0 / n),
                variance = n > 1 ? (c[1] * c[1] - 2 * c[2]) * (1.0 / n) - mean * mean : zero,
                noise = same_speed * same_speed * squared_scale;
    doubt = variance >= -noise ? doubt : zero + 1;
    // No root lies beyond this start (Samuelson's inequality).
    Vec4d spread = variance > noise ? static_cast<double>(n - 1) * variance : zero;
    take_root(spread);
    Vec4d x = mean + sign * spread, is_moving = n > 2 ? spread : zero;
    for (int pass = 0;
         pass < most_passes && is_moving[0] + is_moving[1] + is_moving[2] + is_moving[3] > 0;
         ++pass) {
      Vec4d p = zero + 1, slope{}, half_curvature{};
      for (int i = 1; i <= n; ++i) {
        half_curvature = half_curvature * x + slope;
        slope = slope * x + p;
        p = p * x + c[i];
      }
      Vec4d root = (n - 1.0) * ((n - 1.0) * slope * slope - 2.0 * n * p * half_curvature);
      take_root(root);
      const Vec4d step =
          is_moving > 0 ? 1.0 * n * p / (slope > 0 ? slope + root : slope - root) : zero;
      // The slope over half the curvature is at most the distance to the next root.
      doubt = is_moving > 0 && !(slope * slope > least_gap * least_gap * squared_scale *
                                                     half_curvature * half_curvature &&
                                 root >= 0)
                  ? zero + 1
                  : doubt;
      x -= step;
      is_moving = step * step > last_step * last_step * squared_scale ? is_moving : zero;
    }
    doubt += is_moving;
    speeds_[sign > 0 ? top++ : bottom--] = x;
    for (int i = 1; i < n; ++i) c[i] += x * c[i - 1];
  }
}

void Characteristics::find_by_qr(int lane) {
  ComplexMatrix<double> matrix(m_, m_);
  for (int i = 0; i < m_ * m_; ++i) matrix.row(0)[i] = {entries()[i][lane], 0};
  const bool is_finite =
      std::ranges::all_of(matrix, [](const Complex<double>& z) { return std::isfinite(z.re); });
  std::vector<Complex<double>> values =
      is_finite ? eigenvalues(matrix) : std::vector(m_, Complex<double>(NAN, 0));
  if (is_finite) std::ranges::sort(values, std::greater{}, &Complex<double>::re);
  for (int i = 0; i < m_; ++i) speeds_[i][lane] = values[i].re;
  const double radius = largest_magnitude(values), low = values.back().re, high = values[0].re;
  const bool is_real = radius <= (1 + same_speed) * std::max(-low, high);
  range_[0][lane] = is_real ? low : -radius;
  range_[1][lane] = is_real ? high : radius;
}

const std::array<Vec4d, 2>& Characteristics::find_speeds() {
  const auto find = [this](auto m) {
    Vec4d mean{}, doubt{};
    for (int i = 0; i < m; ++i) mean += matrix_(i, i) * (1.0 / m);
    find_polynomial(m, mean);
    find_real_roots(m, doubt);
    for (int i = 0; i < m; ++i) speeds_[i] += mean;
    range_[0] = speeds_[m - 1];
    range_[1] = speeds_[0];
    doubt_ = doubt;
  };
  // The kernel is half as fast again if the compiler knows the size, as for Euler's equations.
  vectorised([=, this] {
    m_ == 3   ? find(std::integral_constant<int, 3>())
    : m_ == 4 ? find(std::integral_constant<int, 4>())
              : find(m_);
  });
  for (int lane = 0; lane < 4; ++lane) {
    if (doubt_[lane] != 0) find_by_qr(lane);
  }
  return range_;
}

/// By Newton's form of the polynomial that meets |x| at the eigenvalues.
const Vec4d* Characteristics::absolute() {
  vectorised([&] {
    const Vec4d zero{}, fastest = -range_[0] > range_[1] ? -range_[0] : range_[1];
    AlignedVector<Vec4d>& differences = polynomial_;
    for (int i = 0; i < m_; ++i) differences[i] = speeds_[i] < 0 ? -speeds_[i] : speeds_[i];
    std::ranges::fill(absolute_, zero);
    std::ranges::fill(power_, zero);
    for (int i = 0; i < m_; ++i) power_(i, i) += 1;
    for (int order = 1; order <= m_; ++order) {
      for (int i = 0; i < m_ * m_; ++i) absolute_.row(0)[i] += differences[0] * power_.row(0)[i];
      if (order < m_) multiply(m_, speeds_[order - 1]);
      for (int i = 0; i + order < m_; ++i) {
        const Vec4d high = speeds_[i], low = speeds_[i + order],
                    sign = high + low > 0   ? zero + 1
                           : high + low < 0 ? zero - 1
                                            : zero;
        // On one side of zero, |x| is a line.
        differences[i] = high * low <= 0 && high - low > same_speed * fastest
                             ? (differences[i] - differences[i + 1]) / (high - low)
                         : order == 1 ? sign
                                      : zero;
      }
    }
  });
  return absolute_.row(0);
}

#define INSTANTIATE(T)                                                                 \
  template ComplexMatrix<T> product(const ComplexMatrix<T>&, const ComplexMatrix<T>&); \
  template ComplexMatrix<T> inverse(const ComplexMatrix<T>&);                          \
  template double row_norm(const ComplexMatrix<T>&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
