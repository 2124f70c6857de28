#pragma once

#include <optional>
#include <string_view>

#include "solver/core/point_rule.hpp"
#include "solver/ldg/ldg_operator.hpp"
#include "solver/measure/exact_state.hpp"
#include "solver/measure/measurement.hpp"
#include "solver/plain/catalogue.hpp"

namespace convstudy::solver {

/// The numerical and the exact solution at one time.
template <Real T>
struct Comparison {
  const Discretisation<T>& on;
  const LdgOperator<T>& applied;  ///< Holds the plain variables and their fluxes.
  ExactState<T>& exact;
  /// The integral so far of |q_I - q_h|^2 + |r_I - r_h|^2 over time.
  double time_integral = 0;
  std::optional<PointRule> points{};
  bool normalise = false, relative = false;
  /// If it is set, it stands for every numerical variable, and the fluxes are zero.
  const Field<T>* zero = nullptr;

  [[nodiscard]] const Field<T>& numerical(int variable) const {
    return zero != nullptr ? *zero : applied.variable(variable);
  }
};

/// The named entry of `norms()` for one variable, or nothing where it is undefined.
template <Real T>
[[nodiscard]] std::optional<Measurement> measure(const Comparison<T>& comparison,
                                                 std::string_view norm, int variable);

/// The root mean square of the jumps of an unknown.
template <Real T>
[[nodiscard]] double typical_jump(const Comparison<T>& comparison, int unknown);

/// Whether the projections or corrections that `needs` names exist for this variable.
[[nodiscard]] bool is_available(Needs needs, const Model& model, const Weights& weights,
                                int variable);

}  // namespace convstudy::solver
