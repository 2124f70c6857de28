// Theorems for several unknowns and for rectangles.
#include <gtest/gtest.h>

#include <cmath>
#include <convstudy/solver.hpp>
#include <numbers>
#include <random>

namespace convstudy {
namespace {

using Coefficients = std::vector<std::vector<double>>;

double mean_of(const Coefficients& u) {
  double sum = 0;
  for (const std::vector<double>& cell : u) sum += cell[0];
  return sum / static_cast<double>(u.size());
}

double mean_square_of(const Coefficients& u) {
  double sum = 0;
  for (const std::vector<double>& cell : u) {
    for (int m = 0; m < std::ssize(cell); ++m) sum += cell[m] * cell[m] / (2 * m + 1);
  }
  return sum / static_cast<double>(u.size());
}

/// The scheme's derivative on a uniform mesh of (0, 2 pi), with the flux w u^- + (1 - w) u^+.
Coefficients derivative_of(const Coefficients& u, double w) {
  const std::size_t cells = u.size();
  const int modes = static_cast<int>(u[0].size());
  const auto flux = [&](std::size_t node) {
    double value = 0;
    for (int m = 0; m < modes; ++m) {
      value +=
          w * u[(node + cells - 1) % cells][m] + (1 - w) * std::pow(-1, m) * u[node % cells][m];
    }
    return value;
  };
  Coefficients slope = u;
  for (std::size_t j = 0; j < cells; ++j) {
    for (int m = 0; m < modes; ++m) {
      double weak = flux(j + 1) - std::pow(-1, m) * flux(j);
      for (int n = m - 1; n >= 0; n -= 2) weak -= 2 * u[j][n];
      slope[j][m] = weak * (2 * m + 1) * static_cast<double>(cells) / (2 * std::numbers::pi);
    }
  }
  return slope;
}

Solution solved(const Problem& problem, const convstudy::Run& run) {
  Solution solution = solve(problem, run);
  EXPECT_EQ(solution.outcome, Outcome::ok) << solution.message;
  return solution;
}

TEST(Systems, ConserveEachUnknownWithEveryFlux) {
  std::mt19937 random(1);
  for (const ConvectionFlux flux :
       {ConvectionFlux::lax_friedrichs, ConvectionFlux::upwind, ConvectionFlux::central,
        ConvectionFlux::global_lax_friedrichs}) {
    const double depth = 2 + static_cast<double>(random() % 100) / 50;
    const Problem problem{.right = "2*pi",
                          .derive_source = false,
                          .parameters = {{"d", depth}, {"g", 1 + static_cast<int>(random() % 3)}},
                          .equations = {"h_t + m_x = 0", "m_t + (m^2/h + g*h^2/2)_x = 0"},
                          .exact_of = {{"h", "d + sin(x)/3"}, {"m", "1/4 + cos(2*x)/5"}}};
    const Solution solution = solved(problem, {.k = 1 + static_cast<int>(random() % 3),
                                               .cells = 7,
                                               .times = {0.2},
                                               .method = {.convection_flux = flux}});
    EXPECT_NEAR(mean_of(solution.coefficients_of.at("h")), depth, 1e-12);
    EXPECT_NEAR(mean_of(solution.coefficients_of.at("m")), 0.25, 1e-12);
    EXPECT_GT(solution.errors.at(0).value, 1e-3);  // it has moved
  }
}

TEST(Waves, KeepTheirEnergyWithAlternatingFluxes) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 4; ++trial) {
    const double w = 0.6 + static_cast<double>(random() % 60) / 100, stiffness = 1 + trial;
    const Problem problem{.right = "2*pi",
                          .exact = "exp(sin(x - sqrt(c)*t))",
                          .equation_text = "u_tt = c*u_xx",
                          .parameters = {{"c", stiffness}}};
    const auto energy = [&](double time) {
      // Crank and Nicolson's method keeps quadratic invariants, however long its steps.
      const Solution solution =
          solved(problem, {.k = trial,
                           .cells = 6,
                           .theta = w,
                           .lambda = w,
                           .times = {time},
                           .method = {.stepper = Stepper::crank_nicolson, .dt = "0.1"}});
      return mean_square_of(solution.coefficients_of.at("u_t")) +
             stiffness * mean_square_of(derivative_of(solution.coefficients, w));
    };
    EXPECT_GT(energy(0.1), 0.1);
    EXPECT_NEAR(energy(3) / energy(0.1), 1, 1e-9);
  }
}

TEST(Rectangles, GiveTheErrorsOfTheIntervalIfConstantInY) {
  const std::vector<Condition> value{{0}}, slope{{1}};
  for (const auto& [in_x, in_y] : {std::pair{"u_t = u_xx", " + u_yy"},
                                   {"u = u_xx", " + u_yy"},
                                   {"u_tt = u_xx", " + u_yy"},
                                   {"u_t + (u^2/2)_x = ((2 + x)*u_x)_x", " + u_yy"}}) {
    const bool is_steady = std::string_view(in_x).starts_with("u =");
    const Problem line{.right = 2,
                       .boundary = Boundary::custom,
                       .exact = is_steady ? "2 + sin(2*x)" : "2 + sin(2*x - t)",
                       .equation_text = in_x,
                       .left_conditions = value,
                       .right_conditions = value};
    Problem rectangle = line;
    rectangle.equation_text += in_y;
    rectangle.y_ends = {0, 1};
    rectangle.bottom_conditions = rectangle.top_conditions = slope;
    const convstudy::Run run{
        .cells = 4, .norms = {"l2", "cell_average"}, .method = {.initial = "l2"}};
    const Solution one = solved(line, run), two = solved(rectangle, run);
    ASSERT_EQ(two.errors.size(), 2);
    for (const int i : {0, 1}) {
      EXPECT_NEAR(*two.errors[i].value / *one.errors[i].value, 1, 2e-4) << in_x;
    }
  }
}

TEST(SteadyProblems, HaveExactCellAveragesWithOneConditionOfEachKind) {
  const Problem problem{.right = 2,
                        .boundary = Boundary::custom,
                        .exact = "exp(x)*sin(2*x)",
                        .equation_text = "-u_xx = 0",
                        .left_conditions = {{0}},
                        .right_conditions = {{1}}};
  const Solution solution = solved(problem, {.cells = 5, .norms = {"l2", "cell_average"}});
  EXPECT_GT(solution.errors.at(0).value, 1e-3);
  EXPECT_LT(solution.errors.at(1).value, 1e-14);
}

}  // namespace
}  // namespace convstudy
