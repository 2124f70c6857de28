#include "study/sweep/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <new>

#include "study/input/keys.hpp"
#include "study/input/settings.hpp"
#include "study/orders/series.hpp"
#include "study/outside/command.hpp"
#include "study/sweep/expectation.hpp"
#include "study/sweep/journal.hpp"
#include "study/sweep/prepare.hpp"
#include "study/sweep/warnings.hpp"

namespace convstudy {
namespace study {
namespace {

constexpr int max_doublings = 5;

void run_built_in(const Study& study, const Series& series, Level& level) {
  const Solution solution =
      solve_or_fail(problem_of(study, series.parameters), run_of(study, series, level.cells));
  level.precision = name_of(precision_names, solution.precision);
  level.status = status_name(solution.outcome);
  level.message = solution.message;
  if (solution.outcome == Outcome::ok) {
    level.stepper = name_of(stepper_names, solution.stepper);
    level.steps = solution.steps;
  }
  for (const MeasuredError& measured : solution.errors) {
    Error& error = level.errors.emplace_back();
    error.variable = name_of(variable_names, measured.variable);
    error.norm = measured.norm;
    error.value = measured.value;
    if (measured.value) error.uncertainty = measured.uncertainty;
    error.resolved = measured.resolved;
    error.exact = measured.exact;
  }
}

/// A study, with what all of its runs share.
struct Source {
  const Study& study;
  Results results;
  std::string run_settings;
  solver::Description problem;  ///< With the first value of each parameter.
};

struct Task {
  const Source* source;
  Series* series;
  Level* level;

  /// Only the order matters.
  [[nodiscard]] double cost() const {
    return (source->problem.has_constant_coefficients ? 1 : 4) * (level->cells + 16.0) *
           std::pow(series->k.value_or(1) + 1, 2);
  }

  [[nodiscard]] std::string settings() const {
    std::string text =
        fmt::format("{} {} {} {} {}", source->run_settings, series->k.value_or(-1),
                    series->theta.value_or(0), series->lambda.value_or(0), level->cells);
    for (const auto& [name, value] : series->parameters) {
      text += json_string(name) + json_string(value);
    }
    return text;
  }
};

class Sweep {
 public:
  Sweep(const std::vector<Study>& studies, const Execution& execution)
      : execution_(execution), journal_(execution) {
    for (const Study& study : studies) {
      const std::string settings =
          fmt::format("{} {} {} {}", program_version(), to_json(run_settings(study)),
                      execution.timings, command_fingerprint(study, execution));
      sources_.push_back({study, empty_results(study, ResultKind::study), settings, {}});
      if (!is_outside(study))
        sources_.back().problem = solver::Analysis(first_problem(study)).description();
      sources_.back().results.series = series_of(study);
      if (execution.shard.count > 0) keep_shard(sources_.back());
    }
  }

  std::vector<Results> run() && {
    std::vector<Task> tasks;
    for (Source& source : sources_) {
      for (Series& series : source.results.series) {
        for (Level& level : series.levels) tasks.push_back({&source, &series, &level});
      }
    }
    for (int doublings = 0; doublings == 0 || !tasks.empty(); ++doublings) {
      run_all(tasks);
      tasks.clear();
      for (Source& source : sources_) {
        set_expectations(source.study, source.results.series);
        for (Series& series : source.results.series) {
          assess(series);
          if (doublings == max_doublings || !wants_finer_mesh(source.study, series)) continue;
          series.levels.push_back(
              planned_level(source.study, series, finer_cells(source.study, series)));
          tasks.push_back({&source, &series, &series.levels.back()});
        }
      }
    }
    journal_.compact();
    std::vector<Results> all;
    for (Source& source : sources_) {
      source.results.warnings = warnings_for(source.study, source.results.series);
      all.push_back(std::move(source.results));
    }
    return all;
  }

 private:
  /// Deals the runs out in turn. Settling needs a series' earlier orders, so it deals whole series.
  void keep_shard(Source& source) const {
    const auto [index, count] = execution_.shard;
    source.results.shard_count = count;
    source.results.shards = {index};
    std::vector<Series>& all = source.results.series;
    std::vector<std::pair<Series*, int>> runs;
    for (Series& series : all) {
      for (const Level& level : series.levels) runs.emplace_back(&series, level.cells);
      series.levels.clear();
    }
    // Meshes of one size are dealt together, so that no shard gets all the fine ones.
    std::ranges::stable_sort(runs, {}, &std::pair<Series*, int>::second);
    for (std::size_t i = 0; i < runs.size(); ++i) {
      const auto [series, cells] = runs[i];
      const auto turn = source.study.settle ? static_cast<std::size_t>(series - all.data()) : i;
      if (static_cast<int>(turn) % count + 1 == index) {
        series->levels.push_back(planned_level(source.study, *series, cells));
      }
    }
  }

  /// Halves h. Returns 0 if that is past a limit.
  static int finer_cells(const Study& study, const Series& series) {
    const double cells = std::ldexp(series.levels.back().cells, study.dimension);
    if (is_outside(study)) return cells < 2e9 ? static_cast<int>(cells) : 0;
    return cells <= solver::max_cells ? static_cast<int>(cells) : 0;
  }

  static bool wants_finer_mesh(const Study& study, const Series& series) {
    return study.settle && !series.levels.empty() && is_still_moving(series) &&
           finer_cells(study, series) > 0;
  }

  void run_all(std::vector<Task>& tasks) {
    std::ranges::stable_sort(tasks, std::greater{}, &Task::cost);
    double memory = 0;
    if (!tasks.empty() && !is_outside(tasks[0].source->study)) {
      const Run largest = run_of(tasks[0].source->study, *tasks[0].series, tasks[0].level->cells);
      memory =
          solver::estimated_memory(tasks[0].source->problem, largest, Precision::double_double);
    }
    run_in_parallel(tasks.size(), execution_, memory, [&](std::size_t i) { run_one(tasks[i]); });
  }

  void run_one(const Task& task) {
    Level& level = *task.level;
    const std::string settings = task.settings();
    if (std::optional<Level> saved = journal_.find(settings)) {
      level = std::move(*saved);
      if (execution_.progress != nullptr) ++execution_.progress->reused;
      return;
    }
    const auto start = std::chrono::steady_clock::now();
    if (is_outside(task.source->study)) {
      run_outside(task.source->study, *task.series, execution_, level);
    } else {
      run_built_in(task.source->study, *task.series, level);
    }
    if (execution_.timings) {
      level.seconds =
          std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    }
    if (level.status == "ok") journal_.save(settings, level);
  }

  const Execution& execution_;
  Journal journal_;
  std::vector<Source> sources_;
};

}  // namespace

std::vector<Results> sweep(const std::vector<Study>& studies, const Execution& execution) {
  return Sweep(studies, execution).run();
}

Solution solve_or_fail(const Problem& problem, const Run& run) {
  Solution solution{Outcome::failed};
  try {
    solution = solve(problem, run);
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

}  // namespace study

Results run_study(const Study& study, int jobs) {
  study::Execution execution;
  execution.jobs = jobs;
  return std::move(study::sweep({study::prepare(study)}, execution)[0]);
}

}  // namespace convstudy
