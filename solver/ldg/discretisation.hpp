#pragma once

#include <functional>

#include "solver/equation/scheme.hpp"
#include "solver/ldg/quadrature.hpp"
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
  int points;
  Features features;

  /// For a given function with these panels, which is also cut at the breakpoints.
  [[nodiscard]] Quadrature<T> quadrature(const Panels& panels,
                                         const std::vector<qd_real>& breakpoints = {}) const;
  /// For the rests of the stages.
  [[nodiscard]] Quadrature<T> quadrature_of_rests(int copies) const;

 private:
  /// The nodes before any attempt shakes them, so that all attempts cut alike.
  std::vector<double> nodes_;
};

}  // namespace convstudy::solver
