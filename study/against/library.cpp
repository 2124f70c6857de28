// The library's ways to run a study.
#include <convstudy/study.hpp>

#include "solver/plain/process.hpp"
#include "study/against/search.hpp"
#include "study/common/messages.hpp"
#include "study/sweep/prepare.hpp"
#include "study/sweep/sweep.hpp"

namespace convstudy {

Results run_study(const Study& study, int jobs) { return run_study_with(study, {jobs}); }

Results run_study_with(const Study& study, const Control& control) {
  const study::Execution execution{.jobs = control.jobs,
                                   .timings = control.timings,
                                   .command_folder = control.folder,
                                   .stop = control.stop};
  Study fitted = study;
  const study::PrintedTable table = study::fit_to_table(fitted, control.folder);
  Results results = table.values.empty()
                        ? std::move(study::sweep({study::prepare(study)}, execution)[0])
                        : study::run_against(fitted, table, execution);
  results.style = study.style;
  return results;
}

Solution solve_study(const Study& study, const Control& control) {
  const Study prepared = study::prepare(study);
  const std::vector<Series> series = study::series_of(prepared);
  if (study::is_outside(prepared) || series.size() != 1 || series[0].levels.size() != 1) {
    study::refuse(
        "a solution is one run of the built-in solver; give a single k, cells and flux, and one "
        "value of each parameter");
  }
  const solver::StopScope scope(control.stop);
  return solve(study::problem_of(prepared, series[0].parameters),
               study::run_of(prepared, series[0], series[0].levels[0]));
}

}  // namespace convstudy
