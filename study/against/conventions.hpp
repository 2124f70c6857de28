// The conventions that a study leaves open, and that a printed table may have used.
#pragma once

#include <convstudy/study.hpp>

#include "solver/interface/analysis.hpp"

namespace convstudy::study {

/// A key of a study file, with a value other than its default.
struct Convention {
  std::string key, value;

  bool operator==(const Convention&) const = default;
};

using Conventions = std::vector<Convention>;

[[nodiscard]] Study with_conventions(Study study, const Conventions& conventions);

/// For each open key that changes the numerical solution, its other values. `prepared` has the
/// defaults filled in.
[[nodiscard]] std::vector<Conventions> ways_to_solve(const Study& study, const Study& prepared,
                                                     const solver::Analysis& problem);

/// The values of `points` to try, first the study's own.
[[nodiscard]] std::vector<std::string> point_rules(const Study& prepared);

/// "normalise" and "relative", where they are open and would change something.
[[nodiscard]] std::vector<std::string> scalings(const Study& prepared);

}  // namespace convstudy::study
