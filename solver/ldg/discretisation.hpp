#pragma once

#include <functional>

#include "solver/equation/scheme.hpp"
#include "solver/ldg/cubature.hpp"
#include "solver/ldg/space.hpp"

namespace convstudy::solver {

/// The edges of stretches of the domain on each of which a function hides nothing from a Gauss
/// rule, from one end to the other. Without any, the cells serve.
using Panels = std::vector<double>;

/// Along each axis.
template <Real T>
using Breakpoints = std::array<std::vector<T>, 2>;

/// The panels of everything that a run integrates over space.
struct Features {
  std::function<Panels(double time)> of_source = [](double) { return Panels(); };
  std::function<Panels(double time)> of_solution = of_source;
  Panels of_initial_value{}, of_coefficients{};
  Panels along_y{};                  ///< Of all of those, at all times.
  double narrowest_in_u = infinity;  ///< The width of the narrowest feature of a nonlinear term.
};

/// The edges at which cells must be cut: those in a cell that is wider than a panel that it meets.
[[nodiscard]] std::vector<double> cuts_for(const std::vector<double>& nodes, const Panels& panels);

/// Values at the nodes of one axis, by (line, node, entry).
struct FaceLayout {
  int lines, nodes, width;

  /// Of one side.
  [[nodiscard]] int size() const { return lines * width; }

  /// Calls visit(its place among all, its place on the side) for each entry of one side.
  template <class Visit>
  void for_each(Side side, Visit visit) const {
    for (int line = 0; line < lines; ++line) {
      const int first = (line * nodes + (side == left_side ? 0 : nodes - 1)) * width;
      for (int s = 0; s < width; ++s) visit(first + s, line * width + s);
    }
  }
};

/// Everything that defines the semi-discrete equations of one attempt.
template <Real T>
struct Discretisation {
  /// `points` is the number of Gauss points for an integral that no rule gives exactly.
  /// A face has so many times those.
  Discretisation(const Scheme& chosen, const Run& run, int num_points, Features found = {},
                 int times_on_faces = 1);

  const Model& model;
  const Scheme& scheme;
  Space<T> space;
  std::optional<Space<T>> space_in_y;
  int points, points_on_faces;
  Features features;

  [[nodiscard]] const Space<T>& along(int axis) const {
    return axis == 1 && space_in_y ? *space_in_y : space;
  }

  [[nodiscard]] Field<T> zero_state(int copies = 1) const {
    return {model.size() * (space.k + 1), space.cells() * space.inner * copies};
  }
  /// Copies the field of each unknown out of a state.
  void split(const Field<T>& state, std::vector<Field<T>>& fields) const;

  [[nodiscard]] FaceLayout layout_of_traces(int axis, int copies) const {
    return axis == 0 ? FaceLayout{1, space.cells() + 1, space.inner * copies}
                     : FaceLayout{space.inner, space.cells() + 1, copies};
  }
  /// With these coordinates along the other axis, if there is one.
  [[nodiscard]] Points<T> points_on_side(int axis, Side side, const std::vector<T>& beside) const;

  /// For measuring a given function with these panels in x. An axis a
  /// keeps its nodes if bit a of `at_nodes` is set.
  [[nodiscard]] Cubature<T> cubature(const Panels& panels, unsigned at_nodes = 0) const;

  // The scheme's own integrals. All take the method's rule, if it has one.

  /// For a source or initial data, which are also cut at the breakpoints.
  [[nodiscard]] Cubature<T> cubature_of_data(const Panels& panels,
                                             const Breakpoints<T>& breakpoints = {},
                                             unsigned at_nodes = 0) const;
  /// For the rests of the stages.
  [[nodiscard]] Cubature<T> cubature_of_rests(int copies) const;
  /// For a stage's flux on all faces across its axis, or on one side. A convection flux has kinks,
  /// so it gets more points.
  [[nodiscard]] Cubature<T> cubature_of_faces(const Stage& stage, bool on_a_side, int copies) const;

 private:
  using Axes = std::vector<typename Cubature<T>::Axis>;

  Axes axes_with(const Panels& panels, int uncut_points, unsigned at_nodes,
                 const std::optional<PointRule>& own) const;

  /// The nodes before any attempt shakes them, so that all attempts cut alike.
  std::array<std::vector<double>, 2> nodes_;
};

}  // namespace convstudy::solver
