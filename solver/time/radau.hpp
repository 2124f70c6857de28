// Radau IIA collocation with s stages: L-stable, of order 2s - 1 and stage order s.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "solver/core/dense.hpp"
#include "solver/core/linear_solvers.hpp"
#include "solver/time/integrator.hpp"

namespace convstudy::solver {

template <Real T>
struct RadauTableau {
  std::vector<T> nodes;  ///< c, ascending in (0, 1]; the last is 1.
  /// The inverse M of the Butcher matrix, by (column, row). The increments Z_i = U_i - u of a step
  /// satisfy M Z = dt F.
  Table<T> inverse_columns;
};

template <Real T>
[[nodiscard]] const RadauTableau<T>& radau_tableau(int stages);

/// M = V diag(shifts) V^-1 in double, for an even s. One of each conjugate pair is kept, so a
/// real x is 2 Re(V y) for y = V^-1 x.
struct RadauDiagonalisation {
  std::vector<Complex<double>> shifts;
  ComplexMatrix<double> to_pairs;    ///< V^-1, by (pair, stage).
  ComplexMatrix<double> from_pairs;  ///< 2 V, by (pair, stage).
  /// By (old stage, new stage): a guess at the next step's increments from this step's.
  Table<double> extrapolation;
};

[[nodiscard]] const RadauDiagonalisation& radau_diagonalisation(int stages);

/// The number of stages is a multiple of this, so that their conjugate pairs fill the lanes.
inline constexpr int stage_group = 2 * num_lanes;

/// values_i = u + z_i
template <Real T>
void add_to_each_stage(const Field<T>& u, const Field<T>& z, Field<T>& values);

/// residual_i = rate_i - the sum of columns(j, i) z_j
template <Real T>
void subtract_mixed_stages(const Field<T>& rate, const Table<T>& columns, const Field<T>& z,
                           Field<double>& residual);

/// out_i = the sum of columns(j, i) z_j, in double.
template <Real T>
void mix_leading_parts(const Table<double>& columns, const Field<T>& z, Field<double>& out);

/// z += correction. Returns the correction's largest magnitude, or NaN if it holds one.
template <Real T>
double add_correction(const Field<double>& correction, Field<T>& z);

/// Solves (M / dt - J) Z = R in double for all stages of a Radau IIA step. Diagonalising M splits
/// this into one shifted system for each conjugate pair of its eigenvalues.
class RadauSystemSolver {
 public:
  using Factor = std::function<std::unique_ptr<ShiftedSolve>(const LaneComplex& shift)>;

  /// For a system whose fields have these rows and columns.
  RadauSystemSolver(const Factor& factor, int rows, int columns, int stages, double dt);

  /// `values` holds R, with the stages interleaved, and then Z.
  void solve(Field<double>& values);

 private:
  /// Four conjugate pairs.
  struct Group {
    std::unique_ptr<ShiftedSolve> solver;
    LaneMatrix values;
    std::vector<LaneComplex> to_pairs;  ///< For each stage.
    Table<double> from_pairs;           ///< By (the real or imaginary part of a lane, stage).
  };

  int stages_;
  std::vector<Group> groups_;
};

/// Radau IIA. The increments Z_i = U_i - u of a step satisfy M Z = dt F(u + Z). They are found by
/// refinement: residuals in the working precision, and corrections from the Jacobian in double.
template <Real T>
class RadauIntegrator final : public Integrator<T> {
 public:
  /// The system has a batch of 8 or 16 `stages`. A solution larger than `bound` counts as a
  /// blow-up.
  RadauIntegrator(std::unique_ptr<System<T>> system, const Field<T>& like, int stages, double bound,
                  Tolerance tolerance = {});

  Outcome advance(Field<T>& u, const T& from, const T& to, std::int64_t steps) override;
  [[nodiscard]] double noise() const override { return refinement_.noise(); }

  [[nodiscard]] int stages() const { return stages_; }
  /// The solution after this share of the last step, which began at `start`.
  [[nodiscard]] Field<double> within_last_step(Field<double> start, double share) const;
  /// The start of the last step, less the value there of the polynomial through its stages.
  [[nodiscard]] Field<double> jump_at_start() const;

 private:
  void set_step(const T& dt);
  void straighten_increments(double ratio);
  bool step(Field<T>& u, const T& t);
  void factor(const Field<T>& u, const T& t);
  std::unique_ptr<RadauSystemSolver> stage_solver(const Field<T>& like, double dt);
  void find_residual(const Field<T>& u);
  void smooth(const Field<T>& u);
  bool solve_stages(const Field<T>& u);

  std::unique_ptr<System<T>> system_;
  int stages_;
  double bound_;
  IterativeRefinement refinement_;
  bool exact_jacobian_ = false, is_roughness_known_ = false, is_rough_ = false;
  T dt_ = 0;
  std::optional<T> last_start_;  ///< Of the last step, if it was as long as the next.
  std::unique_ptr<RadauSystemSolver> solver_, smoother_;
  Table<T> scaled_inverse_;  ///< M / dt, by (column, row).
  std::vector<T> times_;
  Field<T> increments_, stage_values_, rates_, lost_;
  Field<double> correction_;
};

}  // namespace convstudy::solver
