// Where a run stops in time, and how many steps it takes in between.
#pragma once

#include <vector>

#include "solver/run/probe.hpp"

namespace convstudy::solver {

/// How hard one attempt at a run works. Every later attempt is better in each respect.
struct Effort {
  int rung = 0;            ///< How many attempts came before; quadrature grows with it.
  double step_factor = 1;  ///< Times the fewest steps that can be trusted.
  int stages = 8;
  /// How much error the iteration for convection may leave in u over the whole run.
  /// If negative, it is guessed from the initial data.
  double iteration_error = -1;

  [[nodiscard]] int quadrature_points(int k) const {
    return k + k / 2 + 4 + rung + rung * rung / 4;
  }
};

struct Stop {
  double time;
  double steps;       ///< From the stop before.
  double weight = 0;  ///< In the integral over time, if this is one of its Gauss points.
  bool measured = false;
};

/// A run, with what has been learnt about it before any step is taken.
struct Plan {
  Plan(const Model& checked_model, const Run& checked_run);

  const Model& model;
  const Run& run;
  std::vector<Profile> profiles;  ///< At each of the run's times.
  double initial_size;            ///< Of the exact solution.
  bool integrates_over_time;

  /// The largest |u| of the exact solution at the times sampled.
  [[nodiscard]] double largest_size() const;
};

/// `rounding` is the working precision's epsilon, and `h` the smallest cell width.
[[nodiscard]] std::vector<Stop> schedule(const Plan& plan, const Effort& effort, Stepper stepper,
                                         double rounding, double h);

/// RK3's step is this times h^order: the user's number, the paper's, or half the stable limit.
[[nodiscard]] double cfl_number(const Model& model, const Run& run);

/// The largest stable value of that number on a uniform periodic mesh.
[[nodiscard]] double stable_cfl_number(const Model& model, const Run& run);

}  // namespace convstudy::solver
