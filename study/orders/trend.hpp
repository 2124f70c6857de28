// Where a sequence of orders is heading. For a right solver it closes in on a limit at or above
// the expected order.
#pragma once

#include <convstudy/results.hpp>
#include <vector>

namespace convstudy::study {

/// Two orders this close have settled.
inline constexpr double settled_within = 0.1;
/// No method has such an order; the coarser level was just far off.
inline constexpr double implausible_order = 30;

struct Trend {
  std::vector<double> orders{};  ///< From coarse to fine; at least one.
  double noise = 0;              ///< By how much the uncertainties may move the last one.

  [[nodiscard]] double last() const { return orders.back(); }
  /// The change of the order, so many levels before the last; 0 before the first.
  [[nodiscard]] double step(std::size_t back = 0) const {
    return orders.size() < back + 2 ? 0 : orders.rbegin()[back] - orders.rbegin()[back + 1];
  }
  [[nodiscard]] bool has_settled() const;
  /// Whether the last step is clearly shorter than the one before.
  [[nodiscard]] bool contracts() const;
};

/// How far an order may lie from the expected one, and still be that order.
[[nodiscard]] double order_tolerance(double expected);

[[nodiscard]] inline bool reaches(double order, double expected) {
  return order >= expected - order_tolerance(expected);
}

/// The verdict on a column of which nothing is known but its orders. `fit_noise` is the
/// uncertainty of the fitted one.
[[nodiscard]] Verdict verdict_on(const Trend& trend, const Assessment& assessment,
                                 double fit_noise = 0);

}  // namespace convstudy::study
