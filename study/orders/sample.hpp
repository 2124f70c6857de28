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

/// What is known of the solver, so that a cause names only what can apply.
struct Circumstances {
  bool has_time_error = true;
  bool is_built_in = false;  ///< Its source, quadrature and tolerances are then beyond suspicion.
};

using Samples = std::vector<Sample>;  ///< From coarse to fine.
using LevelOrders = std::vector<std::optional<double>>;

}  // namespace convstudy::study
