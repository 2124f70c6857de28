// A problem, from its equations as written to the stages of its scheme.
#pragma once

#include <array>
#include <convstudy/solver.hpp>
#include <map>

#include "solver/core/mesh.hpp"
#include "solver/expression/calculus.hpp"
#include "solver/expression/evaluator.hpp"
#include "solver/expression/graph.hpp"
#include "solver/expression/parser.hpp"
#include "solver/plain/description.hpp"

namespace convstudy::solver {

struct Unknown {
  std::string name;
  /// The index of the first unknown of its equation. An equation with u_tt has two unknowns, u and
  /// u_t.
  int equation_index = 0;
  int rate = Graph::zero;  ///< Without a derived source. If it is steady, the equation's residual.
  int implicit = Graph::zero;  ///< The part of the rate that the user has made implicit.
};

struct Equations {
  std::vector<Unknown> unknowns;
  bool is_steady = false;
};

/// Each equation is named by its time derivative. Sets the unknowns of `scope`.
/// @throws std::invalid_argument if they are malformed, or of a kind that is not built.
[[nodiscard]] Equations read_equations(Graph& graph, const Problem& problem, Scope& scope);

/// "u", "u_x", "rho_xy" and so on.
[[nodiscard]] std::string derivative_name(const std::string& unknown, Partial orders);
/// The same along one axis.
[[nodiscard]] std::string derivative_name(int order, const std::string& unknown = "u",
                                          int axis = 0);

// Equations as their LDG scheme has them. The variables are the m unknowns, and then the stages
//     v_{m+i} = D_{w_i} Pi g_i(x, t, the variables before it),
// and each rate u_t is one more function of them. Pi is the L2 projection. The operator, the
// source, the Jacobian and the symbol are all derived from this list.

/// A constant times one of the variables.
struct Term {
  int variable;
  qd_real coefficient;
};

/// A function of the variables: constants times variables, plus the nonlinear or
/// variable-coefficient terms. Only the latter need quadrature.
struct Combination {
  std::vector<Term> linear;
  int nonlinear = Graph::zero;
};

enum class FluxKind {
  weighted,    ///< The weight of its depth.
  convective,  ///< The method's convection flux, and upwind at the ends.
  advective,   ///< The weight theta, and upwind at the ends.
  bracketed    ///< That of (u)_x: advective, unless the method names a convection flux.
};

/// Unless it is weighted, a stage is one of m in a row, which are the parts of one flux vector.
struct Stage {
  int argument;       ///< g
  Combination parts;  ///< The same, by its variables.
  int depth;
  FluxKind kind = FluxKind::weighted;
  int axis = 0;
  int unknown = 0;  ///< Whose equation gives it its weight.
  bool is_kept_apart =
      false;  ///< It serves only terms of first order, which a preset leaves alone.

  /// Its place in its flux vector; 0 if it is weighted.
  [[nodiscard]] int row() const { return kind == FluxKind::weighted ? 0 : unknown; }
  [[nodiscard]] bool starts_a_flux_vector() const {
    return kind != FluxKind::weighted && unknown == 0;
  }
};

/// The terms of u_t that an operator applies.
enum class Part { all, transport, stiff };

/// u_t = transport + stiff + forcing. Transport is convection and constants times u_x.
struct Rate {
  Combination transport{}, stiff{};
  int forcing = Graph::zero;  ///< The terms without an unknown.
  /// If the user has split the rate, this is `Part::stiff`. It need not be among the terms.
  std::optional<Combination> implicit{};

  [[nodiscard]] Combination part(Part which) const;
};

struct Stages {
  /// The first of them give the plain derivatives of the unknowns along each axis, whether a rate
  /// needs them or not.
  std::vector<Stage> list;
  std::vector<int> variables;  ///< The node of each; -1 where no expression can name it.
  int order = 0;
  std::vector<Rate> rates;

  [[nodiscard]] int unknowns() const { return static_cast<int>(rates.size()); }
  [[nodiscard]] int result_of(int stage) const { return unknowns() + stage; }
  /// The stage that differentiates a derivative along an axis, which is numbered as in
  /// `Model::variable`.
  [[nodiscard]] int stage_after(int derivative, int axis) const {
    return axis * order * unknowns() + derivative;
  }
  /// That derivative as a variable.
  [[nodiscard]] int plain(int derivative, int axis) const {
    return derivative < unknowns() ? derivative
                                   : result_of(stage_after(derivative - unknowns(), axis));
  }
};

/// What decides the stages of the terms of first order. In a system they are convection. In one
/// equation, a constant times u_x shares the flux of u unless one of these holds.
struct FirstOrder {
  bool is_bounded = false;  ///< At fourth order it still shares that flux, as in the paper.
  bool is_apart = false;    ///< No such term shares a stage with a higher one.
  bool is_merged = false;   ///< All of them are one (f)_x along each axis.
};
[[nodiscard]] Stages derive_stages(Graph& graph, const std::vector<Unknown>& unknowns, int axes,
                                   FirstOrder first_order);

/// Marks the variables that a function names.
void mark_variables(const Graph& graph, const Stages& stages, const Combination& function,
                    std::vector<bool>& marked);

/// One expression for each unknown.
using Expressions = std::vector<int>;

/// One axis of the domain.
struct DomainAxis {
  qd_real low, high;
  /// At each end, the data of what is given there, by `Model::variable` along this axis.
  /// Those of a Robin condition also depend on the variables of lower order.
  std::array<std::map<int, int>, 2> given{};
  bool periodic = false;
  double wind = 0;  ///< In a single equation, the constant before the derivative along it.

