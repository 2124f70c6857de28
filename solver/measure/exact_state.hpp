#pragma once

#include <map>
#include <string_view>
#include <tuple>

#include "solver/ldg/discretisation.hpp"

namespace convstudy::solver {

struct ComputedSolution {
  std::vector<Mesh<qd_real>> meshes;  ///< For each axis.
  std::vector<Field<qd_real>> variables;
  /// Of each variable, if the mesh is that of the run, whose own fluxes are compared with them.
  std::vector<std::vector<qd_real>> fluxes{};
  /// For each order of derivative, the most by which it may be off at a point.
  std::vector<double> error{};
  bool has_converged = false;

  /// The largest coefficient of an unknown.
  [[nodiscard]] double size(int unknowns) const {
    double largest = 0;
    for (int c = 0; c < unknowns; ++c) largest = larger(largest, largest_magnitude(variables[c]));
    return largest;
  }

  /// A variable or its slope along an axis, at the points of a grid. A point on a node belongs to
  /// its own cell's side.
  template <Real T>
  [[nodiscard]] Table<T> values(int variable, std::optional<int> slope, const Grid<T>& grid) const;
};

/// The derivative of a field of an interval inside each cell.
template <Real T>
[[nodiscard]] Field<T> slope_in_cells(const Mesh<T>& mesh, const Field<T>& v);

/// A function, as much of it as the projections and the norms need.
template <Real T>
struct Sampled {
  Field<T> modes;      ///< Its L2 projection.
  Table<T> at_nodes;   ///< On an interval, its N + 1 values at the nodes.
  Table<T> at_points;  ///< Its values at the quadrature points.
};

/// The last line of the corrections. The reversed ones are inferred from the paper's printed
/// Tables 1 and 2: w_r^i = I d/dt w_u^{i-1} / gamma, closed with r's own weight or with u's.
enum class LastCorrection { as_stated, reversed, reversed_theta };

/// The exact solution at one time, with its projections, correction functions and interpolants.
/// Each is computed when first asked for.
template <Real T>
class ExactState {
 public:
  /// `corrections` is the number l of correction functions in the interpolant.
  /// `computed`, unless it is null, stands in for the formula, and has no corrections.
  ExactState(const Discretisation<T>& discretisation, const T& time, int corrections,
             LastCorrection last = LastCorrection::as_stated,
             const ComputedSolution* computed = nullptr);

  [[nodiscard]] bool is_computed() const { return computed_ != nullptr; }
  [[nodiscard]] const T& time() const { return time_; }
  [[nodiscard]] const Panels& panels(int axis) const {
    return axis == 0 ? panels_ : on_.features.along_y;
  }
  [[nodiscard]] Cubature<T>& cubature() {
    return cubature_ ? *cubature_ : cubature_.emplace(on_.cubature(panels_));
  }

  /// A variable, or its slope along an axis, at the points of a grid.
  [[nodiscard]] Table<T> values(int variable, std::optional<int> slope, const Grid<T>& grid) const;

  /// Samples these variables in one pass; `with_corrections` adds all that the corrections need.
  void prepare(const std::vector<int>& variables, bool with_corrections);

  /// The n-th time derivative of a variable.
  const Sampled<T>& function(int variable, int n = 0);

  /// P_w of the same.
  const Field<T>& projection(int variable, int n = 0);

  /// The n-th time derivative of w_d^i, for u_t + c_0 u + ... + c_N u^(N) = s. With
  /// w_d^0 = v_d - P v_d, and each closed to zero,
  ///   w_d^i = I w_{d+1}^{i-1}  for d < N - 1,
  ///   w_{N-1}^i = -(c_1 w_0^i + ... + c_{N-1} w_{N-2}^i + I (d/dt + c_0) w_0^{i-1}) / c_N.
  const Field<T>& correction(int variable, int i, int n = 0);

  /// v_I = P v - (w_v^1 + ... + w_v^l).
  Field<T> interpolant(int variable);

 private:
  using Key = std::pair<int, int>;  ///< A variable, and its order in time.

  [[nodiscard]] int expression_of(Key key, Partial more = {}) const;
  void sample_missing(std::vector<Key> keys);
  Field<T> compute_correction(int variable, int i, int n);

  const Discretisation<T>& on_;
  const Model& model_;
  const Space<T>& space_;
  T time_;
  int corrections_;
  LastCorrection last_;
  const ComputedSolution* computed_;
  Panels panels_;
  std::optional<Cubature<T>> cubature_;
  std::map<Key, Sampled<T>> functions_;
  std::map<Key, Field<T>> projections_;
  std::map<std::tuple<int, int, int>, Field<T>> correction_functions_;
};

/// u_h(0) by the named entry of `initial_conditions()`, with l = `corrections`.
template <Real T>
[[nodiscard]] Field<T> initial_data(Discretisation<T> on, std::string_view name, int corrections);

}  // namespace convstudy::solver
