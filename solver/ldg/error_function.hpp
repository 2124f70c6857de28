// The L1, L2 and maximum norms of an error that is known as a function.
#pragma once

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

}  // namespace convstudy::solver
