// One pass from the initial data to the measured errors, in one precision and at one effort.
#pragma once

#include <optional>
#include <vector>

#include "solver/ldg/measurement.hpp"
#include "solver/run/schedule.hpp"

namespace convstudy::solver {

/// One error as a single attempt sees it.
struct Reading {
  MeasuredError what;  ///< Its time, variable and norm, and whether it is zero by construction.
  std::optional<Measurement> measurement;
  double shared_rounding = 0;  ///< What comparing two attempts would not show.
  double rounding_level = 0;   ///< A difference between attempts this small may be just round-off.
  double sensitivity = 1;      ///< By how much an error of 1 in u may change the value.
  double iteration_error = 0;  ///< What stopping the iteration early may have changed it by.
};

struct Attempt {
  Solution solution;  ///< Without its errors.
  std::vector<Reading> readings;
};

/// `precision` is not `automatic`.
[[nodiscard]] Attempt attempt(const Plan& plan, Precision precision, const Effort& effort,
                              Stepper stepper);

}  // namespace convstudy::solver
