#pragma once

#include <functional>

#include "solver/fourier/bloch_basis.hpp"
#include "solver/time/system.hpp"

namespace convstudy::solver {

/// Faint fast waves w on a slow solution s, in double:  w' = F(s + w) - F(s) = L w + N(w, t).
/// L is F with its coefficients frozen, and its exponential is exact. So a step may span many
/// periods, as long as it follows N as a travelling wave meets it. This is Lawson's RK4.
class FastWaves {
 public:
  using Amplitudes = BlochBasis::Amplitudes;
  using Background = std::function<Field<double>(double time)>;

  /// `pair` evaluates F for two copies. The steps are `fineness` times the fewest.
  FastWaves(const UniformScheme& frozen, std::unique_ptr<System<double>> pair, double fineness);

  [[nodiscard]] BlochBasis& basis() { return basis_; }
  void add(const Amplitudes& waves);
  void drop() { waves_.clear(); }
  /// Empty if there are none.
  [[nodiscard]] const Amplitudes& amplitudes() const { return waves_; }

  /// A bound on a field of these waves, after so long.
  [[nodiscard]] double size_after(const Amplitudes& waves, double duration) const;
  /// For each unit of time from now on, if the waves are next looked at after `duration`.
  [[nodiscard]] double steps_needed(const Background& slow, double time, double duration);
  void advance(const Background& slow, double from, double to, int steps);

 private:
  [[nodiscard]] Amplitudes coupling(const Field<double>& slow, double time, Amplitudes waves);
  [[nodiscard]] double survival(std::size_t wave, double duration) const;
  void set_step(double dt);
  void step(const Background& slow, double time);

  BlochBasis basis_;
  std::unique_ptr<System<double>> pair_;
  double fineness_, fastest_;
  Amplitudes waves_, half_step_;  ///< The latter is exp(L dt/2).
  double dt_ = 0;
  Field<double> states_, rates_;
};

}  // namespace convstudy::solver
