#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <random>

#include "study/common/text.hpp"
#include "tests/fuzz/exercise.hpp"
#include "tests/refusal.hpp"

namespace convstudy::study {
namespace {

Results read(const std::string& text, const TableOptions& options = {}) {
  return read_table("table", text, options).results;
}

/// Such as "k = 1: error 2", with every order that a column has.
std::string summary(const Results& results) {
  std::vector<std::string> parts;
  for (const TableColumn& column : results.columns) {
    std::string part = (column.block.empty() ? "" : column.block + ": ") + column.name, last;
    for (const auto& order : column.orders) {
      const std::string shown = order ? fmt::format(" {:.3g}", *order) : "";
      if (shown != last) part += last = shown;
    }
    parts.push_back(part);
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

bool warns(const Results& results, std::string_view words) {
  return std::ranges::any_of(results.warnings,
                             [&](const std::string& warning) { return contains(warning, words); });
}

/// Each is a line "LAYOUT => SUMMARY", and then the table.
std::vector<std::string> layouts() {
  const std::string text = read_file(CONVSTUDY_TEST_DATA "/layouts.txt", table_limit);
  const std::vector<std::string_view> parts =
      split(std::string_view(text).substr(text.find("\n@")), '@');
  return {parts.begin() + 1, parts.end()};
}

TEST(Table, EveryLayoutIsRead) {
  ASSERT_GT(layouts().size(), 30);
  for (const std::string& layout : layouts()) {
    const std::size_t start = layout.find("=> ") + 3, end = layout.find('\n');
    const Results results = read(layout.substr(end + 1));
    EXPECT_EQ(summary(results), layout.substr(start, end - start)) << layout;
    EXPECT_EQ(results.warnings, std::vector<std::string>()) << layout;
  }
}

TEST(Table, CellsCountInTheirDimension) {
  const std::string table = "cycle cells dofs L2\n0 16 81 6.4e-2\n1 64 289 8e-3\n2 256 1089 1e-3\n";
  EXPECT_EQ(summary(read(table, {.dimension = 2})), "L2 3");
  EXPECT_TRUE(refuses("--dimension 2", [&] { return read(table); }));
  EXPECT_TRUE(warns(read(table, {.cells = "cells"}), "--dimension 2"));
}

TEST(Table, WithoutAResolutionItNeedsARatio) {
  const std::string table =
      "l2\nrho             v\nerror     EOC   error     EOC\n7.11e-03  -     3.2e-02   -\n"
      "7.9e-04   2.00  1.185e-03 3.00\n\nmean      2.00  mean      3.00\n";
  EXPECT_TRUE(refuses("--ratio", [&] { return read(table); }));
  EXPECT_EQ(summary(read(table, {.ratio = 3})), "rho 2, v 3");
}

TEST(Table, AQuantityIsExtrapolated) {
  const Results results = read(
      "Grid Size   Drag\n\n1.000000  1.25\n2.000000  2.00\n4.000000  5.00\n", {.quantity = true});
  EXPECT_NEAR(results.columns.at(0).richardson.value_or(Richardson{}).extrapolated.value_or(0), 1,
              1e-12);
  EXPECT_TRUE(warns(read("N,q\n10,0.5\n20,0.4\n40,0.31", {.expected = {"2"}, .quantity = true}),
                    "GCI means little"));
  EXPECT_TRUE(warns(read("N,q\n10,0.5\n20,0.3\n40,0.35", {.quantity = true}), "oscillates"));
}

TEST(Table, CommonMistakesAreNoticed) {
  EXPECT_EQ(read("N,e\n10,nan\n20,nan", {.expected = {"2"}}).columns.at(0).verdict,
            Verdict::failed);
  EXPECT_EQ(read("N e\n10 0.1\n20 ******").columns.at(0).verdict, Verdict::failed);
  EXPECT_EQ(read("N,e\n4,0\n8,0").columns.at(0).verdict, Verdict::exact);
  EXPECT_EQ(read("N,e\n4,3e-2\n8,3e-2\n16,3e-2").columns.at(0).verdict, Verdict::not_converging);
  EXPECT_TRUE(warns(read("N,e\n10,1e18\n20,4e-3\n40,1e-3"), "asymptotic"));
  EXPECT_TRUE(warns(read("N,e\n10,1.6e-12\n20,1e-13\n40,6e-15\n80,5e-15"), "floor"));
  EXPECT_TRUE(warns(read("h,e,order\n0.2,8e-3,\n0.1,1e-3,2.00"), "own order"));
}

TEST(Table, WhatCannotBeReadIsNotPassedOver) {
  const std::pair<const char*, const char*> cases[] = {
      {"N,e\n10,1e-2\n20,oops\n40,1e-3", "line 3: 'oops'"},
      {"N,e\n10,1e-2\n2O,4e-3\n40,1e-3", "line 3: the resolution"},
      {"N,e\n#DIV/0!,1e-2\n20,4e-3\n40,1e-3", "line 2: the resolution"},
      {"N e\n10 1e-2\n20 solver diverged here\n40 1e-3", "line 3"},
      {"N,e\n10,1e-2\n20,4e-3\n20,5e-3\n40,1e-3", "line 4 repeats"},
      {"h,e\n0,1,0,016\n0,05,0,004", "decimal marks"},
      {"N\te\n10\t4,096\n20\t1,024", "--decimal"},
      {"level,error\n0,1e-2\n1,4e-3\n2,1e-3", "--ratio"},
      {"N,e\n", "no rows"}};
  for (const auto& entry : cases) {
    EXPECT_TRUE(refuses(entry.second, [&] { return read(entry.first); })) << entry.first;
  }
}

TEST(Table, RandomPowerLawsGiveTheirOrderInAnyDress) {
  std::mt19937 random(3);
  const auto pick = [&](const auto& choices) { return choices[random() % choices.size()]; };
  for (int i = 0; i < 300; ++i) {
    const std::string separator = pick(std::array{",", ";", "\t", "   ", " | ", ", "});
    const std::string ending = pick(std::array{"\n", "\r\n", "\n\n"}),
                      power = pick(std::array{"e", "E", "D"});
    const bool commas = !contains(separator, ",") && random() % 2 == 0, by_h = random() % 2 == 0;
    const int order = pick(std::array{1, 2, 5});
    std::vector<int> meshes{8, 12, 20, 32};
    if (random() % 2 == 0) std::ranges::reverse(meshes);
    std::string text = pick(std::array{"", "Results of the test\n", "# comment\n"});
    text += fmt::format("{}{}{}{}", by_h ? "h" : "Cells", separator, "err", ending);
    for (const int cells : meshes) {
      std::string row = fmt::format("{:.9g}{}{:.8e}", by_h ? 1.0 / cells : cells, separator,
                                    3 * std::pow(cells, -order));
      replace_all(row, "e", power);
      if (commas) replace_all(row, ".", ",");
      text += row + ending;
    }
    ASSERT_EQ(summary(read(text)), fmt::format("err {}", order)) << text;
  }
}

TEST(Table, DamagedTablesAreReadOrRefused) {
  std::mt19937 random(4);
  constexpr std::string_view characters = "0.,;|-e\n\t \"&\\{=:x\xC3";
  int accepted = 0;
  for (const std::string& layout : layouts()) {
    for (int i = 0; i < 20; ++i) {
      std::string text = layout.substr(layout.find('\n') + 1);
      const std::size_t place = random() % text.size(), removed = random() % 3;
      text.replace(place, removed, 1, characters[random() % characters.size()]);
      accepted += testing::exercise_table(text) ? 1 : 0;
    }
  }
  EXPECT_GT(accepted, 100);
}

}  // namespace
}  // namespace convstudy::study
