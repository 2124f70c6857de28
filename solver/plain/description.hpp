// The solver's catalogues and what it knows of a problem, as plain data for those who plan runs.
#pragma once

#include <array>
#include <cmath>
#include <convstudy/solver.hpp>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>
#include "solver/plain/names.hpp"

namespace convstudy::solver {

// What the rest of the program needs to know of the fluxes, the initial conditions and the norms.
// Each table stands beside its code.

struct NamedFlux {
  std::string_view name;
  ConvectionFlux value;
};

[[nodiscard]] const std::vector<NamedFlux>& convection_fluxes();

/// A named set of typed fluxes.
struct Preset {
  std::string_view name, title;
  bool is_unsymmetric = false;  ///< Its L2 error then may lose an order.
};
[[nodiscard]] const std::vector<Preset>& presets();
/// Null for LDG.
/// @throws std::invalid_argument with the nearest name.
[[nodiscard]] const Preset* preset_of(const Method& method);
[[nodiscard]] bool has_typed_fluxes(const Method& method);

enum class Needs {
  nothing,
  projection,   ///< P_w of the variable in question.
  corrections,  ///< Every projection, an exact solution, and a constant highest coefficient.
  filter        ///< A uniform periodic mesh.
};

struct InitialCondition {
  std::string_view name;
  Needs needs;
  bool assumed_by_theorems;
  /// The norms in which u has no error at t = 0, by construction.
  std::array<std::string_view, 3> exact_in;
};

[[nodiscard]] const std::vector<InitialCondition>& initial_conditions();

struct Norm {
  std::string_view name;
  std::string_view definition;  ///< In words.
  Needs needs;
  /// The order for degree k with l correction functions.
  double (*order)(int k, int l);
  bool by_default = false;
  /// Such a norm loses an order where the mesh or the projection is irregular.
  bool at_radau_points = false;
  /// Such a norm has one value for a run, listed under u, and includes an integral over time.
  bool of_whole_run = false;
  /// It holds the root of this order of an integral over the domain; 0 if it holds none.
  int root = 0;
  bool takes_points = false;  ///< Whether `Method::points` applies.
  bool on_a_rectangle = false;
  bool is_typed = false;

  [[nodiscard]] bool is_listed_once() const { return of_whole_run || is_typed; }
};

enum class MeasureKind { error, drift, quantity };

struct MeasureTraits {
  MeasureKind kind = MeasureKind::quantity;
  int exact_depth = 0;  ///< The highest derivative of the exact solution that it reads.
};

[[nodiscard]] const std::vector<Norm>& norms();

/// @throws std::invalid_argument with the nearest name, as does the next.
inline const Norm& norm_named(std::string_view name) { return find_named(norms(), "norm", name); }

inline const InitialCondition& initial_named(std::string_view name) {
  return find_named(initial_conditions(), "initial condition", name);
}

/// One of `norms()`, or else what all of the method's measures have in common.
[[nodiscard]] const Norm& norm_of(const Method& method, const std::string& name);

/// Whether any norm of a run or a study has a property.
template <class Property>
bool any_norm(const auto& owner, Property has) {
  return std::ranges::any_of(owner.norms, has,
                             [&](const std::string& name) { return norm_of(owner.method, name); });
}

/// Such as "the 6 Gauss points"; empty for no points.
/// @throws std::invalid_argument unless the text is a value of `Method::points`.
[[nodiscard]] std::string describe_points(std::string_view text);

inline constexpr int max_degree = 12;
inline constexpr int max_cells = 100'000;
/// On a rectangle, N (k + 1) is at most this. That is about four million unknowns.
inline constexpr int max_unknowns_on_a_side = 2048;

struct Description {
  int order = 0, axes = 1, stages = 0;
  double length = 0;
  bool periodic = true, is_steady = false;
  bool has_exact = false, has_initial_value = false;
  bool has_constant_coefficients = false;
  /// Whether it needs no stage but convection and the plain derivatives of one unknown.
  bool has_plain_stages = false;
  /// Whether both hold, and any convection is a constant times u_x.
  bool is_plain = false;
  bool has_forcing = false;  ///< A term without u.
  /// c_0 ... c_n in u_t + c_0 u + c_1 u_x + ... = s; of the constant terms, if others vary.
  std::vector<double> coefficients{};
  /// Up to second order the weights must follow the wind, and so lie below 1/2 for this one.
  bool has_leftward_wind = false;
  std::vector<int> given_at_left{}, given_at_right{};  ///< Orders of derivatives, ascending.
  bool has_ends_by_parity = false;
  int unknowns = 1, equations = 1;       ///< An equation with u_tt has two unknowns.
  std::vector<std::string> variables{};  ///< By derivative, and then by unknown.
                                         /// Whether it is like a u_xx + b u_yy + c u, which a
                                         /// rectangle with boundaries solves line by line.
  bool is_separable = false;
  bool has_convection_flux = false;  ///< Whether `Method::convection_flux` matters.
  double size = 1;                   ///< The length or the area.
  bool has_weighted_fluxes = true;   ///< Every typed flux, if there is any, is a weighted mean.
  bool has_a_periodic_axis = true;
  std::map<std::string, MeasureTraits> measures{};

