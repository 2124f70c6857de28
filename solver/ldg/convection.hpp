#pragma once

#include "solver/core/characteristics.hpp"
#include "solver/ldg/derivative.hpp"
#include "solver/ldg/discretisation.hpp"
#include "solver/ldg/pointwise.hpp"

namespace convstudy::solver {

/// The numerical flux of a vector f(u, x, t) across the faces of one axis, on interleaved fields.
template <Real T>
class Convection {
 public:
  using Traces = typename Derivative<T>::Traces;

  /// For the stage that starts the vector.
  Convection(const Discretisation<T>& on, int stage, int copies);

  void set_times(std::span<const T> times);

  /// From the traces of each unknown. On an interval their outer values at the ends are replaced.
  void compute(std::span<Traces> u);
  [[nodiscard]] const AlignedVector<T>& flux(int row) const {
    return (is_along_faces_ ? projected_ : fluxes_)[row];
  }

 private:
  /// For a single equation: f, f' and f'' at one value of u.
  struct State {
    T u, f, speed, curvature;
  };

  void set_outer_values();
  void compute_at_points();
  void set_lax_friedrichs(const Table<T>& minus, const Table<T>& plus);
  /// Less |A| (u^+ - u^-)/2, where `slopes` has A in this column.
  void set_upwind(int entry, const Table<T>& slopes, int column);
  void set_end_flux(int entry, Side side);
  State state_at(int entry, const T& u);
  T godunov(int entry, const State& minus, const State& plus);
  T sonic_flux(int entry, State low, State high);
  const std::vector<double>& matrix_in(const Table<T>& slopes, int column);

  FluxChoice choice_;
  std::vector<T> weights_;
  int size_, copies_;
  double narrowest_in_u_;
  bool periodic_, takes_outer_value_;
  bool is_along_faces_;  ///< A trace is then a polynomial along its face, and so is a flux.
  Cubature<T> faces_;
  FaceLayout layout_;  ///< Of the values at the points of the faces.
  std::vector<std::array<std::optional<Pointwise<T>>, 2>> data_;  ///< By unknown and side.
  Pointwise<T> f_minus_, f_plus_;
  std::optional<Pointwise<T>> slopes_minus_, slopes_plus_;
  std::span<Traces> u_;
  std::vector<Traces> on_faces_;
  const Table<T>*below_ = nullptr, *above_ = nullptr;  ///< f(u^-) and f(u^+)
  std::vector<AlignedVector<T>> fluxes_, projected_, means_;
  Characteristics characteristics_;
  std::vector<double> matrix_;
  std::vector<T> speeds_;
};

}  // namespace convstudy::solver
