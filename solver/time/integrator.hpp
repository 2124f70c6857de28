#pragma once

#include <convstudy/solver.hpp>
#include <cstdint>

#include "solver/core/lanes.hpp"
#include "solver/core/table.hpp"

namespace convstudy::solver {

/// Carries the solution of u_t = F(u, t) forward in time.
template <Real T>
class Integrator : public Interface {
 public:
  /// u(from) becomes u(to), in `steps` equal steps. Each call starts where the last one ended,
  /// or repeats its single step.
  virtual Outcome advance(Field<T>& u, const T& from, const T& to, std::int64_t steps) = 0;
  /// The largest change of u at which round-off has stopped an iteration so far.
  [[nodiscard]] virtual double noise() const { return 0; }
  /// A bound on what it has knowingly left out of u so far.
  [[nodiscard]] virtual double neglected() const { return 0; }
};

}  // namespace convstudy::solver
