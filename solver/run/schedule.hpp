// Where a run stops in time, and how many steps it takes in between.
#pragma once

#include "solver/run/controller.hpp"
#include "solver/run/plan.hpp"

namespace convstudy::solver {

struct Stop {
  double time;
  double steps;       ///< From the stop before.
  double weight = 0;  ///< In the integral over time, if this is one of its Gauss points.
  bool measured = false;
};

/// What implicit steps must follow: the scheme's own waves, or also the features of the data.
enum class Follow { waves, features };

[[nodiscard]] std::vector<Stop> schedule(const Plan& plan, const Effort& effort, Stepper stepper,
                                         Follow follow = Follow::features);

/// The one that solves the semi-discrete equations sooner.
[[nodiscard]] Stepper stepper_without_time_error(const Plan& plan);

/// Where the scheme's fastest waves would cost most of the implicit steps, and can be spared them.
[[nodiscard]] std::optional<Split> worthwhile_split(const Plan& plan);

/// The length of the implicit steps, over the longest that the fastest wave would survive in the
/// next attempt. Otherwise two attempts would both lose it.
[[nodiscard]] double excess_of_steps(const Plan& plan, const Effort& effort);

[[nodiscard]] double total_steps(const std::vector<Stop>& stops);

}  // namespace convstudy::solver
