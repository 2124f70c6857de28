#pragma once

#include "solver/fourier/symbol.hpp"
#include "solver/time/integrator.hpp"

namespace convstudy::solver {

template <Real T>
class FourierIntegrator final : public Integrator<T> {
 public:
  FourierIntegrator(const UniformScheme& scheme, const Field<T>& initial, int extra_squarings,
                    double bound);

  Outcome advance(Field<T>& u, const T& from, const T& to, std::int64_t steps) override;

 private:
  using W = Wider<T>;

  struct Component {
    Wave wave;
    ComplexMatrix<W> symbol, amplitudes, propagator;
  };

  /// Where a mode of a cell stands in a field.
  [[nodiscard]] int place(int cell, int mode) const;
  /// Along both axes, for values by (cell, mode).
  void transform(ComplexMatrix<T>& values, bool back) const;
  void synthesise(Field<T>& u) const;

  int extra_squarings_;
  double bound_;
  int cells_in_x_, cells_in_y_, modes_in_y_, modes_;
  std::vector<Complex<T>> roots_;
  std::vector<Component> components_;  ///< One of each conjugate pair, and then twice as large.
  W interval_ = 0;                     ///< Of the propagators.
};

/// Multiplies each wave by exp(t S), so it has no time error and takes no steps. The symbol is
/// stiff, so this works one precision up. Two integrators with different `extra_squarings` round
/// differently, so comparing them shows their round-off. A solution above `bound` has blown up.
template <Real T>
[[nodiscard]] std::unique_ptr<Integrator<T>> fourier_integrator(const UniformScheme& scheme,
                                                                const Field<T>& initial,
                                                                int extra_squarings, double bound);

}  // namespace convstudy::solver
