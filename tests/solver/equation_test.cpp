// Equations that are typed: their stages, their theorems, and what is refused.
#include <fmt/format.h>

#include "solver/interface/analysis.hpp"
#include "solver/measure/exact_state.hpp"
#include "solver/time/radau.hpp"
#include "tests/fuzz/exercise.hpp"
#include "tests/refusal.hpp"
#include "tests/solver/fixture.hpp"

namespace convstudy::solver {
namespace {

Problem typed(const std::string& equation, const std::string& exact = "sin(x - t)",
              bool source = true) {
  return {.right = "2*pi", .exact = exact, .derive_source = source, .equation_text = equation};
}

Problem bounded(Problem problem, const std::vector<int>& left, const std::vector<int>& right) {
  problem.boundary = Boundary::custom;
  problem.right = 3;
  for (const int d : left) problem.left_conditions.push_back({d});
  for (const int d : right) problem.right_conditions.push_back({d});
  return problem;
}

double l2_error(const Problem& problem, const convstudy::Run& run) {
  const Solution solution = solve(problem, run);
  EXPECT_TRUE(solution.errors.at(0).resolved) << problem.equation_text << solution.message;
  return solution.errors[0].value.value_or(0);
}

template <class T>
class Theorems : public ::testing::Test {};
TYPED_TEST_SUITE(Theorems, Reals, );

TYPED_TEST(Theorems, EquationsInDivergenceFormConserveMass) {
  using T = TypeParam;
  for (const char* equation :
       {"u_t + 6*u*u_x + u_xxx = 0", "u_t = (u^3 - u - u_xx)_xx",
        "u_t + ((2 + sin(x))*u)_x = ((1 + u^2)*u_x)_x", "u_t + (sin(u))_x + u_xxxxx = 0",
        "u_t + (u^2 - u^3)_x + ((1 + u^2)*u_xxx)_x = 0", "u_t = (u_xx + u^2)_xxxx"}) {
    for (const int k : {0, 2}) {
      convstudy::Run run = uneven_run(k, 7, 0.8, 1.2);
      run.method.convection_flux =
          k == 0 ? ConvectionFlux::lax_friedrichs : ConvectionFlux::godunov;
      Sample<T> d(typed(equation, "0", false), run);
      const Field<T> rate = d.rate_of(d.random_field());
      EXPECT_GT(largest_magnitude(rate), 0.1);
      EXPECT_LT(magnitude(d.inner_product(rate, d.constant_one())),
                50 * epsilon<T> * largest_magnitude(rate))
          << equation;
    }
  }
}

// (F(u), u) <= 0 for every u, with zero data at the ends.
TYPED_TEST(Theorems, TheL2NormDecaysAtEveryOrder) {
  using T = TypeParam;
  const std::tuple<const char*, std::vector<int>, std::vector<int>> cases[] = {
      {"u_t + u_x = 0", {0}, {}},
      {"u_t = u_xx", {0}, {0}},
      {"u_t + u_xxx = 0", {0}, {0, 1}},
      {"u_t = u_xxx", {1, 2}, {2}},
      {"u_t + u_xxxx = 0", {0, 2}, {2, 3}},
      {"u_t + u_xxxxx = 0", {0, 1, 2}, {0, 1}},
      {"u_t = u_xxxxxx", {0, 1, 2}, {0, 2, 4}},
      {"u_t + u*u_x = ((1 + x)*u_x)_x", {0}, {0}}};
  for (const auto& [equation, left, right] : cases) {
    for (const Problem& problem :
         {typed(equation, "0", false), bounded(typed(equation, "0", false), left, right)}) {
      for (const int k : {0, 1, 3}) {
        Sample<T> d(problem, uneven_run(k, 6, 0.8, 0.8));
        const Field<T> u = d.random_field();
        EXPECT_LT(leading(d.inner_product(d.rate_of(u), u)), -1e-3) << equation << k;
      }
    }
  }
}

// E = the integral of (u^2 - 1)^2 / 4 + eps p^2 / 2
TEST(Theorems, TheEnergyOfCahnHilliardDecays) {
  const Sample<double> d(
      typed("u_t = (u^3 - u - 0.1*u_xx)_xx", "0.1 + sin(x)/2 + cos(3*x)/5", false),
      uneven_run(2, 12, 0.8, 0.8));
  const auto energy = [&](const Field<double>& u) {
    Quadrature<double> rule = d.on.cubature({}).along(0);
    std::vector<double> values(rule.size());
    rule.evaluate(u.row(0), values.data());
    for (double& value : values) value = std::pow(value * value - 1, 2) / 4;
    Field<double> density = u;
    rule.project(values.data(), density.row(0));
    const Field<double> p = d.derivative(u, 0.8);
    return d.inner_product(density, d.constant_one()) + 0.05 * d.inner_product(p, p);
  };
  Field<double> u = initial_data(d.on, "l2", 0);
  RadauIntegrator<double> integrator(ldg_system(d.on, 8), u, 8, 1e10);
  for (int step = 0; step < 20; ++step) {
    const double before = energy(u);
    ASSERT_EQ(integrator.advance(u, step * 0.05, (step + 1) * 0.05, 4), Outcome::ok);
    EXPECT_LT(energy(u), before);
  }
}

TEST(Equations, TheShiftedSolveInvertsTheTrueJacobian) {
  for (const Problem& problem : {typed("u_t + (u^2 - u^3)_x + ((2 + u)*u_xxx)_x = u*u_x^2"),
                                 typed("u_t + (sin(u) + 2*u)_x = -u^3"),
                                 bounded(typed("u_t + u*u_x + u_x = (u^3 + u)_xx"), {0}, {1}),
                                 bounded(typed("u_t = (u_xx + u^2)_xxxx"), {0, 1, 2}, {0, 2, 4})}) {
    Sample<dd_real> d(problem, uneven_run(2, 9, 0.8, 1.1));
    const Field<dd_real> u = initial_data(d.on, "l2", 0), z = d.random_field();
    // f = (shift - J) z, by a difference quotient
    constexpr double shift = 30, step = 1e-12;
    Field<dd_real> moved = u;
    add_multiple(moved, dd_real(step), z);
    const Field<dd_real> change = d.rate_of(moved) - d.rate_of(u);
    LaneMatrix values(9, 3);
    for (int i = 0; i < z.size(); ++i) {
      values(i % 9, i / 9) = broadcast(leading(shift * z.row(0)[i] - change.row(0)[i] / step));
    }
    const auto system = ldg_system(d.on, 1);
    system->linearise(u, 0.0, true);
    system->factor(broadcast(shift))->solve(values);
    for (int i = 0; i < z.size(); ++i) {
      ASSERT_NEAR(values(i % 9, i / 9).re[0], leading(z.row(0)[i]), 1e-3) << problem.equation_text;
    }
  }
}

TEST(Equations, WaysOfWritingOneSchemeAgree) {
  const convstudy::Run run{2, 8, 0.8, 1.2, {0.1}, {Variable::u}, {"l2"}, {.initial = "l2"}};
  const double expected =
      l2_error({{2, 1, 1, 0, 1}, 0, "2*pi", Boundary::periodic, "sin(x - t)"}, run);
  for (const char* equation : {"u_t + 2*u*u_x + u_x + u_xx + u_xxxx = 0",
                               "2*u_t = -2*((u^2)_x + u_x) - (2*u)_xx - 2*u_{xxxx}",
                               "-u_x*u*2 - (u_x)_x = ((u)_xx)_xx + (u)_x + u_t + cos(x)"}) {
    EXPECT_NEAR(l2_error(typed(equation), run) / expected, 1, 1e-6) << equation;
  }
}

TEST(Equations, CorrectionsGiveOrder2kPlus1AtEveryOrder) {
  for (const char* equation : {"u_t + u_x + u = 0", "u_t + u_x = u_xx", "u_t + u_xxx = 0",
                               "u_t + u_xxxxx = 0", "u_t = u_xxxxxx - u"}) {
    convstudy::Run run{2,
                       32,
                       1,
                       1,
                       {0.01},
                       {Variable::u},
                       {"cell_average"},
                       {{MeshKind::smooth, 0.2}, "correction"}};
    const double coarse = l2_error(typed(equation), run);
    run.cells = 64;
    EXPECT_GT(std::log2(coarse / l2_error(typed(equation), run)), 4.7) << equation;
  }
}

// Fast modes of an odd order are barely damped. Steps that damped them would agree on a wrong
// value.
TEST(Equations, StepsFollowTheFastModesOfOddOrders) {
  for (const int k : {3, 4}) {
    convstudy::Run run{k, 18, 1, 1, {0.3}, {Variable::u}, {"flux"}};
    const Problem problem =
        typed("u_t + u_x - 0.5*u_xxx = 0", "sin(x - 1.5*t) + sin(2*x - 6*t)/9", false);
    const double stepped = l2_error(problem, run);
    run.method.stepper = Stepper::fourier;
    EXPECT_NEAR(stepped / l2_error(problem, run), 1, 1e-4);
  }
}

TEST(Equations, SixthOrderWorksOn2048Cells) {
  const Problem problem = bounded(typed("u_t = u_xxxxxx", "exp(-t)*sin(x)"), {0, 1, 2}, {0, 1, 2});
  EXPECT_NEAR(std::log2(l2_error(problem, {2, 1024}) / l2_error(problem, {2, 2048})), 3, 0.01);
}

TEST(Equations, TheInitialLayerLeavesItsTrace) {
  const Problem problem = typed("u_t = 0.42*((2 + sin(u))*u_xxxxx)_x", "1 + sin(x - t)/2");
  convstudy::Run run{1, 6, 1, 1, {0.2}, {Variable::u}, {"cell_average"}};
  run.method.weights = {"0.2", "1.1", "1", "0", "-0.1", "0.8"};
  const double by_long_steps = l2_error(problem, run);
  // Stopping this often makes every step short against the layer.
  run.times.clear();
  for (int i = 60; i >= 0; --i) run.times.push_back(0.2 * std::pow(0.8, i));
  EXPECT_NEAR(by_long_steps / solve(problem, run).errors.back().value.value_or(0), 1, 2e-5);
}

// Convection is a tiny share of the stiffest rate here, but a jump's stiff modes are not small.
TEST(Equations, TheLayerOfAJumpLeavesItsTraceInAnyNonlinearEquation) {
  Problem problem = typed("u_t + u*u_x + u_xx + u_xxxx = 0", "0", false);
  for (const char* start : {"step(x - pi/2) - step(x - pi)", "x/6"}) {
    problem.initial_value = start;
    convstudy::Run run{1, 12, 1.3, 0.7, {1}};
    run.method.digits = 6;  // so that the iteration leaves less than is compared
    const double by_long_steps = solve(problem, run).coefficients.at(4).at(0);
    run.times.clear();
    for (int i = 60; i >= 0; --i) run.times.push_back(std::pow(0.8, i));
    EXPECT_NEAR(by_long_steps, solve(problem, run).coefficients.at(4).at(0), 1e-8) << start;
  }
}

TEST(Equations, AnImplicitSolutionHasTheWorkingPrecision) {
  const Problem problem = typed("u_t + u*u_x = 0", "u = 0.2*sin(x - t*u)", false);
  EXPECT_EQ(Analysis(problem).residual(2).absolute, 0);
  EXPECT_LT(l2_error(problem, {8, 32, 1, 1, {0.1}, {Variable::u}, {"cell_average"}}), 1e-17);
  EXPECT_TRUE(refuses("shock", [&] {
    Analysis(problem).require_regular(5.2);
    return 0;
  }));
}

TEST(Equations, InstabilityIsFoundThoughStepsWouldHideIt) {
  convstudy::Run run{2, 16};
  const Problem problem = typed("u_t + u_xxx = 0");
  EXPECT_EQ(Analysis(problem).excess_growth(run), 0);
  run.method.weights = {"theta", "1", "1 - theta"};
  EXPECT_GT(Analysis(problem).excess_growth(run), 1e3);
  const Solution solution = solve(problem, run);
  EXPECT_EQ(solution.outcome, Outcome::blew_up);
  EXPECT_NE(solution.message.find("unstable"), std::string::npos);
}

TEST(Equations, WhatIsMalformedOrIllPosedIsRefusedWithTheReason) {
  const std::pair<Problem, const char*> cases[] = {
      {typed("u_t + u 2 = 0"), "u_t + u 2 = 0\n            ^"},
      {typed("u_t + u_w = 0"), "no direction"},
      {typed("u_t + u_x"), "add = 0"},
      {typed("u_xx = 0"), "no u_t"},
      {typed("u*u_t = u_xx"), "by itself"},
      {typed("u_ttt = u_xx"), "beyond the second"},
      {typed("u_t + u_xxxxxxx = 0"), "limit is 6"},
      {typed("u_t = u"), "no derivative"},
      {typed("u_t = eps*u_xx"), "`parameters`"},
      {typed("u_t = u_xxxx"), "ill-posed"},
      {typed("u_t = (u*u_x)_x"), "backward heat"},
      {typed("u_t + u*u_xxx = 0"), "changes sign"},
      {bounded(typed("u_t + u_xxx = 0"), {0, 1}, {0}), "1 condition at the left end and 2"},
      {bounded(typed("u_t + u_x = 0"), {}, {0}), "flows in at the left"},
      {bounded(typed("u_t + u_xxxx = 0"), {0, 3}, {0, 1}), "both u and u_xxx"}};
  for (const auto& entry : cases) {
    EXPECT_TRUE(refuses(entry.second, [&] { return solve(entry.first, {}); }));
  }
}

TEST(Equations, DamagedOnesAreReadOrRefused) {
  std::mt19937 random(4);
  constexpr std::string_view characters = "()+-*/^_=uxt{}2 ";
  int accepted = 0;
  for (int i = 0; i < 400; ++i) {
    std::string text = "u_t + (u^2/2)_x + 2*u_x*u = ((1 + u^2)*u_x)_x - sin(u)_xx/9 - u_xxxx";
    const char character = characters[random() % characters.size()];
    text[random() % text.size()] = character;
    accepted += testing::exercise_equation(text) ? 1 : 0;
  }
  EXPECT_GT(accepted, 20);
  EXPECT_LT(accepted, 300);
}

}  // namespace
}  // namespace convstudy::solver
