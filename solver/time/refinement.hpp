#pragma once

namespace convstudy::solver {

/// Watches the corrections by which an implicit step is refined, and says when to stop and when the
/// Jacobian should be taken again.
class Refinement {
 public:
  enum Progress { go_on, converged, failed };

  /// `rounding` is the working precision's epsilon. A step is refined to round-off, or until what
  /// remains is below `tolerance`.
  Refinement(double rounding, double tolerance, bool constant_jacobian)
      : rounding_(rounding), tolerance_(tolerance), constant_jacobian_(constant_jacobian) {}

  /// After new factors.
  void forget(bool exact_jacobian) {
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
  /// The largest correction at which round-off has ended a descent.
  [[nodiscard]] double noise() const { return noise_; }

 private:
  double rounding_, tolerance_;
  bool constant_jacobian_, exact_jacobian_ = false;
  double contraction_ = 1;  ///< By how much a pass shrinks the error, as last seen.
  double previous_ = 0, travelled_ = 0, noise_ = 0;
  int passes_ = 0, setbacks_ = 0;
};

}  // namespace convstudy::solver
