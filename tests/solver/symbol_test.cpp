#include "solver/interface/analysis.hpp"
#include "tests/solver/fixture.hpp"

namespace convstudy::solver {
namespace {

double growth_rate(int k, int cells, double theta, double lambda) {
  return Analysis(wave_problem())
      .eigenvalue_error({k, cells, theta, lambda}, 1)
      .value_or(EigenvalueError{})
      .growth_rate();
}

// The values are from an independent 60-digit implementation.
TEST(Symbol, GivesTheRatesOfFigure1) {
  EXPECT_NEAR(growth_rate(2, 16, 1, 1), 1.269318e-6, 1e-12);
  EXPECT_NEAR(growth_rate(2, 16, 0.9, 0.9), 8.915908e-7, 1e-13);
  EXPECT_NEAR(growth_rate(2, 16, 0.6, 0.6), 2.673781e-7, 1e-13);
  EXPECT_NEAR(growth_rate(2, 16, 0.654, 0.577), 1.35009e-9, 1e-14);
}

TEST(Symbol, GivesTheLimitsOfRk3) {
  const Analysis problem(wave_problem());
  constexpr double limits[2][3] = {{1.939e-3, 1.143e-4, 1.304e-5}, {5.047e-4, 3.064e-5, 3.723e-6}};
  for (int k = 1; k <= 3; ++k) {
    for (const int row : {0, 1}) {
      const Stability result = problem.stability({k, 1024, 1 + 0.2 * row, 1 + 0.2 * row});
      EXPECT_TRUE(result.stable);
      EXPECT_NEAR(
          result.rk3_step / std::pow(problem.description().length / 1024, 4) / limits[row][k - 1],
          1, 5e-4);
    }
  }
}

TEST(Symbol, FindsDownwindAdvectionUnstable) {
  const Analysis problem({{0, 1}, 0, "2*pi", Boundary::periodic, "sin(x - t)"});
  EXPECT_FALSE(problem.stability({2, 16, 0.4, 1}).stable);
  EXPECT_TRUE(problem.stability({2, 16, 0.6, 1}).stable);
}

TEST(Symbol, DoesNotBlameTheSchemeForWavesThatGrowInTheEquation) {
  Problem problem = wave_problem();
  problem.equation.u_xx = 5;
  EXPECT_TRUE(Analysis(problem).stability({2, 16, 1, 1}).stable);
}

// The RMS error of a wave of amplitude 1 grows at the rate over sqrt(2). For k = 4 it is 1e-18.
TEST(Symbol, PredictsTheSlopeOfARunWithTimeSteps) {
  for (const auto& [k, cells] : {std::pair(2, 16), std::pair(4, 64)}) {
    const Solution run =
        solve(wave_problem(), {k, cells, 0.9, 0.9, {100, 200}, {Variable::u}, {"flux"}});
    ASSERT_GT(run.steps, 0);
    const double slope = (run.errors[1].value.value_or(0) - run.errors[0].value.value_or(0)) / 100;
    EXPECT_NEAR(slope * std::sqrt(2) / growth_rate(k, cells, 0.9, 0.9), 1, 1e-3) << k;
  }
}

}  // namespace
}  // namespace convstudy::solver
