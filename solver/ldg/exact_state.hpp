#pragma once

#include <map>
#include <tuple>

#include "solver/ldg/ldg_operator.hpp"

namespace convstudy::solver {

/// The last line of the corrections. The reversed ones are inferred from the paper's printed
/// Tables 1 and 2: w_r^i = I d/dt w_u^{i-1} / gamma, closed with r's own weight or with u's.
enum class LastCorrection { as_stated, reversed, reversed_theta };

/// The exact solution at one time, with its projections, correction functions and interpolants.
/// Each is computed when first asked for.
template <Real T>
class ExactState {
 public:
  /// `corrections` is the number l of correction functions in the interpolant.
  ExactState(const Scheme<T>& scheme, const T& time, int corrections,
             LastCorrection last = LastCorrection::as_stated);

  [[nodiscard]] const T& time() const { return time_; }

  /// Samples these variables in one pass; `with_corrections` adds all that the corrections need.
  void prepare(const std::vector<int>& variables, bool with_corrections);

  /// The n-th time derivative of a variable.
  const Sampled<T>& function(int variable, int n = 0);

  /// P_w of the same.
  const Field<T>& projection(int variable, int n = 0);

  /// The n-th time derivative of w_v^i. With w_v^0 = v - P v, and each closed to zero,
  ///   w_u^i = I w_p^{i-1},  w_p^i = I w_q^{i-1},  w_q^i = I w_r^{i-1},
  ///   w_r^i = -(alpha w_u^i + beta w_p^i + sigma w_q^i + I d/dt w_u^{i-1}) / gamma.
  const Field<T>& correction(int variable, int i, int n = 0);

  /// v_I = P v - (w_v^1 + ... + w_v^l).
  Field<T> interpolant(int variable);

 private:
  void sample_missing(std::vector<Partial> partials);
  Field<T> compute_correction(int variable, int i, int n);

  Scheme<T> scheme_;
  T time_;
  int corrections_;
  LastCorrection last_;
  std::map<Partial, Sampled<T>> functions_;
  std::map<Partial, Field<T>> projections_;
  std::map<std::tuple<int, int, int>, Field<T>> correction_functions_;
};

}  // namespace convstudy::solver
