// Chooses among the layouts of a file, and asks where several readings stand.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <exception>

#include "study/common/files.hpp"
#include "study/common/text.hpp"
#include "study/input/values.hpp"
#include "study/table/readers/rewrite.hpp"
#include "study/table/table.hpp"

namespace convstudy::study {
namespace {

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

/// Whether a reading that was refused is plainly the table, so that its fault must not be passed
/// over.
bool is_plainly_meant(const Grid& grid) {
  const auto has_name = [](const GridColumn& column) {
    return std::ranges::any_of(column.name, is_letter);
  };
  return std::ranges::count_if(grid.columns, has_name) >= 2 &&
         is_in(Number::finite, grid.columns[0].numbers, &Number::kind);
}

/// The layouts that pass the most telling checks.
JudgedTable judge_layouts(const std::vector<TableReading>& readings, const TableOptions& options) {
  std::vector<JudgedTable> standing;
  std::exception_ptr refusal;
  bool is_meant = false;
  for (const TableReading& reading : readings) {
    try {
      if (!reading.refusal.empty()) refuse("{}", reading.refusal);
      JudgedTable judged = judge_reading(reading, options);
      // A table is seldom printed sideways, so that reading alone must show some evidence.
      const Checks& checks = judged.checks;
      if (reading.layout != Layout::columns || options.layout || checks.rates_agree ||
          checks.names_resolution ||
          (!is_meant && checks.errors_fall && (checks.names_errors || checks.orders_settle))) {
        standing.push_back(std::move(judged));
      }
    } catch (const std::invalid_argument& error) {
      // Sideways, only a named resolution makes a question worth asking.
      const auto* question = dynamic_cast<const Question*>(&error);
      if (!refusal || (question != nullptr && !is_meant &&
                       (!question->is_open || reading.layout == Layout::rows))) {
        refusal = std::current_exception();
      }
      is_meant |=
          reading.layout == Layout::rows && std::ranges::any_of(reading.grids, is_plainly_meant);
    }
  }
  if (standing.empty()) std::rethrow_exception(refusal);
  std::ranges::stable_sort(standing, std::greater{}, &JudgedTable::checks);
  if (standing.size() == 1 || standing[1].checks < standing[0].checks ||
      !standing[0].checks.orders_settle) {
    return std::move(standing[0]);
  }
  Question question("it can be read in two ways", false);
  for (const JudgedTable& judged : standing) {
    question.answers.push_back({option_for(judged.layout)});
  }
  throw question;
}

std::vector<double> orders_of(const Results& results) {
  std::vector<double> all;
  for (const TableColumn& column : results.columns) all.push_back(column.observed.value_or(NAN));
  return all;
}

/// Tries each answer to a question, and the answers to what that asks in turn, and keeps those that
/// work.
void try_answers(const Question& question, const Overrides& before,
                 const std::vector<TableReading>& readings, const TableOptions& options,
                 std::vector<std::pair<Overrides, JudgedTable>>& working) {
  for (const Overrides& answer : question.answers) {
    Request request{.table = options};
    Overrides words = before;
    words.insert(words.end(), answer.begin(), answer.end());
    std::vector<TableReading> chosen;
    try {
      apply_overrides(request, words, table_keys());
      std::ranges::copy_if(readings, std::back_inserter(chosen), [&](const TableReading& one) {
        return one.layout == request.table.layout.value_or(one.layout);
      });
      JudgedTable judged = judge_layouts(chosen, request.table);
      working.emplace_back(std::move(words), std::move(judged));
    } catch (const Question& next) {
      if (before.empty()) try_answers(next, words, readings, options, working);
    } catch (const std::invalid_argument&) {
      continue;  // it is not offered
    }
  }
}

JudgedTable judge_or_ask(const std::vector<TableReading>& readings, const TableOptions& options) {
  try {
    return judge_layouts(readings, options);
  } catch (const Question& question) {
    std::vector<std::pair<Overrides, JudgedTable>> working;
    try_answers(question, {}, readings, options, working);
    const auto grows = [](const auto& answer) { return orders_of(answer.second.results)[0] < 0; };
    if (question.is_open && !std::ranges::all_of(working, grows)) std::erase_if(working, grows);
    // Readings that give the same orders, to the digit that a verdict uses, leave nothing to ask.
    const auto agrees = [&](const auto& answer) {
      return std::ranges::equal(orders_of(answer.second.results),
                                orders_of(working[0].second.results),
                                [](double p, double q) { return std::abs(p - q) < 0.02; });
    };
    if (!question.is_open && !working.empty() && std::ranges::all_of(working, agrees)) {
      return std::move(working[0].second);
    }
    std::string offers;
    for (const auto& [words, judged] : working) {
      const TableColumn& first = judged.results.columns[0];
      offers += fmt::format(
          "\n  {}   ({}{})", as_command_line(options.respell ? options.respell(words) : words),
          quote(first.name),
          first.observed ? fmt::format(" has the order {:.2f}", *first.observed) : " has no order");
    }
    refuse("{}{}", question.what(), offers.empty() ? "" : ". Add one of:" + offers);
  }
}

}  // namespace

std::string as_command_line(const Overrides& options) {
  std::vector<std::string> words;
  for (const auto& [key, value] : options) {
    words.push_back("--" + key + (value == "true" ? "" : ' ' + shell_word(value)));
  }
  return joined(words, " ");
}

JudgedTable best_reading(std::string name, const std::vector<TableReading>& readings,
                         const TableOptions& options) {
  JudgedTable judged = judge_or_ask(readings, options);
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
  Worksheet sheet = has_sheets ? read_sheet(bytes, options.sheet) : Worksheet{"", std::move(bytes)};
  if (has_sheets) name += ", " + sheet.name;
  DecodedText decoded = decode(std::move(sheet.text));
  JudgedTable judged = best_reading(
      std::move(name), propose_readings(std::move(decoded.text), options, has_sheets), options);
  Results& results = judged.results;
  results.notes.insert(results.notes.begin(), "Reading: " + as_command_line(judged.options));
  for (const auto& [key, value] : judged.options) {
    results.reading.push_back("--" + key);
    if (value != "true") results.reading.push_back(value);
  }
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
