// A program written against the headers of release 1.0.0. It fills each struct by position, so a
// field that moves breaks it. Add to it, but never adapt it.
#include <gtest/gtest.h>

#include <cmath>
#include <convstudy/reports.hpp>
#include <convstudy/study.hpp>

namespace convstudy {
namespace {

template <auto... values>
constexpr bool count_from_zero() {
  int next = 0;
  return ((static_cast<int>(values) == next++) && ...);
}

static_assert(count_from_zero<Boundary::periodic, Boundary::mixed, Boundary::dirichlet>());
static_assert(count_from_zero<MeshKind::uniform, MeshKind::smooth, MeshKind::random>());
static_assert(count_from_zero<ConvectionFlux::godunov, ConvectionFlux::biased>());
static_assert(count_from_zero<Precision::automatic, Precision::binary64, Precision::double_double,
                              Precision::quad_double>());
static_assert(count_from_zero<Stepper::implicit, Stepper::rk3, Stepper::fourier>());
static_assert(count_from_zero<Variable::u, Variable::p, Variable::q, Variable::r>());
static_assert(
    count_from_zero<Outcome::ok, Outcome::blew_up, Outcome::not_converged, Outcome::failed>());
static_assert(
    count_from_zero<Verdict::pass, Verdict::too_low, Verdict::not_settled, Verdict::stalled,
                    Verdict::unresolved, Verdict::undefined, Verdict::exact,
                    Verdict::not_converging, Verdict::failed, Verdict::converging>());
static_assert(count_from_zero<ResultKind::study, ResultKind::paper, ResultKind::growth,
                              ResultKind::fluxmap, ResultKind::orders, ResultKind::diff>());

// A pointer to each function compiles only while it keeps its signature and has no overload.
const auto solve_function = &solve;
const auto run_study_function = &run_study;
const auto write_files_function = &write_files;

const Problem problem{
    {0, 1, 1.0, "0", std::string("1")}, 0, "2*pi", Boundary::periodic, "sin(x - t)", false, "", {}};
const Method method{
    {MeshKind::uniform, 0, 1}, "correction",      1,           ConvectionFlux::godunov,
    Precision::automatic,      Stepper::implicit, std::nullopt};

TEST(Release1, SolvesOneRun) {
  const Solution solution =
      solve_function(problem, {1, 16, 0.8, 1.2, {0.1}, {Variable::u}, {"flux"}, method});
  ASSERT_EQ(solution.outcome, Outcome::ok);
  EXPECT_EQ(solution.precision, Precision::binary64);
  EXPECT_EQ(solution.nodes.size(), 17);
  EXPECT_EQ(solution.coefficients.at(15).size(), 2);
  EXPECT_NEAR(solution.errors.at(0).value.value_or(0), 1.81e-4, 1e-6);
  EXPECT_NEAR(problem.right.value(), 6.2832, 1e-4);
  EXPECT_EQ(problem.right.text(), "2*pi");
}

TEST(Release1, RunsStudiesOfBothKinds) {
  Study study{"mine",
              {1},
              {32, 64, 128},
              {},
              {{"l2", "k+1"}},
              false,
              problem,
              method,
              {{0.8, 1.2}},
              0.1,
              {Variable::u},
              {"l2"},
              {},
              {},
              std::nullopt,
              1,
              {}};
  EXPECT_TRUE(passes(run_study_function(study, 2)));
  study.solver = [](const Case& run) { return NamedErrors{{"l2", std::pow(run.h, run.k + 1)}}; };
  EXPECT_TRUE(passes(run_study(study)));
}

TEST(Release1, ChangesTheCoefficientsOfAnExample) {
  Study study = example("periodic");
  EXPECT_EQ(study.problem.equation.u_xxxx.value(), 1);
  study.problem.equation.u_xx = 0;
  study.problem.exact = "exp(-t)*sin(x - t)";
  study.k = {1};
  study.norms = {"l2"};
  const Results results = run_study(study);
  EXPECT_TRUE(passes(results));
  EXPECT_EQ(parse_study(results.settings).problem.equation.u_xx.value(), 0);
}

TEST(Release1, BuildsAndRendersRecords) {
  const Level level{
      8, 0.125, "double", "ok", "", std::nullopt, {{"u", "l2", 0.5, 2.0, 1e-9, true, false}}};
  const Orders orders{{2.0, "user", false, 2.0, 2.0, {}, Verdict::pass}, "u", "l2"};
  const Series series{std::nullopt, 1, 1.0, 1.0, 0.1, {}, {level}, {orders}};
  const Results results{ResultKind::study, "mine", "1.0.0", "", "{}", 0,  {}, {}, {},
                        {series},          {},     {},      {}, {},   {}, {}, {}};
  const Results read = read_results(render(results, "json"));
  EXPECT_EQ(read.series.at(0).levels.at(0).errors.at(0).value, 0.5);
  EXPECT_EQ(verdict_name(read.series[0].orders.at(0).verdict), "pass");
  EXPECT_GE(write_files_function(read, ::testing::TempDir() + "convstudy-release").size(), 5);
}

}  // namespace
}  // namespace convstudy
