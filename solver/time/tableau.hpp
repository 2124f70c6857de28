#pragma once

#include <vector>

#include "solver/core/complex.hpp"

namespace convstudy::solver {

/// A tableau that is copied from print meets its conditions to about this.
inline constexpr double printed_digits = 1e-8;

/// An explicit or diagonally implicit Runge-Kutta method. Row i of `a` has i + 1 entries.
struct Butcher {
  std::vector<std::vector<qd_real>> a;
  std::vector<qd_real> b;

  [[nodiscard]] int stages() const { return static_cast<int>(b.size()); }
  /// The time of a stage, as a fraction of the step.
  [[nodiscard]] qd_real node(int stage) const;
  [[nodiscard]] bool is_explicit() const;
  /// The highest order, up to 10, whose conditions all hold.
  [[nodiscard]] int order() const;
};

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

}  // namespace convstudy::solver
