#pragma once

#include <functional>
#include <optional>

#include "solver/core/legendre.hpp"
#include "solver/core/mesh.hpp"
#include "solver/core/table.hpp"
#include "solver/equation/scheme.hpp"
#include "solver/expression/evaluator.hpp"
#include "solver/ldg/space.hpp"

namespace convstudy::solver {

/// Gauss quadrature on the pieces into which cuts divide the cells, between the modes 0..k of
/// interleaved fields and their values, which are stored by (point, piece, state).
template <Real T>
class Quadrature {
 public:
  /// `cuts` ascend, and each lies inside a cell. An `own` rule replaces that of Gauss.
  Quadrature(const Mesh<T>& mesh, int k, int num_points, const std::vector<T>& cuts = {},
             int batch_size = 1, const std::optional<PointRule>& own = {});

  [[nodiscard]] const Mesh<T>& pieces() const { return pieces_; }
  /// The rule's points in [-1, 1].
  [[nodiscard]] const std::vector<T>& reference() const { return reference_; }
  [[nodiscard]] int size() const { return num_points_ * pieces_.cells() * batch_size_; }

  void evaluate(const T* modes, T* values);
  /// The L2 projection.
  void project(const T* values, T* modes);
  /// The L2 projection of given data. Rounded weights would leak a constant into every mode, so the
  /// central value is subtracted first and added back.
  void project_precisely(const T* values, T* modes);

 private:
  void cut(const Mesh<T>& mesh, const std::vector<T>& cuts);

  int num_points_, batch_size_;
  std::ptrdiff_t columns_;  ///< Of a field.
  std::vector<T> reference_;
  Mesh<T> pieces_;
  std::vector<int> cell_of_;  ///< For each piece; empty if no cell is cut.
  /// L_m, and its weight in the projection, by (m, point); or with cuts by (m, point and piece).
  Table<T> basis_, weights_;
  std::vector<Addend<T>> addends_;
  AlignedVector<T> offsets_;
};

/// The same reference points in each cell of a mesh; or without any, its nodes.
template <Real T>
struct Line {
  Line(const Mesh<T>& of, std::vector<T> points = {}) : mesh(of), reference(std::move(points)) {}

  const Mesh<T>& mesh;
  std::vector<T> reference;

  [[nodiscard]] std::vector<T> coordinates() const {
    return reference.empty() ? mesh.nodes : mesh.map_points(reference);
  }
};

/// One line for each axis.
template <Real T>
using Grid = std::vector<Line<T>>;

/// Quadrature along each axis of the domain in turn. Values are stored as modes are, with a rule's
/// points in place of the modes and its pieces in place of the cells.
template <Real T>
class Cubature {
 public:
  /// Without points, the axis keeps values at its N + 1 nodes, as traces do.
  struct Axis {
    const Mesh<T>& mesh;
    int points = 0;
    std::vector<T> cuts{};
    std::optional<PointRule> own{};
  };

  /// @throws std::invalid_argument if the points are too many to count.
  Cubature(const std::vector<Axis>& axes, int k, int batch_size = 1);

  /// Only for an axis with points.
  [[nodiscard]] Quadrature<T>& along(int axis) { return rules_[axis].value(); }  // NOLINT
  /// Those of y are empty on an interval.
  [[nodiscard]] const std::vector<T>& coordinates(int axis) const { return coordinates_[axis]; }
  [[nodiscard]] Points<T> points() const { return grid_of(coordinates_[0], coordinates_[1]); }
  /// Valid as long as this is.
  [[nodiscard]] Grid<T> grid() const;
  /// Of the projection.
  [[nodiscard]] int rows() const { return rules_[0] ? k_ + 1 : 1; }
  [[nodiscard]] int size() const { return values_[0] * values_[1]; }
  [[nodiscard]] int num_modes() const { return modes_[0] * modes_[1]; }

  void evaluate(const T* modes, T* values);
  void project(const T* values, T* modes) { reduce(&Quadrature<T>::project, values, modes); }
  void project_precisely(const T* values, T* modes) {
    reduce(&Quadrature<T>::project_precisely, values, modes);
  }

