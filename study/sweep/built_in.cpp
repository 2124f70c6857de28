#include "study/sweep/built_in.hpp"

#include <new>

#include "study/common/messages.hpp"
#include "study/input/keys.hpp"
#include "study/sweep/picture.hpp"
#include "study/sweep/prepare.hpp"

namespace convstudy::study {
namespace {

void record(const Solution& solution, Level& level) {
  level.precision = name_of(precision_names, solution.precision);
  level.status = status_name(solution.outcome);
  level.message = solution.message;
  if (solution.outcome != Outcome::ok) return;
  const bool is_steady = !solution.errors.empty() && solution.errors.back().time == 0;
  if (!is_steady) level.stepper = name_of(stepper_names, solution.stepper);
  level.steps = solution.steps;
  for (const MeasuredError& measured : solution.errors) {
    Error& error = level.errors.emplace_back();
    error.variable = measured.name;
    error.norm = measured.norm;
    error.value = measured.value;
    if (measured.value) error.uncertainty = measured.uncertainty;
    error.resolved = measured.resolved;
    error.exact = measured.exact;
    error.no_reference = !measured.value && measured.uncertainty > 0;
  }
}

/// Gives each error the resolved value that it has in another run, if it has one there.
void add_comparison(const Solution& other, std::optional<double> Error::*field, Level& level) {
  for (const MeasuredError& measured : other.errors) {
    for (Error& error : level.errors) {
      if (measured.resolved && error.norm == measured.norm && error.variable == measured.name) {
        error.*field = measured.value;
      }
    }
  }
}

}  // namespace

BuiltIn::BuiltIn(const Study& study, std::string first_unknown)
    : study_(study), first_unknown_(std::move(first_unknown)) {
  for (const Series& series : series_of(study)) {
    problems_.try_emplace(series.parameters, problem_of(study, series.parameters));
  }
}

std::optional<Picture> BuiltIn::run(const Series& series, Level& level, bool with_picture) {
  solver::References& problem = problems_.at(series.parameters);
  Run run = run_of(study_, series, level);
  run.samples_error = with_picture;
  const Solution solution = solve_or_fail(problem, run);
  record(solution, level);
  if (level.status != "ok") return std::nullopt;
  run.samples_error = false;
  if (!run.method.points.empty()) {
    Run everywhere = run;
    everywhere.method.points.clear();
    std::erase_if(everywhere.norms, [](const std::string& name) {
      return !find_named(solver::norms(), "norm", name).takes_points;
    });
    add_comparison(solve_or_fail(problem, everywhere), &Error::true_norm, level);
  }
  if (!run.method.dt.empty() && !run.time_error_only) {
    Run exact_in_time = run;
    exact_in_time.method.dt.clear();
    exact_in_time.method.shorten_last_step = false;
    exact_in_time.method.stepper = Stepper::implicit;
    add_comparison(solve_or_fail(problem, exact_in_time), &Error::without_time_error, level);
  }
  if (!with_picture || !vouches_for_picture(level, first_unknown_)) return std::nullopt;
  Picture picture = picture_of(run, solution);
  if (first_unknown_ != "u") picture.variable = first_unknown_;
  return picture;
}

Solution solve_or_fail(solver::References& problem, const Run& run) {
  Solution solution{Outcome::failed};
  try {
    solution = problem.solve(run);
  } catch (const std::bad_alloc&) {
    solution.message = "the memory ran out; use fewer cells or fewer --jobs";
  } catch (const std::invalid_argument& error) {
    solution.message = error.what();
  }
  solution.message = with_options(std::move(solution.message));
  return solution;
}

std::string status_name(Outcome outcome) {
  constexpr const char* names[] = {"ok", "blew_up", "not_converged", "failed"};
  return names[static_cast<int>(outcome)];
}

}  // namespace convstudy::study
