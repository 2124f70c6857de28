#pragma once

#include "solver/fourier/fast_waves.hpp"
#include "solver/time/radau.hpp"

namespace convstudy::solver {

struct SplitLimits {
  double slow_rate;   ///< The implicit steps follow waves up to this rate.
  double tolerance;   ///< For each step. Fainter waves are neglected.
  double most_steps;  ///< Of the fast waves, in a unit of time. With more the run fails.
  double fineness;    ///< Their steps are so many times the fewest.
};

template <Real T>
class SplitIntegrator final : public Integrator<T> {
 public:
  SplitIntegrator(std::unique_ptr<RadauIntegrator<T>> implicit, FastWaves fast, Field<T> initial,
                  SplitLimits limits)
      : implicit_(std::move(implicit)),
        fast_(std::move(fast)),
        slow_(std::move(initial)),
        limits_(limits) {}

  Outcome advance(Field<T>& u, const T& from, const T& to, std::int64_t steps) override;
  [[nodiscard]] double noise() const override { return std::max(implicit_->noise(), noise_); }
  [[nodiscard]] double neglected() const override { return neglected_; }

 private:
  struct Found {
    FastWaves::Amplitudes waves;
    double loss;  ///< What the step has taken from them.
  };

  [[nodiscard]] Found waves_in_last_step(double dt, double time_left);
  [[nodiscard]] Outcome step(const T& from, const T& dt, double time_left);
  [[nodiscard]] bool carry_waves(const Field<double>& start, double from, double dt,
                                 double time_left);
  [[nodiscard]] double rounding() const;
  [[nodiscard]] double negligible() const { return std::max(limits_.tolerance, rounding()); }
  void neglect(double size);

  std::unique_ptr<RadauIntegrator<T>> implicit_;
  FastWaves fast_;
  Field<T> slow_;
  SplitLimits limits_;
  double neglected_ = 0, noise_ = 0;
};

/// Splits u into a slow part, for which long implicit steps suffice, and the waves that those steps
/// would damp. Any split is exact. So each step looks for such waves in the slow part, moves them
/// to the fast part and is taken again. `pair` evaluates the right side for a batch of two.
template <Real T>
[[nodiscard]] std::unique_ptr<Integrator<T>> split_integrator(
    std::unique_ptr<RadauIntegrator<T>> implicit, const UniformScheme& frozen,
    std::unique_ptr<System<double>> pair, const Field<T>& initial, const SplitLimits& limits);

}  // namespace convstudy::solver
