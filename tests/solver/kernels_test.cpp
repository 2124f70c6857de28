// The tuned kernels, against the libraries that they stand in for.
#include "solver/core/dense.hpp"
#include "solver/core/simd.hpp"
#include "solver/expression/evaluator.hpp"
#include "tests/solver/fixture.hpp"

namespace convstudy::solver {
namespace {

/// With all of its digits in use.
qd_real random_number(std::mt19937& random, double size) {
  std::uniform_real_distribution<double> share(-1, 1);
  qd_real value = 0.0;
  for (int part = 0; part < 5; ++part) value += std::ldexp(size * share(random), -50 * part);
  return value;
}

TEST(Kernels, WaveSpeedsAreTheEigenvaluesAlsoWhereTheyCoincide) {
  std::mt19937 random(2);
  std::uniform_real_distribution<double> share(-1, 1);
  for (int trial = 0; trial < 300; ++trial) {
    const int m = 1 + trial % 6;
    Characteristics characteristics(m);
    std::array<std::vector<double>, 4> speeds, absolute;
    for (int lane = 0; lane < 4; ++lane) {
      // A = V diag(speeds) V^-1, where some speeds repeat.
      ComplexMatrix<double> v(m, m);
      for (Complex<double>& z : v) z.re = share(random) / m;
      for (int i = 0; i < m; ++i) {
        v(i, i).re += 1.5;
        speeds[lane].push_back(i > 0 && random() % 3 == 0 ? speeds[lane][i - 1] : share(random));
      }
      const ComplexMatrix<double> back = inverse(v);
      for (int entry = 0; entry < m * m; ++entry) {
        double sum = 0, of_sizes = 0;
        for (int l = 0; l < m; ++l) {
          sum += v(entry / m, l).re * speeds[lane][l] * back(l, entry % m).re;
          of_sizes += v(entry / m, l).re * std::abs(speeds[lane][l]) * back(l, entry % m).re;
        }
        characteristics.entries()[entry][lane] = sum;
        absolute[lane].push_back(of_sizes);
      }
    }
    const auto& range = characteristics.find_speeds();
    const Vec4d* found = characteristics.absolute();
    for (int lane = 0; lane < 4; ++lane) {
      EXPECT_NEAR(range[0][lane], std::ranges::min(speeds[lane]), 1e-8) << trial;
      EXPECT_NEAR(range[1][lane], std::ranges::max(speeds[lane]), 1e-8) << trial;
      for (int entry = 0; entry < m * m; ++entry) {
        EXPECT_NEAR(found[entry][lane], absolute[lane][entry], 1e-6) << trial;
      }
    }
  }
}

TEST(Kernels, QuadDoubleSumsAndProductsAreAsGoodAsQDs) {
  std::mt19937 random(1);
  for (int i = 0; i < 4000; ++i) {
    const qd_real a = random_number(random, 1), small = random_number(random, std::exp2(-i % 220));
    const double allowed = 4 * epsilon<qd_real>;
    EXPECT_LE(magnitude(qd_real::ieee_add(plus(a, small), -qd_real::ieee_add(a, small))), allowed);
    EXPECT_LE(magnitude(times(a, small) - qd_real::accurate_mul(a, small)),
              allowed * magnitude(a * small));
    EXPECT_LE(magnitude(times(a, small.x[0]) - a * small.x[0]), allowed * magnitude(a * small));
    // Callers read the leading part alone, so it must be right after cancellation.
    EXPECT_NEAR(leading(minus(qd_real::ieee_add(a, small), a)), leading(small),
                4 * epsilon<double> * magnitude(small) + allowed);
  }
}

TEST(Kernels, TheLargestMagnitudeMissesNoEntryAndKeepsANan) {
  for (int place = 0; place < 19; ++place) {
    Field<dd_real> field(1, 19);
    std::ranges::fill(field, dd_real(2.0));
    field(0, place) = -3.0;
    EXPECT_EQ(largest_magnitude(field), 3);
    field(0, (place + 1) % 19) = -infinity;
    field(0, place) = std::nan("");
    EXPECT_TRUE(std::isnan(largest_magnitude(field)));
  }
}

template <class T>
class BatchFunctions : public ::testing::Test {};
using WideReals = ::testing::Types<dd_real, qd_real>;
TYPED_TEST_SUITE(BatchFunctions, WideReals, );

TYPED_TEST(BatchFunctions, AgreeWithQD) {
  using T = TypeParam;
  std::mt19937 random(2);
  for (const double size : {1e-9, 1.0, 7.0, 200.0}) {
    std::vector<T> a(largest_batch), powers = a, sines = a, cosines = a;
    for (T& value : a) value = convert<T>(random_number(random, size));
    ASSERT_TRUE(batch_exp(a.data(), powers.data(), largest_batch));
    ASSERT_TRUE(batch_sine_and_cosine(a.data(), sines.data(), cosines.data(), largest_batch));
    const double allowed = 8 * epsilon<T> * std::max(size, 1.0);
    for (int i = 0; i < largest_batch; ++i) {
      const qd_real x = a[i];
      EXPECT_LE(magnitude(powers[i] / exp(x) - 1.0), allowed);
      EXPECT_LE(magnitude(sines[i] - sin(x)), allowed);
      EXPECT_LE(magnitude(cosines[i] - cos(x)), allowed);
    }
  }
  const T huge = 1e30;
  T out, other;
  EXPECT_FALSE(batch_exp(&huge, &out, 1));
  EXPECT_FALSE(batch_sine_and_cosine(&huge, &out, &other, 1));
}

}  // namespace
}  // namespace convstudy::solver
