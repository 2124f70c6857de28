// The public headers alone, as a user's program has them.
#include <cmath>
#include <convstudy/reports.hpp>
#include <convstudy/study.hpp>

#include "tests/refusal.hpp"

namespace convstudy {
namespace {

Study power_law() {
  Study study;
  study.k = {1, 2};
  study.cells = {16, 64, 256};
  study.dimension = 2;
  study.parameters["extra"] = {"0", "1"};
  study.expected["error"] = "k + extra";
  study.solver = [](const Case& run) {
    return NamedErrors{{"error", std::pow(run.h, run.k + std::stod(run.parameters.at("extra")))}};
  };
  return study;
}

TEST(Library, AFunctionGetsOrdersVerdictsAndLatex) {
  const Results results = run_study(power_law(), 2);
  ASSERT_EQ(results.series.size(), 4);
  EXPECT_NEAR(results.series[3].orders.at(0).observed.value_or(0), 3, 1e-12);
  EXPECT_TRUE(passes(results));
  EXPECT_NE(render(results, "latex").find("$P^2$ & 16 & 1.56E-02 & --"), std::string::npos);
}

TEST(Library, AnExceptionFailsOnlyItsRun) {
  Study study = power_law();
  study.solver = [inner = study.solver](const Case& run) {
    if (run.cells == 16) throw std::runtime_error("too coarse");
    return inner(run);
  };
  const Results results = run_study(study);
  EXPECT_NE(results.series[0].levels[0].message.find("too coarse"), std::string::npos);
  EXPECT_EQ(results.series[0].levels[1].status, "ok");
  EXPECT_FALSE(passes(results));
}

TEST(Library, NothingPassesUnchecked) {
  Study study = power_law();
  study.expected.clear();
  EXPECT_FALSE(passes(run_study(study)));
  study.expected["never printed"] = "1";
  EXPECT_FALSE(passes(run_study(study)));
}

TEST(Library, AnExampleCanBeChangedAndRun) {
  Study study = example("mixed");
  study.k = {1};
  study.flux = {{0.8, 0.8}};
  const Results results = run_study(study);
  EXPECT_EQ(results.series.at(0).orders.at(0).basis, "theorem");
  EXPECT_EQ(render(run_study(parse_study(results.settings)), "json"), render(results, "json"));
  EXPECT_TRUE(refuses("'mixed'", [] { return example("mixt"); }));
}

}  // namespace
}  // namespace convstudy
