#pragma once

#include <map>

#include "solver/core/sums.hpp"
#include "solver/time/integrator.hpp"
#include "solver/time/refinement.hpp"
#include "solver/time/system.hpp"
#include "solver/time/tableau.hpp"

namespace convstudy::solver {

template <Real T>
struct Summand {
  std::unique_ptr<System<T>> system;
  Butcher tableau;
};

template <Real T>
class RungeKuttaIntegrator final : public Integrator<T> {
 public:
  RungeKuttaIntegrator(std::vector<Summand<T>> summands, const Field<T>& like, double bound);

  Outcome advance(Field<T>& u, const T& from, const T& to, std::int64_t steps) override;

 private:
  void set_step(const T& dt);
  bool step(Field<T>& u, const T& t);
  /// out = start + the addends
  void combine(const std::vector<Addend<T>>& addends, const Field<T>& start, Field<T>& out) const;
  /// Solves Z = weight F(stage + Z), adds Z to the stage, and sets its slope to Z / weight.
  bool solve_stage(const T& weight, const T& t, Field<T>& slope);
  bool refine_stage(ShiftedSolve& solver, const T& shift, Field<T>& z);

  std::vector<Summand<T>> summands_;
  double bound_;
  int stages_;
  T dt_ = 0;
  std::vector<T> offsets_, diagonal_;            ///< dt c_i and dt a_ii.
  std::vector<std::vector<Addend<T>>> addends_;  ///< For each stage, and then for the step.
  std::vector<std::vector<Field<T>>> slopes_;    ///< By summand and stage; empty if never read.
  Field<T> stage_, trial_, rate_, lost_;
  Refinement refinement_;
  bool exact_jacobian_ = false;
  std::map<double, std::unique_ptr<ShiftedSolve>> solvers_;  ///< By their shift.
};

/// An additive Runge-Kutta method for u' = F_1 + F_2 + ..., with a tableau for each term. Only the
/// last one may be implicit. A solution larger than `bound` counts as a blow-up.
template <Real T>
[[nodiscard]] std::unique_ptr<Integrator<T>> runge_kutta(std::vector<Summand<T>> summands,
                                                         const Field<T>& like, double bound);

}  // namespace convstudy::solver
