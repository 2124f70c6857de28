#pragma once

#include <optional>

#include "solver/time/integrator.hpp"
#include "solver/time/refinement.hpp"
#include "solver/time/stage_solver.hpp"

namespace convstudy::solver {

/// Radau IIA. The increments Z_i = U_i - u of a step satisfy M Z = dt F(u + Z). They are found by
/// refinement: residuals in the working precision, and corrections from the Jacobian in double.
template <Real T>
class RadauIntegrator final : public Integrator<T> {
 public:
  /// The system has a copy for each of 8 or 16 `stages`. A solution larger than `bound` counts as a
  /// blow-up. Each step is iterated to round-off, or until what remains is below `tolerance`.
  RadauIntegrator(std::unique_ptr<System<T>> system, const Field<T>& like, int stages, double bound,
                  double tolerance = 0);

  Outcome advance(Field<T>& u, const T& from, const T& to, std::int64_t steps) override;
  [[nodiscard]] double noise() const override { return refinement_.noise(); }

  [[nodiscard]] int stages() const { return stages_; }
  /// The solution after this share of the last step, which began at `start`.
  [[nodiscard]] Field<double> within_last_step(Field<double> start, double share) const;
  /// That start, less the polynomial through the stages alone.
  [[nodiscard]] Field<double> jump_at_start() const;

 private:
  void set_step(const T& dt);
  void straighten_increments(double ratio);
  bool step(Field<T>& u, const T& t);
  void factor(const Field<T>& u, const T& t);
  std::unique_ptr<StageSolver> stage_solver(const Field<T>& like, double dt);
  void find_residual(const Field<T>& u);
  void smooth(const Field<T>& u);
  bool solve_stages(const Field<T>& u);

  std::unique_ptr<System<T>> system_;
  int stages_;
  double bound_;
  Refinement refinement_;
  bool exact_jacobian_ = false, is_roughness_known_ = false, is_rough_ = false;
  T dt_ = 0;
  std::optional<T> last_start_;  ///< Of the last step, if it was as long as the next.
  std::unique_ptr<StageSolver> solver_, smoother_;
  Table<T> scaled_inverse_;  ///< M / dt, by (column, row).
  std::vector<T> times_;
  Field<T> increments_, stage_values_, rates_, lost_;
  Field<double> correction_;
};

}  // namespace convstudy::solver
