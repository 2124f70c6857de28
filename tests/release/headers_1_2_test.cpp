// A program written against the headers of release 1.2.0. It fills each struct by position, so a
// field that moves breaks it. Add to it, but never adapt it.
#include <gtest/gtest.h>

#include <cmath>
#include <convstudy/reports.hpp>
#include <convstudy/study.hpp>

namespace convstudy {
namespace {

static_assert(static_cast<int>(Boundary::inflow) == 5);
static_assert(static_cast<int>(Ends::weights) == 2);
static_assert(static_cast<int>(ConvectionFlux::global_lax_friedrichs) == 5);
static_assert(static_cast<int>(Stepper::lsrk4) == 12);
static_assert(static_cast<int>(Refinement::Kind::level) == 4);
static_assert(static_cast<int>(Verdict::too_large) == 12);
static_assert(static_cast<int>(Notation::siunitx) == 3);

TEST(ThirdRelease, SolvesASystem) {
  const Problem problem{{},
                        0,
                        1,
                        Boundary::custom,
                        "",
                        true,
                        "",
                        {},
                        "",
                        {{0, "", "a"}, {0, "", "b"}},
                        {{0, "", "a"}, {0, "", "b"}},
                        {},
                        {},
                        {},
                        {},
                        {"a_t + b_x = 0", "b_t + (f)_x = 0"},
                        {{"f", "a^2/2"}},
                        {{"a", "2 + sin(x - t)"}, {"b", "cos(x)"}},
                        {},
                        Ends::automatic};
  const Method method{{},
                      "lobatto",
                      {},
                      ConvectionFlux::lax_friedrichs,
                      Precision::automatic,
                      Stepper::lsrk4,
                      {},
                      {},
                      "0.003",
                      {},
                      "gauss:4",
                      false,
                      {{"1"}, {"1"}},
                      2.0,
                      "lobatto:k+1",
                      true,
                      true};
  const Solution solution =
      solve(problem, {3, 8, 1, 1, {0.1}, {}, {"l2"}, method, false, false, {"b"}, {"centre"}});
  ASSERT_EQ(solution.outcome, Outcome::ok);
  EXPECT_EQ(solution.steps, 34);
  ASSERT_EQ(solution.errors.size(), 2U);
  EXPECT_EQ(solution.errors[1].name, "b");
  EXPECT_EQ(solution.errors[1].points, "centre");
  EXPECT_EQ(solution.coefficients_of.size(), 2U);
  EXPECT_NEAR(value_of(solution, "b", 0.3), std::cos(0.3), 1e-5);
}

TEST(ThirdRelease, PrintsASource) {
  Study study;
  change_study(study, R"json({"equation": "u_t = nu*u_xx", "exact": "t*x^2"})json");
  study.language = "c";
  const auto [text, unknowns, names, warnings] = manufactured_source(study);
  EXPECT_NE(text.find("double source(double x, double y, double z, double t, double nu)"),
            std::string::npos);
  EXPECT_EQ(unknowns, std::vector<std::string>{"u"});
  EXPECT_EQ(names, std::vector<std::string>{"nu"});
  EXPECT_TRUE(warnings.empty());
}

TEST(ThirdRelease, JudgesByCriteriaAndALimit) {
  ErrorTable table{ErrorTable::Resolution::h,
                   {0.4, 0.2, 0.1},
                   {{"q", {3.16, 3.04, 3.01}}},
                   {2},
                   {},
                   false,
                   false,
                   "mine",
                   {{{"*", 0.1}}, {{"q", 1e-14}}, true},
                   {{"*", 3}}};
  EXPECT_TRUE(passes(find_orders(table)));
  table.criteria.at_most["*"] = 1e-3;
  EXPECT_EQ(find_orders(table).columns.at(0).verdict, Verdict::too_large);
}

TEST(ThirdRelease, RefinesLabelsAndShapesItsTables) {
  Study study;
  study.refine = {"mesh", {}, Refinement::Kind::automatic, {"a", "bb", "ccc"}, 2.0};
  study.expected = {{"*", "2"}};
  study.solver = [](const Case& run) {
    return NamedErrors{{"e", std::pow(0.25, run.label.size())}};
  };
  study.style = {5, 1, Notation::lower_e, "Mine", "", "tab:mine", "", {{"e", "Energy"}}, {}, ""};
  const Results results = run_study(study);
  EXPECT_TRUE(passes(results));
  EXPECT_EQ(results.series.at(0).levels.at(1).label, "bb");
  const std::string latex = render(results, "latex");
  for (const char* part : {"6.2500e-02", "Mine", "tab:mine", "Energy"}) {
    EXPECT_NE(latex.find(part), std::string::npos) << part;
  }
}

}  // namespace
}  // namespace convstudy
