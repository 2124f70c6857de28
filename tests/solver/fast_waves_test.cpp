// The scheme's fast waves, carried apart from the implicit steps.
#include "solver/fourier/integrators.hpp"
#include "solver/run/plan.hpp"
#include "tests/solver/fixture.hpp"

namespace convstudy::solver {
namespace {

Problem dispersive_problem(const std::string& equation, const std::string& exact) {
  Problem problem = wave_problem();
  problem.equation = {};
  problem.equation_text = equation;
  problem.exact = exact;
  problem.derive_source = true;
  return problem;
}

TEST(FastWaves, TheBlochBasisDiagonalisesTheScheme) {
  for (const int cells : {1, 6, 15}) {
    Sample<double> d(dispersive_problem("u_t + 2*u_x + u_xxx = 0", "0"), {3, cells, 0.8, 1.1});
    BlochBasis basis(uniform_scheme(d.scheme, 3, cells));
    const Field<double> u = d.random_field(), rate = d.rate_of(u);
    BlochBasis::Amplitudes waves = basis.analyse(u);
    basis.make_real(waves);
    EXPECT_LT(largest_magnitude(basis.synthesise(waves) - u), 1e-12);
    for (std::size_t i = 0; i < waves.size(); ++i) waves[i] *= basis.eigenvalues()[i];
    EXPECT_LT(largest_magnitude(basis.synthesise(waves) - rate), 1e-11 * largest_magnitude(rate));
  }
}

struct WaveCase {
  const char *equation, *exact;
  int k, cells;
  double weight;
};

std::ostream& operator<<(std::ostream& out, const WaveCase& given) { return out << given.equation; }

class CarriedApart : public ::testing::TestWithParam<WaveCase> {};
INSTANTIATE_TEST_SUITE_P(
    Dispersive, CarriedApart,
    ::testing::Values(WaveCase{"u_t + 6*u*u_x + u_xxx = 0", "1 + sin(x - t)/2", 6, 16, 1},
                      WaveCase{"u_t + ((2 + sin(x))*u)_x - u_xxx = 0", "cos(x + t)", 7, 15, 0.7},
                      WaveCase{"u_t + u_xxx = 3*sin(u)", "sin(x)*cos(9*t)", 6, 16, 0.6},
                      WaveCase{"u_t + u^2*u_x - u_xxxxx/100 = 0", "sin(x - t)", 6, 12, 1}));

TEST_P(CarriedApart, TheyEndWhereStepsThatFollowThemDo) {
  const WaveCase& given = GetParam();
  const Problem problem = dispersive_problem(given.equation, given.exact);
  convstudy::Run run{given.k, given.cells, given.weight, given.weight, {0.04, 0.1}};
  run.norms = {"linf"};
  run.method.initial = "l2";
  const Model model(problem);
  Plan plan(model, run);
  ASSERT_TRUE(worthwhile_split(plan));
  const Attempt followed =
      attempt(plan, {Precision::double_double, 2, 3, 8, 1e-22}, Stepper::implicit);
  const Solution carried = solve(problem, run);
  EXPECT_LT(20 * carried.steps, followed.solution.steps);
  ASSERT_EQ(carried.errors.size(), 2U);
  for (std::size_t time = 0; time < 2; ++time) {
    const MeasuredError& error = carried.errors[time];
    EXPECT_TRUE(error.resolved);
    EXPECT_NEAR(error.value.value_or(0), assess(followed.estimates[time], 0).value.value_or(1),
                error.uncertainty);
  }
}

// Those that die before the final time still count at an earlier one.
TEST(FastWaves, AnErrorDoesNotDependOnLaterTimes) {
  const Problem problem = dispersive_problem("u_t + u_xxx = 0", "sin(x - t)");

  convstudy::Run run{5, 24, 1, 1, {0.03}};
  run.norms = {"linf"};
  run.method.initial = "l2";
  run.method.mesh = {MeshKind::smooth, 0.1};
  const MeasuredError alone = solve(problem, run).errors.at(0);
  run.times.push_back(12);
  const MeasuredError first = solve(problem, run).errors.at(0);
  ASSERT_TRUE(alone.resolved && first.resolved);
  EXPECT_NEAR(first.value.value_or(0), alone.value.value_or(1),
              first.uncertainty + alone.uncertainty);
}

}  // namespace
}  // namespace convstudy::solver
