#include "study/sweep/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <utility>

#include "reports/common/document.hpp"
#include "reports/common/files.hpp"
#include "reports/common/records.hpp"
#include "study/common/files.hpp"
#include "study/input/keys.hpp"
#include "study/input/values.hpp"
#include "study/orders/series.hpp"
#include "study/outside/invocation.hpp"
#include "study/outside/outside.hpp"
#include "study/sweep/journal.hpp"

namespace convstudy::study {
namespace {

constexpr int max_doublings = 5;
/// A run of the built-in solver that is quicker than this is not worth waiting for the disk.
constexpr double seconds_worth_a_sync = 0.5;

/// Holds the folders of isolated runs while there is no output folder.
class TemporaryFolder {
 public:
  TemporaryFolder() {
    std::string name = (std::filesystem::temp_directory_path() / "convstudy-XXXXXX").string();
    if (mkdtemp(name.data()) == nullptr) reports::cannot_write(name, errno);
    path = name;
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::filesystem::path path;
};

/// All that the runs of a study share, and that a saved run must have been given too.
std::string shared_settings(const Study& study, const Execution& execution) {
  if (execution.journal_folder.empty()) return "";
  std::error_code ignored;
  const std::string folder =
      study.command.empty()
          ? ""
          : std::filesystem::canonical(execution.command_folder / ".", ignored).string();
  std::string named;  // outputs that an expectation names are kept as errors
  for (const std::string& name : names_judged(study.expected, study.criteria)) {
    named += is_outside(study) ? dump_json_line(name) : "";
  }
  return fmt::format("{} {} {} {} {} {} {}", build_identity(),
                     dump_json_line(settings_of({study}, keys(), Key::on_each_run)),
                     study.method.digits, execution.timings, dump_json_line(folder),
                     study.refine.name, named);
}

/// A study, with what all of its runs share.
struct StudyState {
  const Study& study;
  std::string run_settings;
  Analyses problems{study};  ///< For one thread at a time.
  Results results{};
  solver::Description problem{};  ///< With the first value of each parameter.
  std::unique_ptr<BuiltIn> built_in{};
  std::optional<StudyWarnings> warnings{};
};

struct Task {
  StudyState* state;
  Series* series;
  Level* level;
  std::optional<Picture> picture{};

  /// A relative measure of the run's time, so that the longest runs can start first.
  [[nodiscard]] double cost() const {
    return (state->problem.has_constant_coefficients ? 1 : 4) *
           std::pow(reports::fineness_of(*level) + 16.0, state->problem.axes) *
           std::pow(series->k.value_or(1) + 1, 2);
  }

  [[nodiscard]] std::string settings() const {
    std::string text = fmt::format("{} {} {} {} {} {}", state->run_settings, series->k.value_or(-1),
                                   series->theta.value_or(0), series->lambda.value_or(0),
                                   level->cells, level->refined.value_or(0)) +
                       level->label;
    for (const auto& [name, value] : series->parameters) {
      text += dump_json_line(name) + dump_json_line(value);
    }
    return text;
  }
};

class Sweep {
 public:
  Sweep(const std::vector<Study>& studies, const Execution& execution) : execution_(execution) {
    for (const Study& study : studies) {
      if (is_outside(study)) validate_files(study, series_of(study), execution_);
      if (isolates(study) && execution_.runs_folder.empty() && !execution.dry_run) {
        execution_.runs_folder = scratch_.emplace().path;
      }
      studies_.push_back({study, shared_settings(study, execution)});
      StudyState& state = studies_.back();
      state.results = empty_results(study, state.problems, ResultKind::study);
      if (!is_outside(study)) {
        state.problem = state.problems.first().description();
        state.built_in = std::make_unique<BuiltIn>(study, state.problem.variables[0]);
      }
      state.results.series = series_of(study);
      if (execution.shard.count > 0) keep_shard(state);
    }
    journal_ = std::make_unique<Journal>(execution_);
  }

