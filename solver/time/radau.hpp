#pragma once

#include <memory>

#include "solver/time/integrator.hpp"
#include "solver/time/stage_solver.hpp"

namespace convstudy::solver {

/// Radau IIA. The stage equations are solved by refinement: residuals in the working precision,
/// corrections from the linear part in double. The same loop takes up the convection term.
template <Real T>
class RadauIntegrator final : public Integrator<T> {
 public:
  /// `stages` is 8 or 16. A solution larger than `bound` counts as a blow-up.
  /// Each step is iterated to round-off, or until what remains is below `tolerance`.
  RadauIntegrator(const Scheme<T>& scheme, int stages, double bound, double tolerance = 0);

  Outcome advance(Field<T>& u, const T& from, const T& to, std::int64_t steps) override;

 private:
  void set_step(const T& dt, const Field<T>& u);
  void guess_increments();
  Outcome solve_stages(const Field<T>& u);
  void set_residual(const Field<T>& u);
  double add_correction();

  int stages_;
  double bound_, tolerance_;
  double convection_;  ///< c
  LdgOperator<T> operator_;
  LinearPart part_;
  T dt_ = 0;
  std::unique_ptr<StageSolver> solver_;
  Table<T> scaled_inverse_;  ///< M / dt, by (column, row).
  double contraction_ = 1;   ///< By how much a pass shrinks the error, as last seen.
  std::vector<T> times_;
  Field<T> increments_, stage_values_, rates_;
  Field<double> correction_;
};

}  // namespace convstudy::solver
