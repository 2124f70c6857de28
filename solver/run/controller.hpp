// Repeats a run with more steps, more quadrature points and more digits until its errors are
// resolved. It sees only the plain records of attempts.
#pragma once

#include <convstudy/solver.hpp>
#include <functional>
#include <limits>

#include "solver/core/scalar.hpp"
#include "solver/measure/measurement.hpp"

namespace convstudy::solver {

/// An error is resolved when its uncertainty is at most this fraction of it.
inline constexpr double tolerance = 1e-4;

/// What a run aims at, for an error of this size that is printed with so many digits.
[[nodiscard]] double allowed_uncertainty(double value, int digits);
/// The share of the allowed uncertainty that the reference may use up. A better reference costs
/// more than a better attempt.
inline constexpr double share_of_reference = 0.6;

/// Each attempt has at least this many times the steps of the one before.
inline constexpr double least_step_ratio = 1.5;

/// How hard one attempt works. Every later attempt has more steps or more stages.
struct Effort {
  Precision precision = Precision::binary64;
  int level = 0;           ///< The number of earlier attempts. The quadrature points grow with it.
  double step_factor = 1;  ///< Multiplies the fewest steps that can be trusted.
  int radau_stages = 8;
  /// How much error the implicit iteration may leave in u over the whole run.
  /// If negative, it is guessed from the initial data.
  double iteration_error = -1;
  /// The first attempt need not resolve a weak initial layer. The second does, so their difference
  /// holds the layer's whole effect.
  bool skips_faint_layer = false;
  double size = 0;  ///< The largest |u| that the attempt before has computed.
};

/// One error as a single attempt sees it.
struct ErrorEstimate {
  MeasuredError what;  ///< Its time, variable and norm.
  std::optional<Measurement> measurement;
  double shared_rounding = 0;  ///< Round-off that both attempts have alike.
  double rounding_level = 0;   ///< A difference between attempts this small may be just round-off.
  double sensitivity = 1;      ///< By how much an error of 1 in u may change the value.
  double iteration_error = 0;  ///< What stopping the iteration early may have changed it by.
  /// If there is a reason for the error to be zero, an uncertainty below this confirms it.
  /// Otherwise it is 0.
  double zero_within = 0;
  /// No superconvergence makes an error this small, so one that is has cancelled by symmetry.
  double implausible_below = 0;
  double reference_error = 0;  ///< What the error of a computed reference may have changed it by.
  double amplification = 1;    ///< Of round-off, by the equation.
  double size = 0;             ///< The largest |u|, to which that is relative.
};

struct Attempt {
  Solution solution;
  std::vector<ErrorEstimate> estimates;
  /// Against the present reference, without another march. Empty if there is no reference.
  std::function<Attempt()> measure_again{};
  std::string unreliable_because{};  ///< As in `Policy`, but more digits are tried first.
};

/// What the controller is told of a run.
struct Policy {
  Effort start{};
  Precision widest = Precision::quad_double;
  double size = 1;  ///< Of the solution, over the whole run.
  bool steps_are_fixed = false;
  /// If not empty, why agreement between attempts proves nothing.
  std::string unreliable_because{};
  std::function<bool(const Effort&)> is_affordable = [](const Effort&) { return true; };
  /// Makes the reference as good as these estimates need. Returns whether it has changed.
  std::function<bool(const std::vector<ErrorEstimate>&)> refine_reference{};
  bool allows_many_stages = true;
  /// Whether to try more digits where more effort has stopped helping.
  bool blames_stalls_on_rounding = true;
  int digits = 3;
};

struct Resolution {
  Attempt best;  ///< Its solution has the errors, and a message if any is unresolved.
  Effort effort;
};

[[nodiscard]] Resolution resolve(const Policy& policy,
                                 const std::function<Attempt(const Effort&)>& attempt);

/// The error with its uncertainty, and whether it is resolved or exact.
[[nodiscard]] MeasuredError assess(const ErrorEstimate& estimate, double uncertainty);

/// The norm of the difference of two attempts at one error.
[[nodiscard]] double distance(const ErrorEstimate& a, const ErrorEstimate& b);

/// Marks every error as unresolved for this reason.
void mark_unresolved(Solution& solution, const std::string& reason);

}  // namespace convstudy::solver
