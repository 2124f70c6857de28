#pragma once

#include <optional>

#include "solver/ldg/derivative.hpp"
#include "solver/ldg/discretisation.hpp"
#include "solver/ldg/pointwise.hpp"

namespace convstudy::solver {

/// The numerical flux of a term (f(u, x, t))_x, on interleaved fields.
template <Real T>
class Convection {
 public:
  using Traces = typename Derivative<T>::Traces;

  Convection(const Discretisation<T>& on, int stage, int copies);

  void set_times(std::span<const T> times);

  /// Without periodicity, `u` holds the outer values at the two ends.
  void set_flux(const Traces& u, AlignedVector<T>& flux);

 private:
  /// f, f' and f'' at one value of u.
  struct State {
    T u, f, speed, curvature;
  };

  void set_flux_at_points(const Traces& u, AlignedVector<T>& flux);
  State state_at(int entry, const T& u);
  static T lax_friedrichs(const State& minus, const State& plus);
  T godunov(int entry, const State& minus, const State& plus);
  T sonic_flux(int entry, State low, State high);
  void set_end_fluxes(const Traces& u, AlignedVector<T>& flux);

  ConvectionFlux kind_;
  T weight_;
  int copies_;
  bool periodic_, has_papers_ends_, is_plane_;
  Cubature<T> faces_;
  Traces on_faces_;
  AlignedVector<T> flux_on_faces_;
  Pointwise<T> f_minus_, f_plus_;
  std::optional<Pointwise<T>> speed_minus_, speed_plus_;
};

}  // namespace convstudy::solver
