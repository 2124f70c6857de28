// Runs the levels of a study with the built-in solver, and takes their pictures.
#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <new>
#include <numeric>
#include <utility>

#include "reports/common/records.hpp"
#include "study/common/number.hpp"
#include "study/common/text.hpp"
#include "study/input/keys.hpp"
#include "study/sweep/prepare.hpp"
#include "study/sweep/sweep.hpp"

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
    if (!measured.points.empty()) continue;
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
void add_comparison(const Solution& other, std::string_view points,
                    std::optional<double> Error::*field, Level& level) {
  for (const MeasuredError& measured : other.errors) {
    for (Error& error : level.errors) {
      if (measured.resolved && measured.points == points && error.norm == measured.norm &&
          error.variable == measured.name) {
        error.*field = measured.value;
      }
    }
  }
}

constexpr int most_degrees = 3, intervals = 200;

/// A picture needs few digits, and its file should be small.
std::vector<double> rounded(std::vector<double> values, int digits) {
  for (double& value : values) {
    if (!std::isnormal(value)) continue;
    std::array<char, 32> text{};
    char* end = std::to_chars(text.data(), text.data() + text.size(), value,
                              std::chars_format::scientific, digits - 1)
                    .ptr;
    value = plain_number({text.data(), end}).value_or(value);
  }
  return values;
}

/// Of a solution with samples of its error.
Picture picture_of(const Run& run, const Solution& solution) {
  const ErrorSamples& samples = solution.samples;
  Picture picture{run.k,
                  run.cells,
                  run.theta,
                  run.lambda,
                  {solution.nodes.front(), solution.nodes.back()},
                  {},
                  rounded(samples.values, 4),
                  rounded(samples.edges, 14),
                  rounded(samples.radau_points, 14),
                  rounded(samples.at_radau_points, 4)};
  if (!solution.y_nodes.empty()) {
    picture.domain = std::exchange(picture.edges, {});
    const auto side = std::lround(std::sqrt(samples.values.size()));
    const auto centre = [&](std::size_t axis, long i) {
      return std::lerp(samples.edges[2 * axis], samples.edges[2 * axis + 1],
                       (static_cast<double>(i) + 0.5) / static_cast<double>(side));
    };
    for (long i = 0; i < side * side; ++i) {
      picture.solution.push_back(value_at(solution, centre(0, i / side), centre(1, i % side)));
    }
  }
  for (int i = 0; i <= intervals && solution.y_nodes.empty(); ++i) {
    picture.solution.push_back(
        value_at(solution, std::lerp(picture.domain[0], picture.domain[1], 1.0 * i / intervals)));
  }
  picture.solution = rounded(std::move(picture.solution), 6);
  if (std::isfinite(std::accumulate(samples.exact.begin(), samples.exact.end(), 0.0))) {
    picture.exact = rounded(samples.exact, 6);
  }
  return picture;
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
  if (!run.method.points.empty()) run.other_points.emplace_back(solver::all_points);
  const Solution solution = solve_or_fail(problem, run);
  record(solution, level);
  if (level.status != "ok") return std::nullopt;
  add_comparison(solution, solver::all_points, &Error::true_norm, level);
  if (const auto other = without_time_error(run, study_, series)) {
    add_comparison(solve_or_fail(problem, *other), "", &Error::without_time_error, level);
  }

  if (!with_picture || solution.samples.values.empty() ||
      !has_resolved_error(level, first_unknown_)) {
    return std::nullopt;
  }
  Picture picture = picture_of(run, solution);
  if (first_unknown_ != "u") picture.variable = first_unknown_;
  return picture;
}

std::optional<Run> without_time_error(Run run, const Study& study, const Series& series) {
  // It explains orders, and a single mesh has none. On a rectangle it would triple the time.
  if (run.method.dt.empty() || run.time_error_only ||
      (series.levels.size() == 1 && !study.problem.y_ends.empty())) {
    return std::nullopt;
  }
  run.samples_error = run.method.shorten_last_step = false;
  run.other_points.clear();
  run.method.dt.clear();
  run.method.stepper = Stepper::implicit;
  return run;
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

bool is_pictured(const Study& study, const Series& series, const Level& level) {
  if (!reports::is_built_in(series) || !series.k || level.refined) return false;
  // A heat map has even pixels.
  if (!study.problem.y_ends.empty() && study.method.mesh.kind != MeshKind::uniform) return false;
  const auto is_first = [&](const auto& parameter) {
    return study.parameters.at(parameter.first)[0] == parameter.second;
  };
  // The coarsest mesh is often before the asymptotic range, but a heat map has room for few cells.
  const std::vector<int>& meshes = study.cells_for_k.at(*series.k);
  return series.theta == study.flux[0].theta && series.lambda == study.flux[0].lambda &&
         std::ranges::all_of(series.parameters, is_first) &&
         std::ranges::find(study.k, *series.k) - study.k.begin() < most_degrees &&
         level.cells ==
             meshes[std::min<std::size_t>(meshes.size() - 1,
                                          study.problem.y_ends.empty() || meshes[0] < 8 ? 1 : 0)];
}

bool has_resolved_error(const Level& level, const std::string& unknown) {
  return std::ranges::any_of(level.errors, [&](const Error& error) {
    return error.variable == unknown && error.resolved && !error.exact && error.norm != "jump";
  });
}

void add_picture(Results& results, Picture picture) {
  const auto place = std::ranges::lower_bound(results.pictures, picture.k, {}, &Picture::k);
  if (place == results.pictures.end() || place->k != picture.k) {
    results.pictures.insert(place, std::move(picture));
  }
}

}  // namespace convstudy::study