  [[nodiscard]] std::string listing() {
    std::string text;
    StudyState& state = studies_[0];
    for (Series& series : state.results.series) {
      for (Level& level : series.levels) {
        text +=
            fmt::format("{:<5}  {}\n", saved_run({&state, &series, &level}) ? "reuse" : "run",
                        reports::printable(
                            state.study.command.empty()
                                ? prefix_for(series) + reports::name_of(series, level)
                                : invocation_of(state.study, series, level, execution_).shown()));
      }
    }
    return text;
  }

  std::vector<Results> run() && {
    std::vector<Task> tasks;
    for (StudyState& state : studies_) {
      for (Series& series : state.results.series) {
        for (Level& level : series.levels) tasks.push_back({&state, &series, &level});
      }
    }
    for (int doublings = 0; doublings == 0 || !tasks.empty(); ++doublings) {
      run_all(tasks);
      tasks.clear();
      for (StudyState& state : studies_) {
        for (Series& series : state.results.series) {
          if (compares_levels(state.study)) compare_fields(state.study, series, execution_);
        }
        set_expectations(state.study, state.problems, state.results.series);
        if (!state.study.field.empty()) {
          state.results.definitions = definitions_of(state.study, state.results.series);
        }
        for (Series& series : state.results.series) {
          if (state.results.shard_count == 0) adopt_printed_h(series);
          assess(series);
          if (doublings == max_doublings || !state.study.settle || series.levels.empty() ||
              !is_still_moving(series)) {
            continue;
          }
          std::optional<Level> finer = finer_level(state.study, series);
          if (!finer) continue;
          series.levels.push_back(std::move(*finer));
          tasks.push_back({&state, &series, &series.levels.back()});
        }
      }
    }
    journal_->compact();
    std::vector<Results> all;
    for (StudyState& state : studies_) {
      state.results.warnings = is_outside(state.study)
                                   ? outside_warnings(state.study, state.results.series, execution_)
                                   : state.warnings->warnings(state.results.series);
      if (is_outside(state.study)) add_suspicions(state.results);
      add_largest_errors(state.results);
      all.push_back(std::move(state.results));
    }
    return all;
  }

 private:
  /// Keeps this shard's runs, which are assigned round robin. Settling and fields need all levels
  /// of a series, so then whole series are assigned.
  void keep_shard(StudyState& state) const {
    const auto [index, count] = execution_.shard;
    state.results.shard_count = count;
    state.results.shards = {index};
    std::vector<Series>& all = state.results.series;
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
      const auto turn = state.study.settle || compares_levels(state.study)
                            ? static_cast<std::size_t>(series - all.data())
                            : i;
      if (static_cast<int>(turn) % count + 1 == index) series->levels.push_back(level);
    }
  }

  /// Halves the spacing, unless that is past a limit.
  static std::optional<Level> finer_level(const Study& study, const Series& series) {
    const Level& last = series.levels.back();
    if (last.refined) {
      return planned_level(study, series, last.cells,
                           series.refine_as == "level"
                               ? *last.refined + 1
                               : *last.refined * (series.refine_as == "count" ? 2 : 0.5));
    }
    const double cells = std::ldexp(last.cells, study.dimension);
    const int most = study.problem.y_ends.empty()
                         ? solver::max_cells
                         : solver::max_unknowns_on_a_side / (series.k.value_or(0) + 1);
    if (cells > (is_outside(study) ? 2e9 : most)) return std::nullopt;
    return planned_level(study, series, static_cast<int>(cells));
  }

