// What `solve` promises: honest uncertainties, exact zeros, and refusals with reasons.
#include <fmt/format.h>

#include "tests/refusal.hpp"
#include "tests/solver/fixture.hpp"

namespace convstudy::solver {
namespace {

struct RandomCase {
  explicit RandomCase(int seed) {
    std::mt19937 random(seed);
    const auto pick = [&](int count) { return static_cast<int>(random() % count); };
    problem = wave_problem(static_cast<Boundary>(pick(3)));
    const bool periodic = problem.boundary == Boundary::periodic;
    const auto weight = [&] {
      return periodic && pick(4) == 0 ? 0.4 - 0.1 * pick(5) : 0.6 + 0.1 * pick(8);
    };
    run = {
        1 + pick(5),
        4 + pick(9),
        weight(),
        weight(),
        {0.1},
        {static_cast<Variable>(pick(4))},
        {"flux", "cell_average", "radau", "radau_derivative", "projection", "l2", "linf", "jump"}};
    run.method.mesh = {static_cast<MeshKind>(pick(3)), 0.25, static_cast<std::uint64_t>(seed)};
    run.method.initial = std::array{"correction", "solved", "interpolant", "ggr", "l2"}[pick(5)];
    // A short run has not yet damped the rounding of its initial data.
    if (seed % 3 == 0) run.times = {1e-3};
    if (pick(4) == 0) {
      run.k = 1 + pick(3);
      run.variables = {Variable::u};
      problem.equation.u_u_x = pick(2);
      problem.derive_source = true;
      run.method.convection_flux = ConvectionFlux::biased;
    }
  }