  [[nodiscard]] double length() const { return leading(high - low); }
  [[nodiscard]] const qd_real& end(Side side) const { return side == left_side ? low : high; }
  /// At this share of the way along it.
  [[nodiscard]] double place(double share) const { return leading(low + (high - low) * share); }
};

struct Hats;

/// A problem that has been parsed and checked, in quad-double. Its expressions are nodes of one
/// graph, which grows as they are differentiated, so a model belongs to one thread.
class Model {
 public:
  /// Of the method, only the formulas count. A run on this model must have the same.
  /// @throws std::invalid_argument if they or the problem are malformed, or it is ill-posed.
  explicit Model(const Problem& problem, const Method& method = {}, Scope names = {});

  mutable Calculus graph;
  Scope scope;
  std::vector<Unknown> unknowns;
  bool is_steady = false;           ///< Then 0 = rate.
  std::vector<int> up_to_constant;  ///< The unknowns that keep the means of their initial data.
  /// What is not in plain arithmetic is shown as it was read.
  bool is_in_shorthand = false, has_data_in_shorthand = false;
  Stages stages;

  std::vector<DomainAxis> domain;
  bool periodic = true;  ///< Along every axis.
  FirstOrder first_order;
  std::shared_ptr<const Hats> hats;  ///< The method's typed fluxes for some run; null without any.
  std::map<std::string, MeasureTraits> measures;
  bool has_robin_condition = false;
  /// The paper's rule: the boundary fluxes depend on neither the weights nor the wind.
  bool has_ends_by_parity = false;

  bool has_source;                   ///< Whether one is derived from the exact solution.
  Expressions exact, initial_value;  ///< Either may be empty.
  std::vector<qd_real> breakpoints;  ///< Ascending.
  /// Whether some expression, or the exact solution, has a step, a sign or a floor.
  bool has_jumps = false, exact_has_jumps = false;

  /// The matrices C_0 ... C_n in the linearisation  u_t + C_0 u + C_1 u_x + ... = 0,  as functions
  /// of u, for a wave in each of several directions. The first are the axes.
  /// By direction, derivative, and then (equation, unknown).
  std::vector<std::vector<Expressions>> coefficients;
  /// For a single equation, C_d along x as constants. If they vary, those of the terms that are a
  /// constant times u_xx... .
  std::vector<qd_real> linear;
  bool has_constant_coefficients = false;  ///< In its fluxes and its conditions too.
  int top_sign = 1;                        ///< Of C_n on the initial data.

  [[nodiscard]] int order() const { return stages.order; }
  [[nodiscard]] int axes() const { return static_cast<int>(domain.size()); }
  [[nodiscard]] int num_unknowns() const { return static_cast<int>(unknowns.size()); }
  [[nodiscard]] bool has_exact() const { return !exact.empty(); }
  [[nodiscard]] bool is_linear() const;
  /// The number of a derivative of an unknown, among those along one axis.
  [[nodiscard]] int variable(int unknown, int derivative) const {
    return derivative * num_unknowns() + unknown;
  }
  /// Such as "rho_x"; or as in the paper u, p, q and r.
  [[nodiscard]] std::string name_of(int variable) const;
  /// An expression in the unknowns and their derivatives, as text.
  [[nodiscard]] std::string print(int expression) const;
  /// Of the longer side, and of the shorter.
  [[nodiscard]] double length() const {
    return std::max(domain[0].length(), domain.back().length());
  }
  [[nodiscard]] double breadth() const {
    return std::min(domain[0].length(), domain.back().length());
  }
  /// The ends of so many equal intervals along each axis.
  [[nodiscard]] Points<double> even_points(int intervals) const;

  /// The initial value. It may be the exact solution, so it must be evaluated at t = 0.
  [[nodiscard]] const Expressions& start() const {
    return initial_value.empty() ? exact : initial_value;
  }
  /// The exact solution, or without one the initial value.
  [[nodiscard]] const Expressions& solution() const { return has_exact() ? exact : initial_value; }
  /// An expression in the unknowns and their derivatives, with `values` for them.
  [[nodiscard]] int substitute_solution(int expression, const Expressions& values) const;
  /// These derivatives of `solution()`, by (partial, unknown).
  [[nodiscard]] Expressions derivatives(const std::vector<Partial>& partials) const;
  /// A tape for functions of place and time, which lasts as long as the model.
  const Tape& tape(const std::vector<int>& outputs) const;

  /// @throws std::invalid_argument with the name of the field.
  int read_function(std::string_view field, std::string_view text);

 private:
  mutable std::map<std::vector<int>, Tape> tapes_;
};

/// The unknown and the orders of a node `Op::u`.
[[nodiscard]] inline std::pair<int, Partial> derivative_in(const Node& node) {
  return {node.index / unknown_stride,
          {node.index % y_stride, 0, node.index % unknown_stride / y_stride}};
}

[[nodiscard]] Boundary boundary_along(const Problem& problem, int axis);
inline constexpr const char* side_names[][2] = {{"left", "right"}, {"bottom", "top"}};

/// Sets what each side of the model's domain gives, and the rule for the ends.
void read_conditions(Model& model, const Problem& problem);

/// @throws std::invalid_argument unless each side gives what the equations need there.
void require_conditions(const Model& model);

/// Checks the equations, linearised about these values at this time.
/// @throws std::invalid_argument with the reason, if they are ill-posed.
void require_well_posed(const Model& model, const Expressions& values, double time);

/// Of the first coefficient of the highest derivatives, on the initial data.
[[nodiscard]] int sign_of_top_coefficient(const Model& model);

/// The sign of c for which c times this even derivative, on the left side, damps short waves.
[[nodiscard]] inline int damping_sign(int order) { return order % 4 == 0 ? 1 : -1; }

/// Whether every short wave decays at a rate like that of the highest derivative.
[[nodiscard]] bool damps_short_waves(const Model& model);

}  // namespace convstudy::solver
