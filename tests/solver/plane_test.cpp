// Periodic rectangles: what they share with an interval, their symmetry, and what is refused.
#include <fmt/format.h>

#include <numbers>

#include "tests/refusal.hpp"
#include "tests/solver/fixture.hpp"

namespace convstudy::solver {
namespace {

Problem on_rectangle(const std::string& equation, const std::string& exact,
                     const Constant& width = "2*pi", const Constant& height = "2*pi") {
  return {.right = width, .exact = exact, .equation_text = equation, .y_ends = {0, height}};
}

std::string with_axes_swapped(std::string text) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool in_exp = i > 0 && text[i - 1] == 'e';
    if (!in_exp && (text[i] == 'x' || text[i] == 'y')) text[i] = text[i] == 'x' ? 'y' : 'x';
  }
  return text;
}

std::vector<double> errors_of(const Problem& problem, const convstudy::Run& run) {
  const Solution solution = solve(problem, run);
  EXPECT_EQ(solution.errors.size(), run.norms.size()) << solution.message;
  std::vector<double> values;
  for (const MeasuredError& error : solution.errors) {
    EXPECT_TRUE(error.resolved) << problem.equation_text << " " << error.norm << solution.message;
    values.push_back(error.value.value_or(0));
  }
  return values;
}

void expect_equal_errors(const std::vector<double>& a, const std::vector<double>& b,
                         const convstudy::Run& run) {
  ASSERT_FALSE(a.empty());
  ASSERT_EQ(a.size(), b.size());
  for (std::size_t i = 0; i < a.size(); ++i) EXPECT_NEAR(a[i] / b[i], 1, 2e-4) << run.norms[i];
}

convstudy::Run run_with_every_norm(int k, int cells) {
  convstudy::Run run{k, cells, 0.8, 1.2};
  run.norms = {"l1", "l2", "linf", "h1", "cell_average", "projection", "siac"};
  run.method.initial = "l2";
  run.method.normalise = true;
  return run;
}

class EachEquation : public ::testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(Plane, EachEquation,
                         ::testing::Values("u_t + u_x = 0", "u_t = u_xx", "u_t + u_xxx = 0",
                                           "u_t + u_xxxx = 0", "u_t + u*u_x = u_xx/4",
                                           "u_t = ((2 + cos(x))*u_x)_x - u^3"));

TEST_P(EachEquation, DataConstantInOneDirectionGiveTheErrorsOfAnInterval) {
  const std::string equation = GetParam(), exact = "2 + sin(x - t)/2";
  const convstudy::Run run = run_with_every_norm(1, 6);
  const std::vector<double> on_interval =
      errors_of({.right = "2*pi", .exact = exact, .equation_text = equation}, run);
  expect_equal_errors(errors_of(on_rectangle(equation, exact, "2*pi", 3), run), on_interval, run);
  expect_equal_errors(
      errors_of(on_rectangle(with_axes_swapped(equation), with_axes_swapped(exact), 3), run),
      on_interval, run);
}

TEST(Plane, SwappingTheAxesChangesNothing) {
  const std::string exact = "1 + sin(x - t)*cos(y/2 + t)/2 + cos(x + y/2)/4";
  for (const std::string equation : {"u_t + u_x - 2*u_y = 0", "u_t + u_y = 2*u_xx + u_xy + u_yy/2",
                                     "u_t + (u_xx + u_yy)_xx + (u_xx + u_yy)_yy + u_x = 0",
                                     "u_t + (u^2)_x + (u^3)_y/9 = ((2 + sin(x))*u_x)_x + u_yy"}) {
    const convstudy::Run run = run_with_every_norm(1, 6);
    expect_equal_errors(
        errors_of(on_rectangle(equation, exact, "2*pi", "4*pi"), run),
        errors_of(on_rectangle(with_axes_swapped(equation), with_axes_swapped(exact), "4*pi"), run),
        run);
  }
}

TEST(Plane, HeatAtDegree5IsResolvedAndItsAveragesHaveOrder11) {
  const Problem problem = on_rectangle("u_t = u_xx + u_yy", "exp(-2*t)*sin(x + y)");
  convstudy::Run run{.k = 5, .norms = {"l2", "cell_average"}};
  std::vector<double> averages;
  for (run.cells = 8; run.cells <= 32; run.cells *= 2) {
    averages.push_back(errors_of(problem, run).at(1));
  }
  EXPECT_GT(std::log2(averages[0] / averages[1]), 10.99);
  EXPECT_GT(std::log2(averages[1] / averages[2]), 10.99);
}

