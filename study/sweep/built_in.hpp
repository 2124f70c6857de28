// Runs the levels of a study with the built-in solver.
#pragma once

#include <convstudy/study.hpp>
#include <map>

#include "solver/interface/analysis.hpp"

namespace convstudy::study {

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

}  // namespace convstudy::study
