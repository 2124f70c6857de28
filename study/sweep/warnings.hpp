#pragma once

#include <convstudy/study.hpp>
#include <map>
#include <string>
#include <vector>

#include "study/sweep/prepare.hpp"

namespace convstudy::study {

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
