#include "solver/measure/exact_state.hpp"
#include "solver/time/radau.hpp"
#include "tests/solver/fixture.hpp"

namespace convstudy::solver {
namespace {

template <class T>
class TimeStepping : public ::testing::Test {};
TYPED_TEST_SUITE(TimeStepping, Reals, );

// M c^s = s c^(s-1)
TYPED_TEST(TimeStepping, TheTableauHasFullStageOrder) {
  using T = TypeParam;
  using std::pow;
  for (const int s : {8, 16}) {
    const RadauTableau<T>& tableau = radau_tableau<T>(s);
    for (int i = 0; i < s; ++i) {
      T slope = 0;
      for (int j = 0; j < s; ++j) slope += tableau.inverse_columns(j, i) * pow(tableau.nodes[j], s);
      EXPECT_LT(magnitude(slope - double(s) * pow(tableau.nodes[i], s - 1)), 1e5 * epsilon<T>);
    }
  }
}

TYPED_TEST(TimeStepping, ImplicitStepsConserveMass) {
  using T = TypeParam;
  Problem problem = wave_problem();
  problem.equation.u_u_x = 1;
  problem.exact = "2 + sin(x)";
  const Sample<T> d(problem, uneven_run(2, 7, 0.8, 1.2));
  const Field<T> start = initial_data(d.on, "l2", 0);
  Field<T> u = start, one = d.constant_one();
  ASSERT_EQ(RadauIntegrator<T>(ldg_system(d.on, 8), u, 8, 1e10).advance(u, T(0), T(0.1), 2),
            Outcome::ok);
  EXPECT_GT(largest_magnitude(u - start), 0.1);
  EXPECT_LT(magnitude(d.inner_product(u - start, one)), 1000 * epsilon<T>);
}

TEST(TimeStepping, TheStageSolverInvertsTheOperator) {
  constexpr int stages = 8;
  constexpr double dt = 0.05;
  for (const Boundary boundary : {Boundary::periodic, Boundary::mixed, Boundary::dirichlet}) {
    for (const int cells : {1, 2, 11}) {
      Problem problem = wave_problem(boundary);
      problem.exact = "0";
      Sample<double> d(problem, uneven_run(3, cells, 0.7, 1.3));
      Field<double> right(4, cells * stages), rate = right;
      for (double& entry : right) entry = static_cast<double>(d.random() % 100) / 100;
      Field<double> z = right;
      const auto system = ldg_system(d.on, stages);
      system->linearise(d.space.zero_field(), 0, true);
      RadauSystemSolver([&](const LaneComplex& shift) { return system->factor(shift); }, 4, cells,
                        stages, dt)
          .solve(z);
      system->set_times(std::vector(stages, 0.0));
      system->apply(z, rate);
      for (int i = 0; i < z.size(); ++i) {
        double slope = 0;
        for (int j = 0; j < stages; ++j) {
          slope += radau_tableau<double>(stages).inverse_columns(j, i % stages) *
                   z.row(0)[i - i % stages + j] / dt;
        }
        ASSERT_NEAR(slope - rate.row(0)[i], right.row(0)[i], 1e-6);
      }
    }
  }
}

void expect_steppers_agree(const Problem& problem, Stepper other, double tolerance) {
  convstudy::Run run{
      2, 8, 0.8, 1.2, {0.1}, {Variable::u, Variable::r}, {"flux", "cell_average", "l2"}};
  const Solution implicit = solve(problem, run);
  run.method.stepper = other;
  const Solution solution = solve(problem, run);
  ASSERT_EQ(solution.errors.size(), 6);
  for (std::size_t i = 0; i < 6; ++i) {
    EXPECT_NEAR(solution.errors[i].value.value_or(0) / implicit.errors[i].value.value_or(1), 1,
                tolerance);
  }
}

TEST(TimeStepping, Rk3AndTheImplicitMethodAgree) {
  Problem nonlinear = wave_problem();
  nonlinear.equation.u_u_x = 1;
  nonlinear.derive_source = true;
  for (const Problem& problem : {wave_problem(), wave_problem(Boundary::mixed), nonlinear}) {
    expect_steppers_agree(problem, Stepper::rk3, 1e-4);
  }
}

TEST(TimeStepping, TheExponentialAndTheImplicitMethodAgree) {
  expect_steppers_agree(wave_problem(), Stepper::fourier, 1e-6);
}

TEST(TimeStepping, AVeryLongPeriodicRunTakesNoSteps) {
  const Solution solution = solve(wave_problem(), {3, 32, 1, 1, {1e7}});
  EXPECT_EQ(solution.steps, 0);
  EXPECT_TRUE(solution.errors.at(0).resolved);
}

TEST(TimeStepping, ThePapersCflBlowsUpForLargeWeights) {
  convstudy::Run run{2, 16, 1.2, 1.2};
  run.method.stepper = Stepper::rk3;
  const Solution solution = solve(wave_problem(), run);
  EXPECT_EQ(solution.outcome, Outcome::blew_up);
  EXPECT_NE(solution.message.find("`cfl = "), std::string::npos);
}

TEST(TimeStepping, Rk3sOwnErrorLeavesAValueUnresolved) {
  convstudy::Run run{4, 16, 1, 1, {1}, {Variable::u}, {"cell_average"}};
  run.method.stepper = Stepper::rk3;
  const Solution solution =
      solve({{0, 1}, 0, "2*pi", Boundary::periodic, "sin(x - t)", false}, run);
  ASSERT_EQ(solution.outcome, Outcome::ok);
  EXPECT_FALSE(solution.errors[0].resolved);
}

TEST(TimeStepping, SmallCorrectionsThatRiseAreNoiseOnlyIfTheJacobianIsRight) {
  const auto end_of_stall = [](bool exact) {
    IterativeRefinement refinement(1e-16, {}, false);
    refinement.reset(exact);
    EXPECT_EQ(refinement.judge(1e-11, 1), IterativeRefinement::go_on);
    EXPECT_EQ(refinement.judge(2e-11, 1), IterativeRefinement::go_on);
    IterativeRefinement::Progress progress = IterativeRefinement::go_on;
    while (progress == IterativeRefinement::go_on) progress = refinement.judge(2e-11, 1);
    return progress;
  };
  EXPECT_EQ(end_of_stall(true), IterativeRefinement::converged);
  EXPECT_EQ(end_of_stall(false), IterativeRefinement::failed);
}

}  // namespace
}  // namespace convstudy::solver
