#pragma once

#include <optional>
#include <span>

#include "solver/expression/evaluator.hpp"
#include "solver/ldg/convection.hpp"
#include "solver/ldg/moments.hpp"

namespace convstudy::solver {

/// Everything that defines the semi-discrete equations of one run.
template <Real T>
struct Scheme {
  const Model& model;
  const Space<T>& space;
  const Moments<T>& moments;
  ConvectionFlux convection_flux = ConvectionFlux::godunov;
};

/// The right side of u_t = F(u, t), for `copies` interleaved fields, each at its own time:
///   p = D_theta u,  q = D_{1-lambda} p,  r = D_lambda q,
///   F = -(alpha p + beta q + sigma r + gamma D_{1-theta} r) - convection + source.
/// The derivatives are applied one after another. An assembled matrix would put a rounding error
/// of eps / h^4 on the smooth modes.
template <Real T>
class LdgOperator {
 public:
  LdgOperator(const Scheme<T>& scheme, int copies);

  /// Evaluates the boundary data and the source, at one time for each copy.
  void set_times(std::span<const T> times);

  void apply(const Field<T>& u, Field<T>& rate);

  /// After `apply`: p, q or r, for 0 < variable < the equation's order.
  [[nodiscard]] const Field<T>& auxiliary(int variable) const { return derivatives_[variable - 1]; }
  /// After `apply`: a variable's numerical flux at the nodes.
  [[nodiscard]] const AlignedVector<T>& flux(int variable) const { return fluxes_[variable]; }

 private:
  void set_source(int copy);
  void set_end_fluxes(int variable);
  void subtract_term(int variable, Field<T>& rate) const;

  Scheme<T> scheme_;
  int copies_;
  Derivative<T> derivative_;
  std::optional<Convection<T>> convection_;
  typename Derivative<T>::Traces traces_;
  std::array<AlignedVector<T>, num_variables> fluxes_;
  std::array<Field<T>, num_variables> derivatives_;

  std::optional<Evaluator<T>> end_evaluator_;
  std::vector<Table<T>> end_data_, end_traces_;  ///< For each copy, by (variable, side).

  std::optional<Evaluator<T>> source_evaluator_;
  Table<T> equation_terms_;
  Field<T> source_of_copy_, source_;
};

}  // namespace convstudy::solver
