// All that a stepper knows of what it integrates.
#pragma once

#include <memory>
#include <span>

#include "solver/core/lanes.hpp"

namespace convstudy::solver {

/// u' = F(u, t), for a fixed number of interleaved copies of u, each at its own time.
template <Real T>
class System : public Interface {
 public:
  virtual void set_times(std::span<const T> times) = 0;
  virtual void apply(const Field<T>& u, Field<T>& rate) = 0;

  /// Whether the Jacobian depends on neither u nor t.
  [[nodiscard]] virtual bool has_constant_jacobian() const = 0;
  /// Takes the Jacobian at a single copy of u. Unless it must be `exact`, a system may take a
  /// cheaper one that is near it.
  virtual void linearise(const Field<T>& u, const T& t, bool exact) = 0;
  /// For the Jacobian that was taken last.
  [[nodiscard]] virtual std::unique_ptr<ShiftedSolve> factor(const LaneComplex& shift) const = 0;
};

}  // namespace convstudy::solver
