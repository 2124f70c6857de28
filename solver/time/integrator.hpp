// Time steppers. They know residuals and Jacobians, and no mesh.
#pragma once

#include <convstudy/solver.hpp>
#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <vector>

#include "solver/core/dense.hpp"
#include "solver/core/linear_solvers.hpp"
#include "solver/core/table.hpp"

namespace convstudy::solver {

/// u' = F(u, t), for a batch of interleaved states, each at its own time.
template <Real T>
class System : public Interface {
 public:
  virtual void set_times(std::span<const T> times) = 0;
  virtual void apply(const Field<T>& u, Field<T>& rate) = 0;

  /// Whether the Jacobian depends on neither u nor t.
  [[nodiscard]] virtual bool has_constant_jacobian() const = 0;
  /// Takes the Jacobian at a single state u. Unless it must be `exact`, a system may take a
  /// cheaper one that is near it.
  virtual void linearise(const Field<T>& u, const T& t, bool exact) = 0;
  /// For the Jacobian that was taken last.
  [[nodiscard]] virtual std::unique_ptr<ShiftedSolve> factor(const LaneComplex& shift) const = 0;
};

/// Carries the solution of u_t = F(u, t) forward in time.
template <Real T>
class Integrator : public Interface {
 public:
  /// u(from) becomes u(to), in `steps` equal steps. Each call starts where the last one ended,
  /// or repeats its single step.
  virtual Outcome advance(Field<T>& u, const T& from, const T& to, std::int64_t steps) = 0;
  /// The largest change of u at which round-off has stopped an iteration so far.
  [[nodiscard]] virtual double noise() const { return 0; }
  /// A bound on the waves that it has dropped from u so far.
  [[nodiscard]] virtual double neglected() const { return 0; }
};

/// An implicit step is refined to round-off, or until what remains is below both of these.
struct Tolerance {
  double absolute = 0;
  double relative = 1;  ///< As a share of the step's own change.
  /// While the solution is smaller than this, `absolute` shrinks in proportion.
  double full_size = 0;
};

/// Monitors the iterative refinement of an implicit step. It decides when to stop, and when to
/// update the Jacobian.
class IterativeRefinement {
 public:
  enum Progress { go_on, converged, failed };

  /// `rounding` is the working precision's epsilon.
  IterativeRefinement(double rounding, Tolerance tolerance, bool constant_jacobian)
      : rounding_(rounding), tolerance_(tolerance), constant_jacobian_(constant_jacobian) {}

  /// Call this after a new factorisation.
  void reset(bool exact_jacobian) {
    contraction_ = 1;
    exact_jacobian_ = exact_jacobian;
  }
  /// `guess` is the size of the change that the step starts from.
  void start_step(double guess = 0);
  /// `size` is that of the solution over the step.
  Progress judge(double correction, double size);
  /// Whether the last step's passes cost more than an exact Jacobian would have.
  [[nodiscard]] bool was_slow() const;
  [[nodiscard]] bool is_first_pass() const { return passes_ == 0; }
  /// The largest correction at which round-off has stopped an iteration.
  [[nodiscard]] double noise() const { return noise_; }

 private:
  double rounding_;
  Tolerance tolerance_;
  bool constant_jacobian_, exact_jacobian_ = false;
  double contraction_ = 1;  ///< By how much a pass shrinks the error, as last seen.
  double previous_ = 0, travelled_ = 0, noise_ = 0;
  int passes_ = 0, setbacks_ = 0;
};

/// An explicit or diagonally implicit Runge-Kutta method. Row i of `a` has i + 1 entries.
struct Butcher {
  std::vector<std::vector<qd_real>> a;
  std::vector<qd_real> b;

  [[nodiscard]] int stages() const { return static_cast<int>(b.size()); }
  /// The time of a stage, as a fraction of the step.
  [[nodiscard]] qd_real node(int stage) const;
  [[nodiscard]] bool is_explicit() const;
};

/// The highest order, up to 10, whose conditions all hold, with those that couple the tableaus.
[[nodiscard]] int order_of(const std::vector<Butcher>& tableaus);

/// Where an explicit method's polynomial R(z) is at most 1. It is taken to be star-shaped in the
/// left half-plane.
class StabilityRegion {
 public:
  explicit StabilityRegion(const Butcher& method);

  /// The largest step that amplifies no decaying mode; infinite if every eigenvalue is 0.
  [[nodiscard]] double largest_step(const std::vector<Complex<double>>& eigenvalues) const;
  /// |R(z)|^2
  [[nodiscard]] double squared_gain(const Complex<double>& z) const;

 private:
  std::vector<double> coefficients_;  ///< Of R, from the highest power down.
};

/// Shu and Osher's SSP method of order 3, as the paper uses it.
[[nodiscard]] const Butcher& ssp_rk3();

template <Real T>
struct Summand {
  std::unique_ptr<System<T>> system;
  Butcher tableau;
  double sign = 1;  ///< Of its term.
};

/// An additive Runge-Kutta method for u' = F_1 + F_2 + ..., with a tableau for each term. Only the
/// last one may be implicit. A solution larger than `bound` counts as a blow-up.
template <Real T>
[[nodiscard]] std::unique_ptr<Integrator<T>> runge_kutta(std::vector<Summand<T>> summands,
                                                         const Field<T>& like, double bound);

/// Unknowns of a steady problem that it gives only up to a constant. They keep their means.
struct FreeConstants {
  std::vector<int> rows{};  ///< Of their means in each cell.
  std::vector<std::pair<int, double>>
      cells{};       ///< The column of each, and its share of the domain.
  double shift = 0;  ///< Far below all eigenvalues but 0, so that the Jacobian can be factored.

  /// Returns the largest.
  double remove_means(Field<double>& v) const;
};

/// Without a mass term, u' = F(u) becomes 0 = F(u). Newton's method solves that from the u given.
template <Real T>
[[nodiscard]] std::unique_ptr<Integrator<T>> steady_solver(std::unique_ptr<System<T>> system,
                                                           FreeConstants free = {});

/// One tableau, or an explicit one for transport and an implicit one for the rest.
/// None for a stepper that has no time error.
/// @throws std::invalid_argument if the user's tableau is malformed or fully implicit.
[[nodiscard]] std::vector<Butcher> tableaus_of(const Method& method);

/// Whether a tableau alone is explicit, and so has a stable limit.
[[nodiscard]] inline bool is_explicit(const std::vector<Butcher>& tableaus) {
  return tableaus.size() == 1 && tableaus[0].is_explicit();
}

}  // namespace convstudy::solver
