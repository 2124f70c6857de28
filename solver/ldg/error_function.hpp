// The L1, L2 and maximum norms of an error that is known as a function.
#pragma once

#include <span>

#include "solver/core/table.hpp"
#include "solver/ldg/measurement.hpp"

namespace convstudy::solver {

enum class Lebesgue { one, two, infinity };

/// The error at the points of a rule on [-1, 1] in each piece of the domain. Once the subtraction
/// is done in the working precision, double suffices.
struct ErrorFunction {
  std::vector<double> widths;  ///< Of the pieces.
  Table<double> values;        ///< By (point, piece).
};

/// Of the error's interpolant at Gauss points.
[[nodiscard]] Measurement true_norm(Lebesgue kind, const ErrorFunction& error);

/// By the rule with these weights, or the largest value at its points.
[[nodiscard]] Measurement sampled_norm(Lebesgue kind, const ErrorFunction& error,
                                       const std::vector<double>& weights);

/// Of a piecewise Legendre series.
[[nodiscard]] Measurement l2_norm(const std::vector<double>& widths, const Field<double>& modes);

/// The difference of two errors in L1 is at most the root of the domain's size times that in L2.
[[nodiscard]] Measurement as_l1_norm(Measurement l2, double value);

/// Looks at one Legendre series after another, on a grid that is dense near the ends of [-1, 1].
class Scan {
 public:
  Scan(int num_modes, int intervals);

  void look_at(std::span<const double> series);
  /// Where the values change their sign.
  const std::vector<double>& roots();
  double integral_of_magnitude();

  std::vector<double> grid, modes, values;

 private:
  Table<double> basis_;
  std::vector<double> roots_, integral_;
};

}  // namespace convstudy::solver
