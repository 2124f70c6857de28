// A problem, described in plain data for those who plan and judge its runs.
#pragma once

#include <convstudy/solver.hpp>
#include <set>

#include "solver/plain/catalogue.hpp"

namespace convstudy::solver {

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
  bool is_split = false;       ///< Its stepper is an IMEX pair.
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

}  // namespace convstudy::solver
