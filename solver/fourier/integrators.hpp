// Integrators that use the exponential of the symbol.
#pragma once

#include <functional>

#include "solver/fourier/symbol.hpp"
#include "solver/time/integrator.hpp"
#include "solver/time/radau.hpp"

namespace convstudy::solver {

/// Multiplies each wave by exp(t S), so it has no time error and takes no steps. The symbol is
/// stiff, so this works one precision up. Two integrators with different `extra_squarings` round
/// differently, so comparing them shows their round-off. A solution above `bound` has blown up.
template <Real T>
[[nodiscard]] std::unique_ptr<Integrator<T>> fourier_integrator(const UniformScheme& scheme,
                                                                const Field<T>& initial,
                                                                int extra_squarings, double bound);

/// The eigenvectors of a uniform scheme on an interval, in double: for each wave of the mesh, those
/// of its symbol. A real field needs only half of the waves.
class BlochBasis {
 public:
  /// By (wave, eigenvector). No entry of a field exceeds the sum of their magnitudes.
  using Amplitudes = std::vector<Complex<double>>;

  explicit BlochBasis(const UniformScheme& scheme);

  [[nodiscard]] const Amplitudes& eigenvalues() const { return eigenvalues_; }
  [[nodiscard]] Amplitudes analyse(const Field<double>& field);
  [[nodiscard]] Field<double> synthesise(const Amplitudes& amplitudes);
  /// Removes what no real field holds: the imaginary part of a wave that is its own conjugate.
  void make_real(Amplitudes& amplitudes);

 private:
  int cells_, modes_;
  std::vector<Complex<double>> roots_;
  Amplitudes eigenvalues_;
  std::vector<ComplexMatrix<double>> vectors_, inverses_;  ///< Each transposed.
  ComplexMatrix<double> spectrum_;                         ///< By (wave or cell, mode).
  AlignedVector<Complex<double>> scratch_;
};

/// Faint fast waves w on a slow solution s, in double:  w' = F(s + w) - F(s) = L w + N(w, t).
/// L is F with its coefficients frozen, and its exponential is exact. So a step may span many
/// periods, as long as it follows N as a travelling wave meets it. This is Lawson's RK4.
class FastWaves {
 public:
  using Amplitudes = BlochBasis::Amplitudes;
  using Background = std::function<Field<double>(double time)>;

  /// `pair` evaluates F for a batch of two. The steps are `fineness` times the fewest.
  FastWaves(const UniformScheme& frozen, std::unique_ptr<System<double>> pair, double fineness);

  [[nodiscard]] BlochBasis& basis() { return basis_; }
  void add(const Amplitudes& waves);
  void drop() { waves_.clear(); }
  /// Empty if there are none.
  [[nodiscard]] const Amplitudes& amplitudes() const { return waves_; }

  /// A bound on a field of these waves, after so long.
  [[nodiscard]] double size_after(const Amplitudes& waves, double duration) const;
  /// The steps needed in a unit of time, if the waves are next measured after `duration`.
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

struct SplitLimits {
  double slow_rate;   ///< The implicit steps follow waves up to this rate.
  double tolerance;   ///< For each step. Fainter waves are neglected.
  double most_steps;  ///< Of the fast waves, in a unit of time. With more the run fails.
  double fineness;    ///< Their steps are so many times the fewest.
};

/// Splits u into a slow part, for which long implicit steps suffice, and the waves that those steps
/// would damp. Any split is exact. So each step looks for such waves in the slow part, moves them
/// to the fast part and is taken again. `pair` evaluates the right side for a batch of two.
template <Real T>
[[nodiscard]] std::unique_ptr<Integrator<T>> split_integrator(
    std::unique_ptr<RadauIntegrator<T>> implicit, const UniformScheme& frozen,
    std::unique_ptr<System<double>> pair, const Field<T>& initial, const SplitLimits& limits);

}  // namespace convstudy::solver
