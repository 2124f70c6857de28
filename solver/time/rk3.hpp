#pragma once

#include "solver/time/integrator.hpp"

namespace convstudy::solver {

/// The explicit SSP Runge-Kutta method of order 3 (Shu and Osher), as the paper uses it.
template <Real T>
class Rk3Integrator final : public Integrator<T> {
 public:
  /// A solution larger than `bound` counts as a blow-up.
  Rk3Integrator(const Scheme<T>& scheme, double bound);

  Outcome advance(Field<T>& u, const T& from, const T& to, std::int64_t steps) override;

 private:
  void step(Field<T>& u, const T& t, const T& dt);

  double bound_;
  LdgOperator<T> operator_;
  std::array<Field<T>, 3> slopes_;
  Field<T> stage_, lost_;
};

}  // namespace convstudy::solver
