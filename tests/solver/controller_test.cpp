// The controller, driven by made-up attempts.
#include "solver/run/controller.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace convstudy::solver {
namespace {

/// A run whose one error is `value`, plus a time error of order 8 and rounding.
struct MadeUpRun {
  double value = 1e-3, time_error = 0;
  double zero_within = 0, implausible_below = 0;
  std::function<Outcome(const Effort&)> outcome = [](const Effort&) { return Outcome::ok; };
  Policy policy{};
  std::vector<Effort> efforts{};

  Solution solve() {
    const auto attempt = [&](const Effort& effort) {
      efforts.push_back(effort);
      const double rounding = std::pow(1e-16, 1 << (static_cast<int>(effort.precision) - 1));
      const double seen =
          value + time_error / std::pow(effort.step_factor, 8) + rounding * (effort.level % 2);
      Attempt result{{outcome(effort), "made up", effort.precision}, {}};
      result.estimates.push_back({{},
                                  Measurement(Measurement::maximum, {seen}),
                                  rounding,
                                  rounding,
                                  1,
                                  0,
                                  zero_within,
                                  implausible_below});
      return result;
    };
    return resolve(policy, attempt).best.solution;
  }
};

TEST(Controller, TwoAttemptsSufficeWhenTheyAgree) {
  MadeUpRun run;
  const Solution solution = run.solve();
  EXPECT_TRUE(solution.errors.at(0).resolved);
  EXPECT_EQ(solution.message, "");
  ASSERT_EQ(run.efforts.size(), 2);
  EXPECT_GT(run.efforts[1].step_factor, run.efforts[0].step_factor);
  EXPECT_GT(run.efforts[1].level, run.efforts[0].level);
}

TEST(Controller, TimeErrorGetsStepsAndNotDigits) {
  MadeUpRun run{.time_error = 1};
  const Solution solution = run.solve();
  EXPECT_EQ(solution.precision, Precision::binary64);
  EXPECT_TRUE(solution.errors.at(0).resolved);
  EXPECT_NEAR(solution.errors[0].value.value_or(0), run.value, solution.errors[0].uncertainty);
}

TEST(Controller, RoundOffGetsDigitsUnlessTheyAreFixed) {
  MadeUpRun run{.value = 1e-40};
  EXPECT_EQ(run.solve().precision, Precision::quad_double);
  EXPECT_EQ(run.efforts.size(), 4);
  run.policy.widest = Precision::binary64;
  const Solution solution = run.solve();
  EXPECT_FALSE(solution.errors.at(0).resolved);
  EXPECT_NE(solution.message.find("`precision = auto`"), std::string::npos);
}

TEST(Controller, ZeroIsExactOnlyWithAReasonAndWithoutTimeError) {
  EXPECT_FALSE(MadeUpRun{.value = 0}.solve().errors.at(0).exact);
  MadeUpRun run{.value = 0, .time_error = 1e-2, .zero_within = 1e-9};
  EXPECT_TRUE(run.solve().errors.at(0).exact);
  EXPECT_LT(run.time_error / std::pow(run.efforts.back().step_factor, 8), 1e-9);
}

TEST(Controller, AnErrorThatHasCancelledIsMarkedAtOnce) {
  MadeUpRun run{.value = 0, .implausible_below = 1e-10};
  const Solution solution = run.solve();
  EXPECT_EQ(run.efforts.size(), 2);
  EXPECT_FALSE(solution.errors.at(0).resolved);
  EXPECT_NE(solution.message.find("symmetry"), std::string::npos);
}

TEST(Controller, AgreementDoesNotOutweighADoubt) {
  MadeUpRun run{.policy = {.unreliable_because = "a pulse is too narrow"}};
  const Solution solution = run.solve();
  EXPECT_FALSE(solution.errors.at(0).resolved);
  EXPECT_EQ(solution.message, "a pulse is too narrow");
}

TEST(Controller, ItStopsAtItsBudget) {
  MadeUpRun run{.time_error = 1e6};
  run.policy.is_affordable = [](const Effort& effort) { return effort.step_factor < 4; };
  const Solution solution = run.solve();
  EXPECT_LT(run.efforts.back().step_factor, 4);
  EXPECT_FALSE(solution.errors.at(0).resolved);
  EXPECT_NE(solution.message.find("too many"), std::string::npos);
}

TEST(Controller, ShorterStepsMendAnIterationButNotABlowUp) {
  MadeUpRun run;
  run.outcome = [](const Effort& effort) {
    return effort.step_factor < 8 ? Outcome::not_converged : Outcome::ok;
  };
  EXPECT_TRUE(run.solve().errors.at(0).resolved);
  run.time_error = 1;
  run.outcome = [](const Effort& effort) {
    return effort.level < 2 ? Outcome::ok : Outcome::blew_up;
  };
  EXPECT_EQ(run.solve().outcome, Outcome::blew_up);
}

TEST(Controller, ABetterReferenceCostsNoFurtherMarch) {
  double reference_error = 1e-2;
  int marches = 0;
  Policy policy;
  policy.refine_reference = [&](const std::vector<ErrorEstimate>& estimates) {
    const double wanted = assess(estimates.at(0), 0).value.value_or(0) * tolerance / 2;
    const bool is_rough = reference_error > wanted;
    if (is_rough) reference_error /= 100;
    return is_rough;
  };
  const auto attempt = [&](const Effort& effort) {
    ++marches;
    const auto measure = [&, time_error = 1e-3 * std::pow(1e-12, effort.level)] {
      Attempt result{{Outcome::ok}, {}};
      result.estimates.push_back(
          {.what = {},
           .measurement = Measurement(Measurement::maximum, {1e-8 + time_error + reference_error}),
           .reference_error = reference_error});
      return result;
    };
    Attempt first = measure();
    first.measure_again = measure;
    return first;
  };
  const MeasuredError error = resolve(policy, attempt).best.solution.errors.at(0);
  EXPECT_TRUE(error.resolved);
  EXPECT_NEAR(error.value.value_or(0), 1e-8, error.uncertainty);
  EXPECT_EQ(marches, 3);
}

}  // namespace
}  // namespace convstudy::solver
