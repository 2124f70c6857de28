// The semi-discrete equations, as a time stepper sees them.
#pragma once

#include <optional>
#include <span>

#include "solver/core/linear_solvers.hpp"
#include "solver/fourier/symbol.hpp"
#include "solver/ldg/discretisation.hpp"
#include "solver/ldg/ldg_operator.hpp"
#include "solver/ldg/space.hpp"
#include "solver/time/integrator.hpp"

namespace convstudy::solver {

/// A part of the semi-discrete equations, as a stepper sees it. The source belongs to transport.
template <Real T>
[[nodiscard]] std::unique_ptr<System<T>> ldg_system(const Discretisation<T>& discretisation,
                                                    int batch_size, Part part = Part::all,
                                                    bool with_source = true);

/// The constant with the least largest error, which suits an iteration.
[[nodiscard]] double middle_of_range(std::span<const double> values);
/// The mean, which governs a wave that crosses the domain many times.
[[nodiscard]] double mean_of(std::span<const double> values);

/// A part of u_t, with each slope frozen at the `typical` one of its values on u.
[[nodiscard]] UniformScheme frozen_at(const Discretisation<double>& on, Part part,
                                      const Field<double>& u, double time,
                                      double (*typical)(std::span<const double>));

/// The L2 projection of the source. On an interval a derived one is integrated by parts: Pi (g)_x
/// is D Pi g with the exact values of g as its fluxes. So quadrature never meets the high
/// derivatives of a narrow feature, whose integrals are far smaller than their values.
template <Real T>
class ProjectedSource {
 public:
  ProjectedSource(const Discretisation<T>& discretisation, const SourceTapes& tapes,
                  int batch_size);

  void set_times(std::span<const T> times);

  /// With the batch interleaved.
  [[nodiscard]] const Field<T>& modes() const { return modes_; }

 private:
  /// Returns whether it is a new one.
  bool choose_cubature(double time);
  void compute(int part, const T& time);
  void compute_by_parts(int part, const T& time, Cubature<T>& rule);
  /// Adds `sign` times a combination's linear terms.
  void add_terms(const std::vector<Term>& terms, double sign, const T* start, T* out);

  const Discretisation<T>& discretisation_;
  const SourceTapes& tapes_;
  Panels panels_;
  std::optional<Cubature<T>> cubature_;
  Points<T> points_, nodes_;
  std::vector<Evaluator<T>> inside_, at_nodes_;  ///< For each part, if it is taken by parts.
  Evaluator<T> factors_;
  Table<T> values_, fluxes_, factor_values_;
  Derivative<T> derivative_;
  std::vector<Field<T>> variables_, parts_;
  Field<T> argument_, of_one_state_, modes_;
  std::vector<Addend<T>> addends_;
  bool parts_vary_ = false, is_current_ = false;
};

/// The Jacobian of a part of u_t at u, cell by cell. Unless it must be `exact`, each coefficient on
/// a uniform mesh is replaced by the middle of its range, which makes all cells alike.
template <Real T>
[[nodiscard]] Jacobian interval_jacobian(const Discretisation<T>& discretisation, Part part,
                                         const Field<T>& u, const T& t, bool exact);

/// The Jacobian of a part of u_t on a rectangle with boundaries or uneven cells. It is read off the
/// operator itself, so it holds for every flux and every side. A symmetric sum of two operators
/// along lines stands in for it where that is near enough, and else it is factored.
[[nodiscard]] Jacobian bounded_rectangle_jacobian(std::shared_ptr<const Discretisation<double>> on,
                                                  Part part, Field<double> u, double time);

/// The Jacobian of a part of u_t on a periodic rectangle. Each slope is frozen at the middle of its
/// range, which the Fourier transform can solve with. If it must be `exact`, that only
/// preconditions GMRES.
[[nodiscard]] Jacobian periodic_rectangle_jacobian(std::shared_ptr<const Discretisation<double>> on,
                                                   Part part, Field<double> u, double time,
                                                   bool exact);

}  // namespace convstudy::solver
