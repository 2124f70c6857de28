#pragma once

#include <array>
#include <vector>

#include "solver/core/table.hpp"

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
  std::vector<double> lower_gains{};  ///< Of the derivatives below that, if it reads them too.
  bool is_error = true, is_negative = false;

  /// By how much errors of the size error(d) in each derivative d change the value.
  [[nodiscard]] double effect_of(auto error) const {
    double sum = gain * error(derivative);
    for (int d = 0; d < std::ssize(lower_gains); ++d) sum += lower_gains[d] * error(d);
    return sum;
  }
};

/// The norm of the difference of two errors, or the difference of their norms if that is more.
/// Samples that only one of them has are compared with zero.
[[nodiscard]] double distance(const Measurement& a, const Measurement& b);

// The L1, L2 and maximum norms of an error that is known as a function. Once the subtraction is
// done in the working precision, double suffices.

enum class Lebesgue { one, two, infinity };

/// A polynomial on each piece of the domain, stored as a field is.
struct ErrorFunction {
  std::vector<std::vector<double>> widths;  ///< Of the pieces along each axis.
  Field<double> modes;

  [[nodiscard]] bool has_y() const { return widths.size() > 1; }
  [[nodiscard]] int pieces(int axis) const {
    return axis == 0 || has_y() ? static_cast<int>(widths[axis].size()) : 1;
  }
  [[nodiscard]] int modes_in_y() const { return has_y() ? modes.rows() : 1; }
  [[nodiscard]] double at(int m, int i, int n, int j) const {
    return modes(m, (i * modes_in_y() + n) * pieces(1) + j);
  }
};

[[nodiscard]] Measurement true_norm(Lebesgue kind, const ErrorFunction& error);

/// By a rule with these weights, or the largest value at its points.
[[nodiscard]] Measurement sampled_norm(Lebesgue kind, std::vector<double> values,
                                       const std::vector<double>& weights);

}  // namespace convstudy::solver