  Problem problem;
  convstudy::Run run;
};

class Uncertainty : public ::testing::TestWithParam<int> {};
INSTANTIATE_TEST_SUITE_P(Seeded, Uncertainty, ::testing::Range(0, 24));

TEST_P(Uncertainty, CoversTheDistanceFromQuadDouble) {
  RandomCase given(GetParam());
  given.run.method.precision = Precision::quad_double;
  const Solution reference = solve(given.problem, given.run);
  for (const Precision precision : {Precision::automatic, Precision::binary64}) {
    given.run.method.precision = precision;
    const Solution solution = solve(given.problem, given.run);
    ASSERT_EQ(solution.errors.size(), 8) << solution.message;
    for (std::size_t i = 0; i < 8; ++i) {
      const MeasuredError &error = solution.errors[i], &truth = reference.errors[i];
      ASSERT_EQ(error.value.has_value(), truth.value.has_value());
      if (!error.value || !truth.value) continue;
      EXPECT_TRUE(error.resolved || precision == Precision::binary64) << error.norm;
      EXPECT_EQ(error.resolved, error.uncertainty <= 1e-4 * *error.value);
      EXPECT_LE(std::abs(*error.value - *truth.value),
                10 * error.uncertainty + 1e-15 * *truth.value)
          << error.norm;
    }
  }
}

// Two runs in any precision would agree on a time error that they share; the exponential has none.
TEST(Solve, TheUncertaintyCoversTheTimeErrorOfRoughData) {
  Problem problem = wave_problem();
  problem.initial_value = "step(x - 2)";
  problem.breakpoints = {2};
  for (const double time : {1e-4, 1e-2, 30.0}) {
    convstudy::Run run{3, 12, 0.8, 1.2, {time}, {Variable::u, Variable::r}, {"flux", "jump"}};
    const Solution stepped = solve(problem, run);
    run.method.stepper = Stepper::fourier;
    const Solution exact = solve(problem, run);
    for (std::size_t i = 0; i < 4; ++i) {
      EXPECT_TRUE(stepped.errors[i].resolved);
      EXPECT_NEAR(stepped.errors[i].value.value_or(0), exact.errors[i].value.value_or(1),
                  10 * (stepped.errors[i].uncertainty + exact.errors[i].uncertainty));
    }
  }
}

TEST(Solve, UsesTheCheapestPrecisionThatResolves) {
  const auto precision_for = [](int k, int cells) {
    return solve(wave_problem(), {k, cells, 1, 1, {0.1}, {Variable::u}, {"flux"}}).precision;
  };
  EXPECT_EQ(precision_for(1, 16), Precision::binary64);
  EXPECT_EQ(precision_for(5, 16), Precision::double_double);
  EXPECT_EQ(precision_for(9, 16), Precision::quad_double);
}

TEST(Solve, APolynomialOfDegreeKIsExact) {
  const Problem problem{{0, 1, -1, 0, 1}, -1, 2, Boundary::dirichlet, "x^2*exp(t) - x"};
  for (const MeasuredError& error :
       solve(problem, {2, 5, 0.8, 1.2, {0.1}, {Variable::u, Variable::q}, {"l2", "flux"}}).errors) {
    EXPECT_TRUE(error.exact);
    EXPECT_EQ(error.value, 0.0);
  }
  EXPECT_FALSE(solve(problem, {1, 5}).errors[0].exact);
}

TEST(Solve, AnErrorBelowRoundOffIsNotCalledExact) {
  convstudy::Run run{8, 32, 1, 1, {0.1}, {Variable::u}, {"flux"}};
  run.method.precision = Precision::binary64;
  const MeasuredError error = solve(wave_problem(), run).errors[0];
  EXPECT_FALSE(error.exact);
  EXPECT_FALSE(error.resolved);
}

TEST(Solve, TheMaximumAndTheJumpsAreThoseOfTheCoefficients) {
  const Solution solution =
      solve(wave_problem(), {1, 8, 0.8, 1.2, {0.1}, {Variable::u}, {"linf", "jump"}});
  double largest = 0, squares = 0;
  for (std::size_t j = 0; j < 8; ++j) {
    const std::vector<double>&modes = solution.coefficients[j],
          &next = solution.coefficients[(j + 1) % 8];
    squares += std::pow(next[0] - next[1] - modes[0] - modes[1], 2);
    for (int i = 0; i <= 1000; ++i) {
      const double x = std::lerp(solution.nodes[j], solution.nodes[j + 1], i / 1000.0);
      largest =
          std::max(largest, std::abs(std::sin(x - 0.1) - modes[0] - modes[1] * (i / 500.0 - 1)));
    }
  }
  EXPECT_NEAR(solution.errors[0].value.value_or(0) / largest, 1, 1e-4);
  EXPECT_NEAR(solution.errors[1].value.value_or(0) / std::sqrt(squares), 1, 1e-10);
}

TEST(Solve, AWeightOfOneHalfRunsWithoutProjections) {
  convstudy::Run run{2, 8, 0.5, 0.5, {0.1}, {Variable::u}, {"l2", "projection"}};
  EXPECT_TRUE(refuses("`initial = l2`", [&] { return solve(wave_problem(), run); }));
  run.method.initial = "l2";
  const Solution solution = solve(wave_problem(), run);
  EXPECT_TRUE(solution.errors[0].resolved);
  EXPECT_FALSE(solution.errors[1].value);
}

TEST(Solve, RefusesWhatIsIllPosed) {
  const auto refuses_equation = [](const char* words, const Equation& equation,
                                   Boundary boundary = Boundary::periodic) {
    return refuses(words, [&] { return solve({equation, 0, 1, boundary, "x"}, {}); });
  };
  EXPECT_TRUE(refuses_equation("ill-posed", {0, 0, 0, 0, -1}));
  EXPECT_TRUE(refuses_equation("ill-posed", {0, 0, 1, 1, 0}));
  EXPECT_TRUE(refuses_equation("backward heat", {0, 0, 1, 0, 0}));
  EXPECT_TRUE(refuses_equation("periodic", {0, 1, -1, 0, 0}, Boundary::mixed));
}

}  // namespace
}  // namespace convstudy::solver
