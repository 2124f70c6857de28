// The library's ways to run a study, and to judge a table that is given as numbers.
#include <array>
#include <convstudy/study.hpp>

#include "solver/plain/process.hpp"
#include "study/against/against.hpp"
#include "study/common/text.hpp"
#include "study/sweep/prepare.hpp"
#include "study/sweep/sweep.hpp"
#include "study/table/table.hpp"

namespace convstudy {

Results run_study(const Study& study, int jobs) { return run_study_with(study, {jobs}); }

Results run_study_with(const Study& study, const Control& control) {
  const study::Execution execution{.jobs = control.jobs,
                                   .timings = control.timings,
                                   .command_folder = control.folder,
                                   .stop = control.stop};
  Study fitted = study;
  const study::PrintedTable table = study::fit_to_table(fitted, control.folder);
  Results results = table.values.empty() ? study::sweep(study::prepare(study), execution)
                                         : study::run_against(fitted, table, execution);
  results.style = study.style;
  return results;
}

Solution solve_study(const Study& study, const Control& control) {
  const Study prepared = study::prepare(study);
  const std::vector<Series> series = study::series_of(prepared);
  if (study::is_outside(prepared) || series.size() != 1 || !study.alternatives.empty() ||
      series[0].levels.size() != 1) {
    study::refuse(
        "a solution is one run of the built-in solver; give a single k, cells, scheme and flux, "
        "and one "
        "value of each parameter");
  }
  const solver::StopScope scope(control.stop);
  return solve(study::problem_of(prepared, series[0].parameters),
               study::run_of(prepared, series[0], series[0].levels[0]));
}

Results find_orders(const ErrorTable& table) {
  constexpr const char* kinds[] = {"h", "cells", "degree"};
  const auto kind = static_cast<std::size_t>(table.resolution);
  const std::size_t rows = table.resolutions.size();
  if (rows < 2 || table.columns.empty()) {
    study::refuse("an order needs errors on two meshes; give more");
  }
  if (table.dimension.value_or(1) < 1 ||
      !std::ranges::all_of(table.expected, [](double p) { return p > 0; })) {
    study::refuse("the dimension and the expected orders must be positive; correct them");
  }
  for (const auto* limits : {&table.criteria.at_most, &table.criteria.floor}) {
    for (const auto& [name, limit] : *limits) {
      if (!(limit > 0)) study::refuse("a ceiling or floor is {}; give a number above 0", limit);
    }
  }
  study::Grid grid;
  const auto add = [&](const std::string& name, const std::vector<double>& values) {
    if (values.size() != rows) {
      study::refuse("{} has {} values for {} meshes; give one for each", study::quote(name),
                    values.size(), rows);
    }
    study::GridColumn& column = grid.columns.emplace_back(
        study::GridColumn{name, "", std::vector<std::string_view>(rows, "not above 0")});
    for (const double value : values) {
      column.numbers.push_back(study::read_number(fmt::format("{}", value), study::Decimal::point));
    }
  };
  add(kinds[kind], table.resolutions);
  for (const auto& [name, values] : table.columns) add(name, values);
  for (std::size_t i = 0; i < rows; ++i) grid.rows.push_back({static_cast<int>(i + 1)});
  const std::vector<std::string> names = study::column_names(grid);
  study::TableOptions options{.dimension = table.dimension,
                              .columns = {names.begin() + 1, names.end()},
                              .quantity = table.quantity || !table.limit.empty(),
                              .layout = study::Layout::rows,
                              .fit = table.fit,
                              .criteria = table.criteria,
                              .limit = table.limit};
  for (const double order : table.expected) options.expected.push_back(fmt::format("{}", order));
  *std::array{&options.h, &options.cells, &options.degree}[kind] = names[0];
  return study::best_reading(table.name,
                             {{study::Layout::rows, "given", nullptr, {std::move(grid)}}}, options)
      .results;
}

}  // namespace convstudy