TEST(Plane, TheNormsAreThoseOfTheSolutionThatIsReturned) {
  constexpr int samples = 400;
  const Problem problem = on_rectangle("u_t + u_x = u_yy", "exp(sin(x - t))*cos(y)");
  const convstudy::Run run{.k = 1, .cells = 4, .norms = {"l1", "l2", "linf"}};
  const Solution solution = solve(problem, run);
  const double h = 2 * std::numbers::pi / samples;
  const auto error_at = [&](double x, double y) {
    return std::abs(std::exp(std::sin(x - 0.1)) * std::cos(y) - value_at(solution, x, y));
  };
  double l1 = 0, squares = 0, largest = 0;
  for (int i = 0; i < samples * samples; ++i) {
    const int column = i / samples, row = i % samples;
    const double x = (column + 0.5) * h, y = (row + 0.5) * h, error = error_at(x, y);
    l1 += error * h * h;
    squares += error * error * h * h;
    // The largest error may lie on a cell's edge.
    for (const double dx : {-0.499999 * h, 0.499999 * h}) {
      for (const double dy : {-0.499999 * h, 0.499999 * h}) {
        largest = std::max(largest, error_at(x + dx, y + dy));
      }
    }
  }
  EXPECT_NEAR(solution.errors.at(0).value.value_or(0) / l1, 1, 1e-3);
  EXPECT_NEAR(solution.errors.at(1).value.value_or(0) / std::sqrt(squares), 1, 1e-3);
  EXPECT_NEAR(solution.errors.at(2).value.value_or(0) / largest, 1, 1e-3);
}

TEST(Plane, SteppersWithShortStepsAgreeWithTheImplicitOne) {
  const Problem problem =
      on_rectangle("u_t + u*u_x + u_y = ((2 + sin(y))*u_x)_x/8 + u_yy/4", "2 + sin(x + y - t)");
  convstudy::Run run{.k = 1, .cells = 5, .norms = {"l2", "h1"}};
  const std::vector<double> expected = errors_of(problem, run);
  run.method.dt = "0.002";
  for (const Stepper stepper : {Stepper::rk3, Stepper::imex3, Stepper::crank_nicolson}) {
    run.method.stepper = stepper;
    expect_equal_errors(errors_of(problem, run), expected, run);
  }
}

TEST(Plane, MassIsConserved) {
  Problem problem = on_rectangle("u_t + (u^2)_x + (u^2)_y = 0", "u = 1 + sin(x + y - 4*t*u)/4");
  problem.derive_source = false;
  const Solution solution = solve(problem, {2, 6});
  ASSERT_EQ(solution.coefficients.size(), 36) << solution.message;
  double mean = 0;
  for (const std::vector<double>& modes : solution.coefficients) mean += modes[0] / 36;
  EXPECT_NEAR(mean, 1, 1e-12);
  EXPECT_TRUE(solution.errors.at(0).resolved);
}

TEST(Plane, ADerivedSourceThatCancelsChangesNothing) {
  Problem problem = on_rectangle("u_t + u_x + u_y = 0", "exp(-40*((x - 3 - t)^2 + (y - 3 - t)^2))");
  const convstudy::Run run{.k = 1, .cells = 8};
  const std::vector<double> with_source = errors_of(problem, run);
  problem.derive_source = false;
  expect_equal_errors(with_source, errors_of(problem, run), run);
}

TEST(Plane, TheRemedyForAnUnstableMixedDerivativeWorks) {
  const Solution unstable =
      solve(on_rectangle("u_t + u*u_x + u_xxx + u_xyy = 0", "sin(x + y - t)/2"), {2, 8});
  EXPECT_EQ(unstable.outcome, Outcome::blew_up);
  EXPECT_NE(unstable.message.find("u_yxy"), std::string::npos);
  const Problem symmetric = on_rectangle("u_t + u*u_x + u_xxx + u_yxy = 0", "sin(x + y - t)/2");
  EXPECT_NEAR(std::log2(errors_of(symmetric, {2, 8}).at(0) / errors_of(symmetric, {2, 16}).at(0)),
              3, 0.3);
}

TEST(Plane, WhatIsNotBuiltIsRefusedByName) {
  const auto refuses_change = [](const std::string& words, auto change) {
    Problem problem = on_rectangle("u_t = u_xx + u_yy", "exp(-2*t)*sin(x + y)");
    convstudy::Run run;
    change(problem, run);
    return refuses(words, [&] { return solve(problem, run); });
  };
  using R = convstudy::Run;
  EXPECT_TRUE(refuses_change("conditions only up to",
                             [](Problem& p, R&) { p.boundary = Boundary::mixed; }));
  EXPECT_TRUE(refuses_change("breakpoints", [](Problem& p, R&) { p.breakpoints = {1}; }));
  EXPECT_TRUE(refuses_change("corrections", [](Problem&, R& r) { r.method.corrections = 1; }));
  EXPECT_TRUE(refuses_change("norm radau", [](Problem&, R& r) { r.norms = {"radau"}; }));
  EXPECT_TRUE(refuses_change("other than u", [](Problem&, R& r) { r.variables = {Variable::p}; }));
  EXPECT_TRUE(refuses_change("at most 682 cells", [](Problem&, R& r) { r.cells = 50000; }));
}

}  // namespace
}  // namespace convstudy::solver
