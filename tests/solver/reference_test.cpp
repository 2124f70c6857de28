// Errors against a computed reference, and the norms that other papers use.
#include <fmt/format.h>

#include <random>

#include "solver/core/legendre.hpp"
#include "solver/measure/norms.hpp"
#include "tests/solver/fixture.hpp"

namespace convstudy::solver {
namespace {

/// Each has an exact solution without a source, in the parameters a and b.
Problem drawn_problem(std::mt19937& random) {
  struct Known {
    const char *equation, *exact, *start;
  };
  constexpr Known known[] = {
      {"u_t + a*u_x = 0", "exp(b*sin(x - a*t))", "exp(b*sin(x))"},
      {"u_t + u*u_x = 0", "u = a + b*sin(x - t*u)", "a + b*sin(x)"},
      {"u_t + u*u_x = a*u_xx", "2*a*b*exp(-a*t)*sin(x)/(2 + b*exp(-a*t)*cos(x))",
       "2*a*b*sin(x)/(2 + b*cos(x))"},
      {"u_t + a*u_xxx = 0", "sin(x + a*t) + b*cos(2*x + 8*a*t)", "sin(x) + b*cos(2*x)"},
      {"u_t + a*u_x + b*u_xxxx = 0", "exp(-b*t)*sin(x - a*t)", "sin(x)"},
      {"u_t = a*u_xx", "exp(-a*b^2*t)*cos(b*x)", "cos(b*x)"}};
  const std::size_t choice = random() % std::size(known);
  std::uniform_real_distribution<double> coefficient(0.3, 1);
  Problem problem{.right = "2*pi",
                  .exact = known[choice].exact,
                  .derive_source = false,
                  .initial_value = known[choice].start,
                  .equation_text = known[choice].equation,
                  .parameters = {{"a", coefficient(random)}, {"b", coefficient(random)}}};
  if (choice + 1 == std::size(known)) {
    problem.boundary = Boundary::custom;
    problem.left_conditions = {{0, "exp(-a*b^2*t)"}};
    problem.right_conditions = {{1, "-b*exp(-a*b^2*t)*sin(2*pi*b)"}};
  }
  return problem;
}

TEST(Reference, AWithheldSolutionGivesTheSameErrors) {
  std::mt19937 random(12);
  for (int draw = 0; draw < 18; ++draw) {
    Problem problem = drawn_problem(random);
    convstudy::Run run{1 + draw % 3,
                       6 + static_cast<int>(random() % 12),
                       0.8,
                       1,
                       {0, 0.1, 0.4},
                       {Variable::u},
                       {"l2", "linf", "l1", "h1", "flux", "cell_average", "radau"}};
    if (draw % 2 == 1) run.method.mesh = {MeshKind::smooth, 0.3};
    const Solution known = solve(problem, run);
    problem.exact.clear();
    const Solution withheld = solve(problem, run);
    ASSERT_EQ(withheld.errors.size(), 21U);
    for (std::size_t i = 0; i < withheld.errors.size(); ++i) {
      const MeasuredError &ours = withheld.errors[i], &truth = known.errors.at(i);
      if (ours.time == 0 && ours.norm == "cell_average") continue;
      SCOPED_TRACE(
          fmt::format("{} {} {} at {}", draw, problem.equation_text, ours.norm, ours.time));
      EXPECT_TRUE(ours.resolved) << withheld.message;
      EXPECT_NEAR(ours.value.value_or(0), truth.value.value_or(1),
                  ours.uncertainty + truth.uncertainty);
    }
  }
}

TEST(Reference, ItConvergesWhereEveryRungIsExact) {
  const Problem problem{
      .right = "2*pi", .initial_value = "0", .equation_text = "u_t + u*u_x = u_xx"};
  EXPECT_EQ(solve(problem, {1, 8}).errors.at(0).value, 0.0);
}

// Its last rungs in double differ only by rounding, which chaos amplifies.
TEST(Reference, MoreDigitsResolveAnErrorNearItsRounding) {
  const Problem problem{.right = "8*pi",
                        .initial_value = "cos(x/4)*(1 + sin(x/4))",
                        .equation_text = "u_t + u*u_x + u_xx + u_xxxx = 0"};
  const MeasuredError coarse = solve(problem, {8, 32, 1, 1, {2}}).errors.at(0),
                      fine = solve(problem, {8, 64, 1, 1, {2}}).errors.at(0);
  ASSERT_TRUE(coarse.resolved && fine.resolved);
  EXPECT_LT(fine.value, 1e-12);
  EXPECT_NEAR(std::log2(coarse.value.value_or(0) / fine.value.value_or(1)), 9, 0.3);
}

TEST(Reference, NoValueComesFromPastAShock) {
  const Problem problem{
      .right = "2*pi", .initial_value = "1 + sin(x)/2", .equation_text = "u_t + u*u_x = 0"};
  const Solution solution = solve(problem, {1, 16, 1, 1, {1, 3}});
  EXPECT_TRUE(solution.errors.at(0).resolved);
  EXPECT_FALSE(solution.errors.at(1).resolved || solution.errors[1].value);
  EXPECT_NE(solution.message.find("shock"), std::string::npos);
}

TEST(Reference, ARippleThatCoarseMeshesMissIsNotLost) {
  Problem problem{.right = "2*pi",
                  .exact = "sin(x - t) + sin(150*(x - t))/1000",
                  .derive_source = false,
                  .initial_value = "sin(x) + sin(150*x)/1000",
                  .equation_text = "u_t + u_x = 0"};
  const double known = solve(problem, {3, 16}).errors.at(0).value.value_or(0);
  problem.exact.clear();
  EXPECT_NEAR(solve(problem, {3, 16}).errors.at(0).value.value_or(0) / known, 1, 1e-4);
}

TEST(Filter, ItReproducesPolynomialsOfDegree2k) {
  // Far from the seam of a periodic mesh, on cells of width 2 where x = 2 j + xi.
  for (int k = 1; k <= 4; ++k) {
    const int cells = 8 * k + 3, middle = cells / 2;
    Field<dd_real> v(k + 1, cells);
    const auto& [nodes, weights] = gauss_legendre<dd_real>(2 * k + 1);
    const Table<dd_real> basis = legendre_table(k, nodes);
    for (int j = 0; j < cells; ++j) {
      for (int m = 0; m <= k; ++m) {
        for (int i = 0; i <= 2 * k; ++i) {
          v(m, j) +=
              weights[i] * basis(m, i) * (m + 0.5) * npwr(nodes[i] + 2.0 * (j - middle), 2 * k);
        }
      }
    }
    // The mean of x^2k over (0, 1).
    EXPECT_LT(magnitude(filtered(v)(0, 2 * middle + 1) * (2.0 * k + 1) - 1.0), 1e-20) << k;
  }
}

}  // namespace
}  // namespace convstudy::solver