  void run_all(std::vector<Task>& tasks) {
    std::ranges::stable_sort(tasks, std::greater{}, &Task::cost);
    double memory = 0;
    if (!tasks.empty() && !is_outside(tasks[0].state->study)) {
      const Run largest = run_of(tasks[0].state->study, *tasks[0].series, *tasks[0].level);
      memory = solver::estimated_memory(tasks[0].state->problem, largest, Precision::double_double);
    }
    Execution execution = execution_;
    const Study& first = studies_[0].study;
    // Such runs would overwrite each other's files, or slow each other down.
    const bool share_files = !isolates(first) && (!first.templates.empty() ||
                                                  (!first.read.empty() && first.read != "stderr"));
    if (share_files || (first.cost == "seconds" && execution.jobs == 0)) execution.jobs = 1;
    // Finding the warnings can take longer than a short run, so it starts first. It does not count
    // as progress.
    Progress* const progress = std::exchange(execution.progress, nullptr);
    if (progress != nullptr) progress->total += tasks.size();
    run_in_parallel(tasks.size() + studies_.size(), execution, memory, [&](std::size_t i) {
      if (i < studies_.size()) return prepare_warnings(studies_[i]);
      run_one(tasks[i - studies_.size()]);
      if (progress != nullptr) ++progress->done;
    });
    for (Task& task : tasks) {
      if (task.picture) add_picture(task.state->results, std::move(*task.picture));
    }
  }

  static void prepare_warnings(StudyState& state) {
    if (state.built_in && !state.warnings) state.warnings.emplace(state.study, state.problems);
  }

  [[nodiscard]] bool has_picture(const Task& task) const {
    return execution_.pictures && is_pictured(task.state->study, *task.series, *task.level);
  }

  [[nodiscard]] std::optional<reports::SavedRun> saved_run(const Task& task) const {
    const Study& study = task.state->study;
    for (reports::SavedRun& saved : journal_->find(task.settings())) {
      if (has_picture(task) && !saved.picture &&
          has_resolved_error(saved.level, task.state->problem.variables[0])) {
        continue;
      }
      if (!is_outside(study) || is_current(study, *task.series, execution_, saved.level)) {
        return std::move(saved);
      }
    }
    return std::nullopt;
  }

  void run_one(Task& task) {
    const Study& study = task.state->study;
    Level& level = *task.level;
    if (std::optional<reports::SavedRun> saved = saved_run(task)) {
      if (execution_.progress != nullptr) ++execution_.progress->reused;
      journal_->keep(task.settings(), *saved, reports::Durability::none);
      level = std::move(saved->level);
      if (has_picture(task)) task.picture = std::move(saved->picture);
      return;
    }
    const auto start = std::chrono::steady_clock::now();
    if (is_outside(study)) {
      run_outside(study, *task.series, execution_, level);
    } else {
      task.picture = task.state->built_in->run(*task.series, level, has_picture(task));
    }
    const double seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    if (execution_.timings) level.seconds = seconds;
    if (study.cost == "seconds") level.cost = level.seconds = seconds;
    if (level.status == "ok") {
      journal_->keep(task.settings(), {level, task.picture},
                     is_outside(study) || seconds > seconds_worth_a_sync
                         ? reports::Durability::synced
                         : reports::Durability::none);
    }
  }

  Execution execution_;
  std::optional<TemporaryFolder> scratch_;
  std::unique_ptr<Journal> journal_;
  std::vector<StudyState> studies_;
};

}  // namespace

std::vector<Results> sweep(const std::vector<Study>& studies, const Execution& execution) {
  return Sweep(studies, execution).run();
}

Results sweep(const Study& study, const Execution& execution) {
  const std::vector<Variant> variants = prepared_variants(study);
  std::vector<Study> studies;
  studies.reserve(variants.size());
  for (const Variant& variant : variants) studies.push_back(variant.study);
  return combined(study, variants, sweep(studies, execution));
}

std::string dry_run(const Study& study, const Execution& execution) {
  std::string text;
  for (const Variant& variant : prepared_variants(study)) {
    const std::vector<Study> studies{variant.study};
    text += (variant.choices.empty() ? "" : reports::printable(variant.label()) + ":\n") +
            Sweep(studies, execution).listing();
  }
  return text;
}

}  // namespace convstudy::study
