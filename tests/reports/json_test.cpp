#include <cmath>
#include <convstudy/reports.hpp>

#include "tests/refusal.hpp"

namespace convstudy {
namespace {

Results sample_results() {
  Results results;
  results.name = "a \"name\"\n";
  Level& level = results.series.emplace_back().levels.emplace_back(Level{8, 0.1 + 0.2});
  level.errors.resize(3);
  level.errors[0] = {"u", "tiny", 4.9e-324, -0.0, 1e-30, true};
  level.errors[1] = {"u", "nan", std::nan("")};
  level.errors[2].norm = "undefined";
  return results;
}

TEST(Json, KeepsEveryBitAndTellsNanFromUndefined) {
  const std::string saved = render(sample_results(), "json");
  const Results read = read_results(saved);
  EXPECT_EQ(render(read, "json"), saved);
  const Level& level = read.series.at(0).levels.at(0);
  EXPECT_EQ(level.h, 0.1 + 0.2);
  EXPECT_EQ(level.errors.at(0).value, 4.9e-324);
  EXPECT_TRUE(std::isnan(level.errors.at(1).value.value_or(0)));
  EXPECT_FALSE(level.errors.at(2).value);
}

TEST(Json, EveryTruncationIsRefused) {
  const std::string saved = render(sample_results(), "json");
  for (std::size_t length = 0; length + 1 < saved.size(); ++length) {
    EXPECT_TRUE(refuses("truncated", [&] { return read_results(saved.substr(0, length)); }));
  }
}

TEST(Json, OtherDocumentsAreRefusedWithTheCause) {
  EXPECT_TRUE(refuses("newer", [] { return read_results(R"({"format_version": 99})"); }));
  EXPECT_TRUE(refuses("format_version", [] { return read_results("[1]"); }));
  EXPECT_TRUE(refuses("missing", [] { return read_results(R"({"format_version": 1})"); }));
  EXPECT_TRUE(refuses("twice", [] { return read_results(R"({"a": 1, "a": 2})"); }));
  EXPECT_TRUE(refuses("200 levels", [] { return read_results(std::string(100'000, '[')); }));
}

}  // namespace
}  // namespace convstudy