 private:
  void reduce(void (Quadrature<T>::*projection)(const T*, T*), const T* values, T* modes);

  int k_;
  std::vector<const Mesh<T>*> meshes_;
  std::array<std::optional<Quadrature<T>>, 2> rules_;
  std::array<std::vector<T>, 2> coordinates_;
  /// How many entries each axis has. The batch counts with y.
  std::array<int, 2> modes_{1, 1}, values_{1, 1};
  AlignedVector<T> between_;  ///< Modes along x, and values along y.
};

/// The edges of subintervals that cover the domain. On each of them, a Gauss rule resolves the
/// function. If there are none, the cells serve.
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
  MeshShape shape;

  [[nodiscard]] const Space<T>& along(int axis) const {
    return axis == 1 && space_in_y ? *space_in_y : space;
  }

  [[nodiscard]] Field<T> zero_state(int batch_size = 1) const {
    return {model.num_unknowns() * (space.k + 1), space.cells() * space.inner * batch_size};
  }
  /// Copies the field of each unknown out of a state.
  void split(const Field<T>& state, std::vector<Field<T>>& fields) const;

  [[nodiscard]] FaceLayout layout_of_traces(int axis, int batch_size) const {
    return axis == 0 ? FaceLayout{1, space.cells() + 1, space.inner * batch_size}
                     : FaceLayout{space.inner, space.cells() + 1, batch_size};
  }
  /// With these coordinates along the other axis, if there is one.
  [[nodiscard]] Points<T> points_on_side(int axis, Side side, const std::vector<T>& beside) const;

  /// For measuring a given function with these panels in x. An axis a
  /// keeps its nodes if bit a of `at_nodes` is set.
  [[nodiscard]] Cubature<T> cubature(const Panels& panels, unsigned at_nodes = 0,
                                     const std::optional<PointRule>& own = {}) const;

  // The scheme's own integrals. All take the method's rule, if it has one.

  /// For a source or initial data, which are also cut at the breakpoints.
  [[nodiscard]] Cubature<T> cubature_of_data(const Panels& panels,
                                             const Breakpoints<T>& breakpoints = {},
                                             unsigned at_nodes = 0) const;
  /// For the nonlinear terms.
  [[nodiscard]] Cubature<T> cubature_of_terms(int batch_size) const;
  /// For a flux on all faces across an axis, or on its one end. One that is not linear may have
  /// kinks, so it gets more points.
  [[nodiscard]] Cubature<T> cubature_of_faces(int axis, const FaceFlux& flux, int batch_size) const;

 private:
  using Axes = std::vector<typename Cubature<T>::Axis>;

  Axes axes_with(const Panels& panels, int uncut_points, unsigned at_nodes,
                 const std::optional<PointRule>& own) const;

  /// The nodes before any attempt perturbs them, so that all attempts cut the cells alike.
  std::array<std::vector<double>, 2> nodes_;
};

// Functions and fields over all axes, by the operations of an interval along each line.

/// Expressions at each point of a grid, by (expression, point).
template <Real T>
[[nodiscard]] Table<T> on_grid(const Model& model, const std::vector<int>& expressions,
                               const Grid<T>& grid, const T& time);

/// Maps a field of an interval to another, which may have other modes and cells.
template <Real T>
using LineMap = std::function<Field<T>(const Field<T>&, int axis)>;

/// Applies it along each axis in turn, to a field with as many modes and `cells` in each.
template <Real T>
[[nodiscard]] Field<T> along_axes(const Field<T>& v, int axes, int cells, const LineMap<T>& map);

/// The L2 projection of values at the points of a rule.
template <Real T>
[[nodiscard]] Field<T> projected(Cubature<T>& rule, const T* values);

/// A function at the nodes of the axes whose bits are set, and projected along any other.
template <Real T>
using AtNodes = std::function<Field<T>(unsigned axes)>;

/// The Gauss-Radau projection along each axis, with this variable's weight, from the L2 projection.
template <Real T>
[[nodiscard]] Field<T> radau_projection(const Discretisation<T>& on, int variable,
                                        const Field<T>& l2, const AtNodes<T>& at_nodes);

}  // namespace convstudy::solver
