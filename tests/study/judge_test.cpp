#include "study/orders/judge.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace convstudy::study {
namespace {

/// Halving meshes whose errors have these orders.
std::vector<Sample> with_orders(const std::vector<double>& orders) {
  std::vector<Sample> samples{{1, 1}};
  for (const double order : orders) {
    samples.push_back({samples.back().h / 2, samples.back().error * std::exp2(-order)});
  }
  return samples;
}

Assessment assessed(const std::vector<Sample>& samples, std::optional<double> expected,
                    bool random = false) {
  Assessment assessment{expected, "user", random};
  judge(samples, assessment);
  return assessment;
}

TEST(Orders, UseTheTrueRatioOfTheMeshes) {
  Assessment assessment;
  const LevelOrders orders = judge({{0.3, 0.027}, {0.2, 0.008}, {0.19, 0.006859}}, assessment);
  EXPECT_FALSE(orders[0]);
  EXPECT_NEAR(orders[1].value_or(0), 3, 1e-12);
  EXPECT_NEAR(orders[2].value_or(0), 3, 1e-12);
  EXPECT_NEAR(assessment.fitted.value_or(0), 3, 1e-12);
}

TEST(Verdicts, TellTheCasesApart) {
  const std::tuple<std::vector<double>, double, Verdict> cases[] = {
      {{2.8, 2.9, 2.97}, 3, Verdict::pass},    {{4, 4}, 3, Verdict::pass},
      {{2.02, 2.0}, 3, Verdict::too_low},      {{2.72, 2.7, 2.71}, 3, Verdict::too_low},
      {{2.76, 2.77}, 3, Verdict::not_settled}, {{7.65, 4.48, 4.17}, 5, Verdict::not_settled},
      {{3, 1.5, 6}, 3, Verdict::erratic},      {{2}, 3, Verdict::not_settled},
      {{5, 5, 0.9}, 5, Verdict::stalled},      {{3, 3, 0, -1}, 3, Verdict::stalled},
      {{3, 1, 1}, 1, Verdict::pass},           {{0, 0}, 2, Verdict::not_converging},
      {{-1, -2}, 2, Verdict::not_converging}};
  for (const auto& [orders, expected, verdict] : cases) {
    EXPECT_EQ(assessed(with_orders(orders), expected).verdict, verdict)
        << ::testing::PrintToString(orders);
  }
  EXPECT_EQ(assessed(with_orders({2, 2}), std::nullopt).verdict, Verdict::converging);
}

TEST(Verdicts, ARandomMeshIsJudgedByTheFit) {
  EXPECT_EQ(assessed(with_orders({2.3, 3.6, 2.4}), 3, true).verdict, Verdict::pass);
  EXPECT_EQ(assessed(with_orders({2.3, 1.6, 2.2}), 3, true).verdict, Verdict::too_low);
}

TEST(Verdicts, AGoodOrderDoesNotExcuseABadLevel) {
  std::vector<Sample> samples = with_orders({2, 2, 2});
  samples.back().state = Sample::unresolved;
  EXPECT_EQ(assessed(samples, 2).verdict, Verdict::unresolved);
  samples = with_orders({2, 2, 2});
  samples.front().state = Sample::failed;
  EXPECT_EQ(assessed(samples, 2).verdict, Verdict::failed);
  EXPECT_EQ(assessed(with_orders({}), 2).verdict, Verdict::unresolved);
  EXPECT_EQ(assessed({{1, 0, Sample::exact}, {0.5, 0, Sample::exact}}, 2).verdict, Verdict::exact);
  EXPECT_EQ(assessed({{1, 0, Sample::undefined}}, 2).verdict, Verdict::undefined);
}

TEST(Fit, LeavesOutAWildStartAndAFloor) {
  const Assessment assessment = assessed(with_orders({70, 5, 5, 3, 0.2}), 5);
  EXPECT_NEAR(assessment.fitted.value_or(0), 5, 1e-12);
  EXPECT_EQ(assessment.left_out, (std::vector{0, 4, 5}));
}

TEST(Richardson, RecoversAPowerLawOnUnevenMeshes) {
  const std::array h{0.5, 0.4, 0.1};
  const auto value = [&](int i) { return 3 - 2 * std::pow(h[i], 1.7); };
  const Richardson result = richardson(h, std::array{value(0), value(1), value(2)});
  EXPECT_NEAR(result.order.value_or(0), 1.7, 1e-10);
  EXPECT_NEAR(result.extrapolated.value_or(0), 3, 1e-10);
  EXPECT_NEAR(result.gci.value_or(0), 1.25 * (3 - value(2)) / value(2), 1e-10);
}

// The oscillatory example of Celik et al. (2008).
TEST(Richardson, MatchesThePublishedOscillatoryCase) {
  const std::array h{1 / std::sqrt(980), 1 / std::sqrt(4500), 1 / std::sqrt(18000)};
  const Richardson result = richardson(h, std::array{6.0909, 5.9624, 6.0042});
  EXPECT_TRUE(result.oscillatory);
  EXPECT_NEAR(result.order.value_or(0), 1.51, 0.005);
  EXPECT_NEAR(result.extrapolated.value_or(0), 6.0269, 5e-5);
}

TEST(Richardson, GivesNoLimitForValuesThatDivergeOrStandStill) {
  const std::array h{4.0, 2.0, 1.0};
  EXPECT_FALSE(richardson(h, std::array{1.0, 2.0, 6.0}).extrapolated);
  EXPECT_FALSE(richardson(h, std::array{1.0, 1.0, 1.0}).order);
}

}  // namespace
}  // namespace convstudy::study
