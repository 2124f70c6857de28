#include "study/sweep/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "reports/lookup.hpp"
#include "study/input/settings.hpp"
#include "study/orders/series.hpp"
#include "study/outside/command.hpp"
#include "study/sweep/built_in.hpp"
#include "study/sweep/expectation.hpp"
#include "study/sweep/journal.hpp"
#include "study/sweep/prepare.hpp"
#include "study/sweep/warnings.hpp"

namespace convstudy {
namespace study {
namespace {

constexpr int max_doublings = 5;

/// A study, with what all of its runs share.
struct Source {
  const Study& study;
  Results results;
  std::string run_settings;
  solver::Description problem;  ///< With the first value of each parameter.
  std::unique_ptr<BuiltIn> built_in{};
};

struct Task {
  const Source* source;
  Series* series;
  Level* level;

  /// Only the order matters.
  [[nodiscard]] double cost() const {
    return (source->problem.has_constant_coefficients ? 1 : 4) *
           (reports::fineness_of(*level) + 16.0) * std::pow(series->k.value_or(1) + 1, 2);
  }

  [[nodiscard]] std::string settings() const {
    std::string text =
        fmt::format("{} {} {} {} {} {}", source->run_settings, series->k.value_or(-1),
                    series->theta.value_or(0), series->lambda.value_or(0), level->cells,
                    level->refined.value_or(0));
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
      if (!is_outside(study)) {
        sources_.back().problem = solver::Analysis(first_problem(study)).description();
        sources_.back().built_in = std::make_unique<BuiltIn>(study);
      }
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
          if (doublings == max_doublings || !source.study.settle || series.levels.empty() ||
              !is_still_moving(series))
            continue;
          std::optional<Level> finer = finer_level(source.study, series);
          if (!finer) continue;
          series.levels.push_back(std::move(*finer));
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
    std::vector<std::pair<Series*, Level>> runs;
    for (Series& series : all) {
      for (Level& level : series.levels) runs.emplace_back(&series, std::move(level));
      series.levels.clear();
    }
    // Meshes of one size are dealt together, so that no shard gets all the fine ones.
    std::ranges::stable_sort(runs, {},
                             [](const auto& run) { return reports::fineness_of(run.second); });
    for (std::size_t i = 0; i < runs.size(); ++i) {
      const auto& [series, level] = runs[i];
      const auto turn = source.study.settle ? static_cast<std::size_t>(series - all.data()) : i;
      if (static_cast<int>(turn) % count + 1 == index) series->levels.push_back(level);
    }
  }

  /// Halves the spacing, unless that is past a limit.
  static std::optional<Level> finer_level(const Study& study, const Series& series) {
    const Level& last = series.levels.back();
    if (last.refined) return planned_level(study, series, last.cells, *last.refined / 2);
    const double cells = std::ldexp(last.cells, study.dimension);
    if (cells > (is_outside(study) ? 2e9 : solver::max_cells)) return std::nullopt;
    return planned_level(study, series, static_cast<int>(cells));
  }

  void run_all(std::vector<Task>& tasks) {
    std::ranges::stable_sort(tasks, std::greater{}, &Task::cost);
    double memory = 0;
    if (!tasks.empty() && !is_outside(tasks[0].source->study)) {
      const Run largest = run_of(tasks[0].source->study, *tasks[0].series, *tasks[0].level);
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
      task.source->built_in->run(*task.series, level);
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

}  // namespace study

Results run_study(const Study& study, int jobs) {
  study::Execution execution;
  execution.jobs = jobs;
  return std::move(study::sweep({study::prepare(study)}, execution)[0]);
}

}  // namespace convstudy
