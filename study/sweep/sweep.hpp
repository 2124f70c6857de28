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
[[nodiscard]] bool vouches_for_picture(const Level& level, const std::string& unknown);

/// Unless its degree has one already.
void add_picture(Results& results, Picture picture);

/// What may spoil a prepared study. It is found without any run, and so can be found beside them.
class Flaws {
 public:
  Flaws(const Study& study, Analyses& problems);

  /// The flaws that these series may show, with the reasons. Sorted, and free of computed values,
  /// so that the warnings of shards add up to the whole's.
  [[nodiscard]] std::vector<std::string> warnings(const std::vector<Series>& all) const;

 private:
  /// A warning that is given if the errors are small enough to show a flaw of this size.
  struct Flaw {
    double size;
    std::string warning;
  };
  static std::vector<Flaw> flaws_of_exact(const Study& study, const solver::Analysis& problem);

  std::vector<std::string> certain_;
  std::map<decltype(Series::parameters), std::vector<Flaw>> of_exact_;
};

}  // namespace convstudy::study