  [[nodiscard]] bool is_mixed() const {
    return given_at_left == std::vector{0, 2} && given_at_right == std::vector{1, 3};
  }
  [[nodiscard]] bool is_clamped() const {
    return given_at_left == std::vector{0, 1} && given_at_right == given_at_left;
  }
  /// Whether it is of the paper's kind: one equation for u_t on an interval.
  [[nodiscard]] bool is_scalar_evolution() const {
    return unknowns == 1 && axes == 1 && !is_steady;
  }
};

/// Whether the implicit steps on a rectangle can use neither a Fourier transform nor its lines.
[[nodiscard]] inline bool needs_sparse_factors(const Description& problem, const Method& method) {
  return problem.axes > 1 &&
         (method.mesh.kind != MeshKind::uniform || !(problem.periodic || problem.is_separable));
}

/// Among `Run::other_points`, this stands for the true norms.
inline constexpr std::string_view all_points = "all";

/// Whether problems of this kind have the norm.
[[nodiscard]] inline bool is_built(const Norm& norm, const Description& problem) {
  return (problem.axes == 1 || norm.on_a_rectangle) &&
         (problem.is_scalar_evolution() || norm.needs != Needs::corrections);
}

/// The settings that take part in a run.
struct Usage {
  std::set<std::string> keys;   ///< Of a study file, among those that a run may ignore.
  std::set<std::string> names;  ///< The parameters and named expressions in its formulas.
  bool has_flux_pair = false;  ///< Theta or lambda enters the scheme, and not only a start or norm.
  bool has_two_values = false;  ///< Some flux differs between the cells that share it.
  bool is_split = false;        ///< Its stepper is an IMEX pair.
  std::string explicit_terms{}, implicit_terms{};  ///< Of such a stepper; empty if there are none.
};

/// By how much the exact solution fails to solve the equation without a derived source.
struct Residual {
  double absolute = 0, relative = 0;  ///< Both are 0 if it is only rounding.
};

/// The number l of correction functions.
[[nodiscard]] inline int correction_count(const Method& method, int k) {
  return method.corrections.value_or(k);
}

/// About how many bytes a run needs in this precision.
[[nodiscard]] double estimated_memory(const Description& problem, const Run& run,
                                      Precision precision, bool takes_steps = true);

using NamedNumbers = std::map<std::string, double, std::less<>>;

/// The value of an expression that has no variable, but may use `names`.
/// @throws std::invalid_argument with a caret under the character at fault, or if it is not finite.
[[nodiscard]] double evaluate_constant(std::string_view text, const NamedNumbers& names = {});

/// From the order conditions; 0 for a stepper that has no time error.
/// @throws std::invalid_argument if the user's tableau is malformed or fully implicit.
[[nodiscard]] int order_in_time(const Method& method);

/// The value of a step rule, which may use h, k and `names`.
/// @throws std::invalid_argument unless it is positive.
[[nodiscard]] double longest_step(const std::string& rule, double h, int k, NamedNumbers names);

/// The fewest equal steps that are at most `longest`.
[[nodiscard]] double count_steps(double interval, double longest);

/// The scheme's physical eigenvalue less the exact one.
struct EigenvalueError {
  double dissipative;  ///< The real part; negative where the scheme damps the wave too much.
  double dispersive;   ///< The imaginary part.

  /// The slope of the error over time, for a wave of amplitude 1.
  [[nodiscard]] double growth_rate() const { return std::hypot(dissipative, dispersive); }
};

struct Stability {
  /// No mode outgrows the equation's own fastest mode, beyond discretisation error.
  bool stable;
  /// The largest step with which RK3 amplifies no decaying mode.
  double rk3_step;
};

/// One line of a scheme, as formulas in plain text. Those that do not apply are empty.
struct WrittenStage {
  std::string definition{}, flux{}, at_left{}, at_right{};
};

}  // namespace convstudy::solver
