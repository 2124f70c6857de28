#pragma once

#include <vector>

namespace convstudy::solver {

/// A norm of an error, kept with the signed samples that it came from. Two runs can then be
/// compared sample by sample, and cannot agree by accident.
struct Measurement {
  enum Kind { root_sum_square, maximum };

  Measurement(Kind reduction, std::vector<double> signed_samples);

  /// Multiplies the norm by a factor.
  void scale(double factor);

  Kind kind;
  std::vector<double> samples;
  double value;
  /// A pointwise error of 1 in derivative `derivative` of u changes the value by about `gain`.
  double gain = 1;
  int derivative = 0;
};

/// The norm of the difference of two errors, or the difference of their norms if that is more.
/// Samples that only one of them has are compared with zero.
[[nodiscard]] double distance(const Measurement& a, const Measurement& b);

}  // namespace convstudy::solver
