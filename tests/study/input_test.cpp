#include <cmath>

#include "study/common/text.hpp"
#include "study/input/keys.hpp"
#include "study/outside/output.hpp"
#include "study/sweep/prepare.hpp"
#include "tests/refusal.hpp"

namespace convstudy::study {
namespace {

std::string study_file(const std::string& more) {
  return R"j({"equation": {"u_xxxx": 1}, "domain": [0, "2*pi"], "boundary": "periodic", "exact": "sin(x)")j" +
         more + "}";
}

TEST(Values, ListsAndRanges) {
  EXPECT_EQ(parse_integers("4, 1..2,2", false), (std::vector{1, 2, 4}));
  EXPECT_EQ(parse_integers("10,16..64", true), (std::vector{10, 16, 32, 64}));
  EXPECT_EQ(parse_numbers("0.51..1.5:100")[9], 0.6);
  EXPECT_EQ(parse_fluxes("4/5, 1:0.9")[0].lambda, 0.8);
  EXPECT_TRUE(refuses("backwards", [] { return parse_integers("3..1", false); }));
  EXPECT_TRUE(refuses("whole number", [] { return parse_integers("1.5", false); }));
  EXPECT_TRUE(refuses("FROM..TO:COUNT", [] { return parse_numbers("0..1"); }));
  EXPECT_TRUE(refuses("1 to 4", [] { return parse_shard("5/4"); }));
}

TEST(StudyFile, TakesCommentsAndAnyLetterCase) {
  const Study study =
      parse_study("\uFEFF// a comment\r\n" +
                  study_file(R"(, "Final-Time": "1/4", "NORMS": ["L2"], "k": null)"));
  EXPECT_EQ(study.final_time, 0.25);
  EXPECT_EQ(study.norms, std::vector<std::string>{"l2"});
}

TEST(StudyFile, NamesTheKeyAndTheRemedy) {
  const std::pair<const char*, const char*> cases[] = {
      {R"(, "final_tim": 1)", "'final_time'"},
      {R"(, "norms": "cel_average")", "'cell_average'"},
      {R"(, "K": 1, "k": 2)", "twice"},
      {R"(, "k": 13)", "0 to 12"},
      {R"(, "cells": 100001)", "100,000"},
      {R"(, "final_time": -1)", "positive"},
      {R"(, "timeout": 3)", "command"},
      {R"(, "flux": 1, "theta": 1)", "either"},
      {R"(, "mesh": "random:0.7")", "below 0.5"},
      {R"(, "expected": {"l2": "j"})", "expected"},
      {R"(, "theta": "0.6..1:400", "lambda": "0.6..1:400")", "100,000"}};
  for (const auto& entry : cases) {
    EXPECT_TRUE(
        refuses(entry.second, [&] { return prepare(parse_study(study_file(entry.first))); }));
  }
  EXPECT_TRUE(refuses("\"equation\" is missing", [] { return parse_study("{}"); }));
}

TEST(StudyFile, OptionsOverrideIt) {
  Request request = read_example("periodic");
  apply_overrides(request, {{"theta", "0.6,0.7"}, {"k", "2,5"}});
  finish_request(request);
  const Study study = prepare(request.study);
  ASSERT_EQ(study.flux.size(), 2);
  EXPECT_EQ(study.flux[1].lambda, 1.2);
  EXPECT_EQ(study.cells_for_k.at(2).front(), 8);
  EXPECT_EQ(study.cells_for_k.at(5), (std::vector{10, 15, 20, 25}));
}

TEST(Decoding, GivesTheSameTextHoweverItWasSaved) {
  using namespace std::string_literals;
  for (const std::string& bytes :
       {"é,1\n2"s, "\xEF\xBB\xBFé,1\r\n2"s, "\xE9,1\r2"s, "\xFF\xFE\xE9\0,\0001\0\n\0002\0"s,
        "\0\xE9\0,\0001\0\n\0002"s}) {
    EXPECT_EQ(decode(bytes).text, "é,1\n2");
  }
  EXPECT_FALSE(decode("\xE9").warning.empty());
  EXPECT_TRUE(refuses("export it as CSV", [] { return decode("PK\3\4"); }));
}

NamedErrors read_errors(std::string_view output) {
  OutputReader reader;
  for (const char& c : output) reader.feed({&c, 1});
  reader.finish();
  Level level;
  NamedErrors errors;
  if (!record_outputs({}, {}, reader, level).empty()) return errors;
  for (const Error& error : level.errors) errors.emplace_back(error.norm, error.value.value_or(0));
  return errors;
}

TEST(SolverOutput, NoWayOfPrintingLosesAnError) {
  const NamedErrors expected{{"L2", 0.5}, {"H1", 0.02}};
  for (const char* output :
       {"L2 = 0.5\nH1: 0.02", "{'L2': np.float64(0.5), 'H1': 0.02}", "N=8 L2=5e-1 H1=2e-2 dt=0.1",
        R"({"L2": 1, "L2": 0.5, "H1" :  0.02})", "10 %\r99 %\rL2 = 0.5 m/s\rH1 = 0.02m.",
        R"({"dofs": 3, "run": {"x": 1}, "errors": {"L2": 0.5, "H1": "0.02"}})",
        "{\"L2\": 0.5}\nresult: {\"H1\": 0.02}", "\x1b[1mL2\x1b[0m = 0.5 | H1 = 0.02"}) {
    EXPECT_EQ(read_errors(output), expected) << output;
  }
  EXPECT_EQ(read_errors(R"({"u": {"l2": 1e-3}})"), (NamedErrors{{"u.l2", 1e-3}}));
  EXPECT_EQ(read_errors("solved\n 1e-3\n"), (NamedErrors{{"error", 1e-3}}));
  EXPECT_EQ(read_errors("[12:30:45] l2 = 0.5"), (NamedErrors{{"l2", 0.5}}));
  EXPECT_EQ(read_errors("cells 8 error 0.0156\n"), (NamedErrors{{"error", 0.0156}}));
  EXPECT_EQ(read_errors("first error 0.9\nl2 = 0.5"), (NamedErrors{{"l2", 0.5}}));
  EXPECT_TRUE(std::isnan(read_errors(R"({"l2":    nan, "h1": 1})").at(0).second));
}

TEST(SolverOutput, IsJsonOrNamesAndValues) {
  const NamedErrors expected{{"l2", 0.5}, {"max error", 0.02}};
  for (const char* output :
       {"step {1}\n{\"l2\": 0.5,\n \"max error\": 2e-2, \"mesh\": \"a\"}\ndone\n",
        "solving: 3\nl2 = 9\r\nl2=.5\r\nmax error = 2.0D-02\nmesh = a\n",
        "l2: 0.5, max error: 0.02"}) {
    EXPECT_EQ(read_errors(output), expected) << output;
  }
  EXPECT_TRUE(std::isnan(read_errors("{\"l2\": NaN}").at(0).second));
  EXPECT_TRUE(read_errors("all done\n").empty());
}

}  // namespace
}  // namespace convstudy::study
