// Narrow features must never give a wrong value that is called resolved.
#include <fmt/format.h>

#include <cstdlib>

#include "solver/expression/evaluator.hpp"
#include "solver/interface/analysis.hpp"
#include "solver/run/plan.hpp"
#include "tests/solver/fixture.hpp"

namespace convstudy::solver {
namespace {

TEST(Discs, HoldEveryRealValue) {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform;
  int bounded = 0;
  for (const char* text :
       {"exp(-9*x^2)*sin(5*x - t)", "1/(1 + exp(25*x))", "sech(4*x)^2 + tanh(3*t*x)",
        "atan(9*x)*tan(x)", "log(3 + x)*sqrt(2.5 - x)", "asin(x/3) - sinh(x)*cos(x)", "abs(x)^3"}) {
    Calculus graph;
    const Tape tape = make_tape(graph, {parse_expression(graph, text)});
    for (int i = 0; i < 200; ++i) {
      const double x = 4 * uniform(random) - 2, r = std::pow(10, -3 * uniform(random)) / 4;
      const Bound bound = DiscArithmetic(tape).bound({x - r, x + r, 1}, {}, {0.7, 0.7});
      const Table<double> values =
          evaluate<double>(tape, {x, x - r, x - r / 3, x + r / 2, x + r}, 0.7);
      for (const double value : values) {
        EXPECT_LE(std::abs(value - values(0, 0)), bound.spread * 1.0001 + 1e-15) << text << x;
      }
      bounded += std::isfinite(bound.spread) ? 1 : 0;
    }
  }
  EXPECT_GT(bounded, 1300);
}

/// A ramp, a pulse or an oscillation, in x or in t.
struct Feature {
  enum Shape { ramp, pulse, oscillation };

  Feature(std::mt19937& random, bool in_time, double length, double narrowest) : span(length) {
    std::uniform_real_distribution<double> uniform;
    shape = static_cast<Shape>(random() % 3);
    width = span * 0.1 * std::pow(narrowest / 0.1, uniform(random));
    place = span * (0.1 + 0.8 * uniform(random));
    const std::string argument = fmt::format("(({} - {})/{})", in_time ? 't' : 'x', place, width);
    const char* forms[] = {"tanh{}", "exp(-{}^2)", "sin(2*pi*{})"};
    text = fmt::format("{:.3g}*", std::pow(10, -3 * uniform(random))) +
           fmt::format(fmt::runtime(forms[shape]), argument);
  }

  /// Stretches of half its width near it, which double away from it; or of half a wave.
  [[nodiscard]] std::vector<double> edges() const {
    std::vector<double> all{0, span};
    for (double offset = 0; offset < span;) {
      for (const double edge : {place - offset, place + offset}) {
        if (edge > 0 && edge < span && (offset > 0 || all.size() == 2)) all.push_back(edge);
      }
      offset += shape == oscillation || offset < 8 * width ? width / 2 : offset / 2;
    }
    std::ranges::sort(all);
    return all;
  }

  Shape shape;
  double span, width, place;
  std::string text;
};

struct Case {
  Case(int seed, double narrowest) {
    std::mt19937 random(seed);
    const Equation equations[] = {{0, 1, 1, 0, 0.01}, {0, 0, -0.1}, {0, 1}, {1, 0, -0.05}};
    const bool bounded = random() % 3 == 0;
    problem = {equations[bounded ? 0 : random() % 4], 0, 1,
               bounded ? Boundary::mixed : Boundary::periodic};
    run = {1 + static_cast<int>(random() % 3),
           3 + static_cast<int>(random() % 6),
           0.9,
           1.1,
           {0.2},
           {Variable::u},
           {"l2", "cell_average", "flux", "linf"}};
    run.method.initial = "l2";
    // A quarter have both, and then the one in x is wider.
    const unsigned kind = random() % 8;
    if (kind < 5) in_t.emplace(random, true, 0.2, narrowest);
    if (kind > 2) in_x.emplace(random, false, 1, in_t ? std::max(narrowest, 1e-2) : narrowest);
    problem.exact = fmt::format("(sin(2*pi*x - t) + {})*(2 + {})", in_x ? in_x->text : "0",
                                in_t ? in_t->text : "0");
  }

  /// The errors of one careful attempt that is told where the features lie, and makes no survey's
  /// choices.
  [[nodiscard]] std::vector<ErrorEstimate> told(const Solution& found) const {
    const Model model(problem);
    Plan plan(model, run);
    const Panels panels = in_x ? in_x->edges() : Panels{0, 0.25, 0.5, 0.75, 1};
    const auto always = [&](double /*time*/) { return panels; };
    plan.found = {{always, always, panels, {}}, in_t ? in_t->edges() : std::vector<double>()};
    return attempt(
               plan,
               {found.precision, 4, in_t && in_t->shape == Feature::oscillation ? 3.0 : 8.0, 8, 0},
               Stepper::implicit)
        .estimates;
  }

