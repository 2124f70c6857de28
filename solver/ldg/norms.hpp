#pragma once

#include <optional>
#include <string_view>

#include "solver/interface/catalogue.hpp"
#include "solver/ldg/exact_state.hpp"
#include "solver/ldg/ldg_operator.hpp"
#include "solver/ldg/measurement.hpp"
#include "solver/ldg/point_rule.hpp"

namespace convstudy::solver {

/// What a Lebesgue norm is taken of.
enum class Of { value, slope, filtered };

/// The numerical and the exact solution at one time.
template <Real T>
struct Comparison {
  const Discretisation<T>& on;
  const LdgOperator<T>& applied;  ///< Holds the plain variables and their fluxes.
  ExactState<T>& exact;
  /// The integral so far of |q_I - q_h|^2 + |r_I - r_h|^2 over time.
  double time_integral = 0;
  std::optional<PointRule> points{};
  bool normalise = false;
  mutable Field<T> plane_modes{};  ///< On a rectangle: the exact L2 projection, once it is needed.

  [[nodiscard]] const Field<T>& numerical(int variable) const { return applied.variable(variable); }
};

/// The named entry of `norms()` for one variable, or nothing where it is undefined.
template <Real T>
[[nodiscard]] std::optional<Measurement> measure(const Comparison<T>& comparison,
                                                 std::string_view norm, int variable);

/// The root mean square of the jumps of u.
template <Real T>
[[nodiscard]] double typical_jump(const Comparison<T>& comparison);

/// Whether the projections or corrections that `needs` names exist for this variable.
[[nodiscard]] bool is_available(Needs needs, const Model& model, const Weights& weights,
                                int variable);

}  // namespace convstudy::solver
