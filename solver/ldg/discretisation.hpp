#pragma once

#include <functional>

#include "solver/equation/scheme.hpp"
#include "solver/ldg/cubature.hpp"
#include "solver/ldg/space.hpp"

namespace convstudy::solver {

/// The edges of stretches of the domain on each of which a function hides nothing from a Gauss
/// rule, from one end to the other. Without any, the cells serve.
using Panels = std::vector<double>;

/// The panels of everything that a run integrates over space.
struct Features {
  std::function<Panels(double time)> of_source = [](double) { return Panels(); };
  std::function<Panels(double time)> of_solution = of_source;
  Panels of_initial_value{}, of_coefficients{};
  Panels along_y{};  ///< Of all of those, at all times.
};

/// The edges at which cells must be cut: those in a cell that is wider than a panel that it meets.
[[nodiscard]] std::vector<double> cuts_for(const std::vector<double>& nodes, const Panels& panels);

/// Everything that defines the semi-discrete equations of one attempt.
template <Real T>
struct Discretisation {
  /// `points` is the number of Gauss points for an integral that no rule gives exactly.
  Discretisation(const Scheme& chosen, const Run& run, int num_points, Features found = {});

  const Model& model;
  const Scheme& scheme;
  Space<T> space;
  std::optional<Space<T>> space_in_y;
  int points;
  Features features;

  [[nodiscard]] const Space<T>& along(int axis) const {
    return axis == 1 && space_in_y ? *space_in_y : space;
  }

  /// For a given function with these panels in x, which is also cut at the breakpoints. An axis a
  /// keeps its nodes if bit a of `at_nodes` is set.
  [[nodiscard]] Cubature<T> cubature(const Panels& panels,
                                     const std::vector<qd_real>& breakpoints = {},
                                     unsigned at_nodes = 0) const;
  /// For the rests of the stages.
  [[nodiscard]] Cubature<T> cubature_of_rests(int copies) const;
  /// For the fluxes across the nodes of one axis. They have kinks, so no rule is exact.
  [[nodiscard]] Cubature<T> cubature_of_faces(int axis, int copies) const;

 private:
  Cubature<T> cubature_with(const Panels& panels, const std::vector<qd_real>& breakpoints,
                            int uncut_points, unsigned at_nodes, int copies) const;

  /// The nodes before any attempt shakes them, so that all attempts cut alike.
  std::array<std::vector<double>, 2> nodes_;
};

}  // namespace convstudy::solver
