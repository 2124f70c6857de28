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

/// The largest coefficient of the projected source at t = 0. There must be a source.
template <Real T>
[[nodiscard]] double size_of_source(const Discretisation<T>& on);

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
