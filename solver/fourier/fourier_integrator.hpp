#pragma once

#include "solver/fourier/symbol.hpp"
#include "solver/time/integrator.hpp"

namespace convstudy::solver {

/// Multiplies each wave by exp(t S), so it has no time error and takes no steps. The symbol is
/// stiff, so this works one precision up.
template <Real T>
class FourierIntegrator final : public Integrator<T> {
 public:
  /// Two integrators with different `extra_squarings` round differently, so comparing them shows
  /// their round-off. A solution larger than `bound` counts as a blow-up.
  FourierIntegrator(const UniformScheme& scheme, const Field<T>& initial, int extra_squarings,
                    double bound);

  Outcome advance(Field<T>& u, const T& from, const T& to, std::int64_t steps) override;

 private:
  using W = Wider<T>;

  struct Wave {
    int index;
    ComplexMatrix<W> symbol, amplitudes, propagator;
  };

  void synthesise(Field<T>& u) const;

  int extra_squarings_;
  double bound_;
  std::vector<Complex<W>> roots_;
  std::vector<Wave> waves_;  ///< Up to N/2; the rest are their conjugates.
  W interval_ = 0;           ///< Of the propagators.
};

}  // namespace convstudy::solver
