#include "study/orders/richardson.hpp"

#include <cmath>

namespace convstudy::study {

Richardson richardson(std::span<const double, 3> h, std::span<const double, 3> values) {
  const double fine_change = values[1] - values[2], coarse_change = values[0] - values[1];
  const double ratio = coarse_change / fine_change;
  if (!std::isfinite(ratio) || ratio == 0) return {};
  Richardson result{.oscillatory = ratio < 0};
  const double a = std::log(h[1] / h[2]), b = std::log(h[0] / h[1]);
  // The order solves |ratio| = r21^p (r32^p - s) / (r21^p - s), where s is the ratio's sign.
  // The right side grows with p, so bisection cannot fail as their fixed-point iteration can.
  const auto predicted = [&](double p) {
    if (result.oscillatory) return (std::exp(p * b) + 1) / (1 + std::exp(-p * a));
    return p == 0 ? b / a : std::expm1(p * b) / -std::expm1(-p * a);
  };
  double low = -128, high = 128;
  for (int pass = 0; pass < 60; ++pass) {
    const double middle = (low + high) / 2;
    (predicted(middle) < std::abs(ratio) ? low : high) = middle;
  }
  if (std::abs(high) > 127) return result;
  result.order = std::abs(high) < 1e-9 ? 0 : high;
  if (high < 1e-9) return result;
  const double remaining = fine_change / std::expm1(high * a);
  result.extrapolated = values[2] - remaining;
  if (values[2] != 0) result.gci = 1.25 * std::abs(remaining / values[2]);
  return result;
}

}  // namespace convstudy::study
