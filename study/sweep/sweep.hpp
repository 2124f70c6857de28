// Runs the levels of a study, and computes their orders.
#pragma once

#include <convstudy/study.hpp>
#include <map>
#include <string>
#include <vector>

#include "solver/interface/analysis.hpp"
#include "study/common/execution.hpp"
#include "study/sweep/prepare.hpp"

namespace convstudy::study {

/// The results of each prepared study. Their runs share the threads, the longest first.
[[nodiscard]] std::vector<Results> sweep(const std::vector<Study>& studies,
                                         const Execution& execution);

/// The same for one, which may compare several schemes.
[[nodiscard]] Results sweep(const Study& study, const Execution& execution);

/// A line for each run of a prepared study: its command, and whether it would be reused.
[[nodiscard]] std::string dry_run(const Study& study, const Execution& execution);

class BuiltIn {
 public:
  /// The study is prepared, and outlives this.
  /// Pictures show the first unknown.
  BuiltIn(const Study& study, std::string first_unknown);

  /// Fills in a planned level. Safe in several threads.
  std::optional<Picture> run(const Series& series, Level& level, bool with_picture);

 private:
  const Study& study_;
  std::string first_unknown_;
  std::map<decltype(Series::parameters), solver::References> problems_;
};

/// Like `solve`, but a lack of memory is an outcome too.
[[nodiscard]] Solution solve_or_fail(solver::References& problem, const Run& run);

[[nodiscard]] std::string status_name(Outcome outcome);

/// For the first weights and parameters of a prepared study: one mesh of each of its first degrees.
[[nodiscard]] bool is_pictured(const Study& study, const Series& series, const Level& level);

/// Whether an error of u is resolved, and not zero.
[[nodiscard]] bool has_resolved_error(const Level& level, const std::string& unknown);

/// Unless its degree has one already.
void add_picture(Results& results, Picture picture);

/// The warnings about a prepared study. They need no run, and so are found while the runs go on.
class StudyWarnings {
 public:
  StudyWarnings(const Study& study, Analyses& problems);

  /// Those that apply to these series. They are sorted and hold no computed value, so that the
  /// warnings of all shards together are those of the whole sweep.
  [[nodiscard]] std::vector<std::string> warnings(const std::vector<Series>& all) const;

 private:
  /// A defect of the exact solution. It is warned of if the errors are small enough to show its
  /// size.
  struct Defect {
    double size;
    std::string warning;
  };
  static std::vector<Defect> defects_of_exact(const Study& study, const solver::Analysis& problem);

  std::vector<std::string> certain_;
  std::map<decltype(Series::parameters), std::vector<Defect>> of_exact_;
};

/// The run that shows how much of an error is that of fixed steps, if one is made.
[[nodiscard]] std::optional<Run> without_time_error(Run run, const Study& study,
                                                    const Series& series);

}  // namespace convstudy::study
