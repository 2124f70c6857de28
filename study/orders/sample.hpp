// The plain column that is judged.
#pragma once

#include <optional>
#include <vector>

namespace convstudy::study {

struct Sample {
  enum State { resolved, exact, unresolved, undefined, failed, below_floor };

  double h = 0;
  double error = 0;  ///< Positive if it is resolved, unless it is a quantity's value.
  State state = resolved;
  double uncertainty = 0;  ///< As a share of the error.
};

using Samples = std::vector<Sample>;  ///< From coarse to fine.
using LevelOrders = std::vector<std::optional<double>>;

}  // namespace convstudy::study
