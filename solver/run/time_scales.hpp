// How short the steps of a run must be.
#pragma once

#include "solver/run/plan.hpp"

namespace convstudy::solver {

/// An L-stable step that is far too long damps a wave away, and two such runs would agree on the
/// wrong answer. This is the fastest oscillation or growth among the waves that live until one of
/// the run's times, in a precision with the epsilon `rounding`.
[[nodiscard]] double fastest_lasting_rate(const Plan& plan, double rounding, std::size_t time);

/// The rate at which the linearised equation's fastest mode may grow, or 0.
[[nodiscard]] double fastest_growth(const Plan& plan);

/// A pessimistic factor by which the scheme amplifies a small error up to this time. It is 1 where
/// that is too little to matter.
[[nodiscard]] double amplification_bound(const Plan& plan, double time);
inline constexpr double least_amplification = 10;

/// An odd order has no damping of its own, so it is the scheme's that decides which waves last.
/// These are the eigenvalues of those waves of the mesh that the data can excite.
[[nodiscard]] std::vector<Complex<double>> modes_in_play(const Plan& plan);

/// The fastest rate of the equation's own waves in play. The scheme's other waves are faint: the
/// mesh makes them of what the initial data miss.
[[nodiscard]] double rate_of_true_waves(const Plan& plan);

/// Projected data hold stiff modes that die at once. A long step passes over them, but in a
/// nonlinear equation they leave a trace of about their square, which all long steps miss alike.
struct Layer {
  double rate = 0;        ///< The fastest, or 0 if they can leave no trace that matters.
  bool is_faint = false;  ///< The trace probably does not matter either.
};

[[nodiscard]] Layer initial_layer(const Plan& plan);

/// The least rate at which the equation damps a wave, with each coefficient at its worst, or 0.
[[nodiscard]] double slowest_decay(const Plan& plan, double kappa);

/// Of a Runge-Kutta stepper: dt, or else RK3's by its cfl number.
[[nodiscard]] double longest_step(const Plan& plan);

/// RK3's step is this times h^order: the user's number, the paper's, or half the stable limit.
[[nodiscard]] double cfl_number(const Plan& plan);

/// The largest stable value of that number on a uniform periodic mesh.
[[nodiscard]] double stable_cfl_number(const Plan& plan);

}  // namespace convstudy::solver
