#pragma once

#include <optional>
#include <string_view>

#include "solver/ldg/catalogue.hpp"
#include "solver/ldg/exact_state.hpp"
#include "solver/ldg/measurement.hpp"

namespace convstudy::solver {

/// The numerical and the exact solution at one time.
template <Real T>
struct Comparison {
  const Scheme<T>& scheme;
  const Field<T>& u;
  const LdgOperator<T>& applied;  ///< Holds p, q, r and the fluxes of this u.
  ExactState<T>& exact;
  /// The integral so far of |q_I - q_h|^2 + |r_I - r_h|^2 over time.
  double time_integral = 0;

  [[nodiscard]] const Field<T>& numerical(int variable) const {
    return variable == 0 ? u : applied.auxiliary(variable);
  }
};

/// The named entry of `norms()` for one variable, or nothing where it is undefined.
template <Real T>
[[nodiscard]] std::optional<Measurement> measure(const Comparison<T>& comparison,
                                                 std::string_view norm, int variable);

/// Whether the projections or corrections that `needs` names exist for this variable.
[[nodiscard]] bool is_available(Needs needs, const Model& model,
                                const std::array<double, num_variables>& weights, int variable);

}  // namespace convstudy::solver
