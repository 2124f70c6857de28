
#include "study/common/files.hpp"
#include "study/common/text.hpp"
#include "study/input/keys.hpp"
#include "study/input/values.hpp"
#include "study/table/readers/rewrite.hpp"
#include "study/table/table.hpp"

namespace convstudy::study {
namespace {

/// If the best score leads by less than this, the table is ambiguous.
constexpr double least_lead = 1;

std::string saved_options(const TableOptions& options) {
  // These four are saved even if they are not given.
  Json settings{{"h", {}}, {"cells", {}}, {"ratio", {}}, {"dimension", {}}};
  const Request request{.study = {.criteria = options.criteria}, .table = options};
  for (const auto& rows : {table_keys(), verdict_keys()}) {
    settings.update(settings_of(request, rows));
  }
  for (Json& order : settings["expected"]) {
    if (const auto number = plain_number(order.get<std::string>())) order = *number;
  }
  return dump_json_line(settings);
}

std::string summary_of(const TableReading& reading, const Results& results) {
  constexpr const char* options[] = {"--layout rows", "--transpose", "--layout log"};
  const TableColumn& first = results.columns[0];
  return fmt::format("\n  {}: {}; {} has {} levels and the order {:.2f}",
                     options[static_cast<int>(reading.layout)], reading.description,
                     quote(first.name), first.h.size(), first.observed.value_or(0));
}

/// Whether a reading that was refused is plainly the table, with a fault that must not be passed
/// over.
bool is_plainly_meant(const TableReading& reading) {
  return reading.layout == Layout::rows && std::ranges::any_of(reading.grids, [](const Grid& grid) {
           return std::ranges::count_if(grid.columns,
                                        [](const GridColumn& column) {
                                          return std::ranges::any_of(column.name, is_letter);
                                        }) >= 2 &&
                  std::ranges::count(grid.columns[0].numbers, Number::text, &Number::kind) <
                      std::ssize(grid.rows);
         });
}

JudgedTable best_of(const std::vector<TableReading>& readings, const TableOptions& options) {
  std::multimap<double, std::pair<const TableReading*, JudgedTable>, std::greater<>> ranked;
  std::string refusal;
  // A table is seldom printed sideways, so that reading alone must show some evidence.
  double least_score_sideways = options.layout ? -1e9 : 3;
  for (const TableReading& reading : readings) {
    try {
      if (!reading.refusal.empty()) refuse("{}", reading.refusal);
      JudgedTable judged = judge_reading(reading, options);
      if (reading.layout == Layout::columns && judged.score < least_score_sideways) continue;
      const double score = judged.score;
      ranked.emplace(score, std::pair(&reading, std::move(judged)));
    } catch (const std::invalid_argument& error) {
      if (refusal.empty()) refusal = error.what();
      if (is_plainly_meant(reading)) least_score_sideways = 8;
    }
  }
  if (ranked.empty()) refuse("{}", refusal);
  auto& [score, best] = *ranked.begin();
  if (const auto second = std::next(ranked.begin());
      second != ranked.end() && second->first > score - least_lead) {
    refuse("it can be read in two ways; choose one by its option:{}{}",
           summary_of(*best.first, best.second.results),
           summary_of(*second->second.first, second->second.second.results));
  }
  return std::move(best.second);
}

}  // namespace

JudgedTable best_reading(std::string name, const std::vector<TableReading>& readings,
                         const TableOptions& options) {
  JudgedTable judged = best_of(readings, options);
  Results& results = judged.results;
  results.kind = ResultKind::orders;
  results.name = std::move(name);
  results.version = program_version();
  results.settings = saved_options(options);
  return judged;
}

JudgedTable read_table(std::string name, std::string bytes, const TableOptions& options) {
  const bool has_sheets = is_workbook(bytes);
  if (!has_sheets && !options.sheet.empty()) refuse("it is no .xlsx workbook; remove --sheet");
  Worksheet sheet =
      has_sheets ? read_sheet(std::move(bytes), options.sheet) : Worksheet{"", std::move(bytes)};
  if (has_sheets) name += ", " + sheet.name;
  DecodedText decoded = decode(std::move(sheet.text));
  JudgedTable judged = best_reading(
      std::move(name), propose_readings(std::move(decoded.text), options, has_sheets), options);
  Results& results = judged.results;
  if (!decoded.warning.empty()) results.warnings.push_back(decoded.warning);
  results.warnings.insert(results.warnings.end(), sheet.notices.begin(), sheet.notices.end());
  for (const std::string& other : sheet.others) {
    results.unjudged.push_back(
        fmt::format("the sheet {} has numbers too; choose one with --sheet", quote(other)));
  }
  results.warnings.insert(results.warnings.end(), results.unjudged.begin(), results.unjudged.end());
  return judged;
}

}  // namespace convstudy::study
