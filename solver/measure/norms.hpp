#pragma once

#include <optional>
#include <string_view>

#include "solver/core/legendre.hpp"
#include "solver/core/mesh.hpp"
#include "solver/core/table.hpp"
#include "solver/ldg/ldg_operator.hpp"
#include "solver/measure/exact_state.hpp"
#include "solver/measure/measurement.hpp"
#include "solver/plain/description.hpp"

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

enum class Of { value, slope, filtered };

template <Real T>
[[nodiscard]] Measurement lebesgue_norm(const Comparison<T>& c, int variable, Lebesgue kind,
                                        Of what);

/// The L2 norm of a field.
template <Real T>
[[nodiscard]] Measurement l2_norm(const Discretisation<T>& on, const Field<T>& v);

// SIAC filtering: convolution with the symmetric kernel of 2k + 1 B-splines of order k + 1.

/// For a field on a uniform periodic mesh. The result has degree 2k + 1 on each half of a cell.
template <Real T>
[[nodiscard]] Field<T> filtered(const Field<T>& v);

template <Real T>
[[nodiscard]] ErrorSamples sample_error(const Comparison<T>& comparison);

}  // namespace convstudy::solver