  Problem problem;
  convstudy::Run run;
  std::optional<Feature> in_x, in_t;
};

// CONVSTUDY_FEATURES=2000 runs that many, and CONVSTUDY_FIRST_SEED where they start.
TEST(Features, NoResolvedValueIsWrongAndNineInTenAreResolved) {
  const auto setting = [](const char* name, int usual) {
    const char* text = std::getenv(name);
    return text != nullptr ? std::atoi(text) : usual;
  };
  const int count = setting("CONVSTUDY_FEATURES", 16), first = setting("CONVSTUDY_FIRST_SEED", 0);
  int values = 0, resolved = 0;
  double worst = 0;
  for (int seed = first; seed < first + count; ++seed) {
    const Case given(seed, 1e-4);
    const Solution solution = solve(given.problem, given.run);
    ASSERT_EQ(solution.errors.size(), 4) << given.problem.exact << ": " << solution.message;
    if (!solution.message.empty()) {
      fmt::print("{}: {}: {}\n", seed, given.problem.exact, solution.message);
    }
    values += 4;
    if (std::ranges::none_of(solution.errors, &MeasuredError::resolved)) continue;
    const std::vector<ErrorEstimate> truth = given.told(solution);
    for (std::size_t i = 0; i < 4; ++i) {
      const std::optional<Measurement>& measured = truth.at(i).measurement;
      if (!solution.errors[i].resolved || !measured) continue;
      const double off = std::abs(solution.errors[i].value.value_or(0) / measured->value - 1);
      EXPECT_LT(off, 1e-4) << seed << ' ' << given.problem.exact << ' ' << truth[i].what.norm;
      worst = std::max(worst, off);
      ++resolved;
    }
  }
  fmt::print("{} of {} values are resolved; the worst is off by {:.1e}\n", resolved, values, worst);
  EXPECT_GE(10 * resolved, 9 * values);
}

MeasuredError l2_error(const Equation& equation, const std::string& exact, int cells, double time) {
  convstudy::Run run{2, cells, 1, 1, {time}};
  run.method.initial = "l2";
  return solve({equation, 0, 1, Boundary::periodic, exact}, run).errors.at(0);
}

TEST(Features, JumpsAreFoundWithoutBreakpoints) {
  Problem problem{
      {0, 0, -1}, 0, 1, Boundary::periodic, "0", false, "step(x - 0.31) - step(x - 0.3101)"};
  const convstudy::Run run{2, 4, 1, 1, {1e-3}};
  const MeasuredError found = solve(problem, run).errors.at(0);
  problem.breakpoints = {0.31, 0.3101};
  EXPECT_TRUE(found.resolved);
  EXPECT_NEAR(found.value.value_or(0) / solve(problem, run).errors.at(0).value.value_or(1), 1,
              1e-8);
}

TEST(Features, AKinkMayMove) {
  const MeasuredError error = l2_error({0, 1}, "abs(sin(pi*(x - t)))^3", 8, 0.3);
  Problem unforced{{0, 1}, 0, 1, Boundary::periodic, "abs(sin(pi*(x - t)))^3", false};
  EXPECT_TRUE(error.resolved);
  EXPECT_NEAR(
      error.value.value_or(0) / solve(unforced, {2, 8, 1, 1, {0.3}}).errors.at(0).value.value_or(1),
      1, 1e-4);
}

// Diffusion leaves an error so small that the last digits of the jump's place show in it.
TEST(Features, AJumpIsPlacedToTheWorkingPrecision) {
  for (const std::string place : {"1", "sqrt(2)", "pi/2", "1.5707963267948966"}) {
    Problem problem{.right = "2*pi",
                    .exact = fmt::format("(pi - {})/(2*pi)", place),
                    .derive_source = false,
                    .initial_value = fmt::format("step(x - {}) - step(x - pi)", place),
                    .equation_text = "u_t = 3*u_xx"};
    for (int n = 1; n < 6; ++n) {
      problem.exact += fmt::format(
          " + exp(-3*{0}^2*t)*(sin({0}*(x - {1})) - sin({0}*(x - pi)))/({0}*pi)", n, place);
    }
    // The scheme conserves the mean, which is all that a long time leaves.
    const MeasuredError error =
        solve(problem, {1, 8, 1, 1, {15}, {Variable::u}, {"cell_average"}}).errors.at(0);
    EXPECT_TRUE(error.resolved) << place;
    EXPECT_LT(error.value.value_or(1), 1e-20) << place;
  }
}

// The runs of a problem share their samples.
TEST(Features, ARunDoesNotDependOnThoseBeforeIt) {
  const Problem problem{.right = 1,
                        .exact = "2 + sin(2*pi*x)*(1 + tanh(200*(t - 0.15)))/2",
                        .equation_text = "u_t + u*u_x = u_xx"};
  std::vector<convstudy::Run> runs{
      {1, 8, 1, 1, {0.1}}, {1, 8, 1, 1, {0.2}}, {2, 5, 2, 2, {0.1, 0.2}}, {1, 4, 0.75, 1, {0.2}}};
  runs.back().method.precision = Precision::quad_double;
  References shared(problem);
  for (const auto& run : runs) {
    const Solution later = shared.solve(run), alone = solve(problem, run);
    ASSERT_TRUE(alone.errors.at(0).resolved);
    EXPECT_EQ(later.coefficients, alone.coefficients);
    EXPECT_EQ(later.errors.at(0).uncertainty, alone.errors.at(0).uncertainty);
  }
}

TEST(Features, WhatCannotBeFollowedIsMarkedWithItsReason) {
  const Solution solution =
      solve({{0, 1}, 0, 1, Boundary::periodic, "sin(2e5*pi*x)*sin(1e6*t)"}, {1, 4});
  EXPECT_FALSE(solution.errors.at(0).resolved);
  EXPECT_NE(solution.message.find("too many or too narrow"), std::string::npos);
}

}  // namespace
}  // namespace convstudy::solver
