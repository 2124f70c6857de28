// The laws that a column of errors may follow, and the causes that its numbers suggest.
#pragma once

#include <convstudy/results.hpp>
#include <string>
#include <vector>

#include <cmath>
#include "study/orders/judge.hpp"

namespace convstudy::study {

// Where a sequence of orders is heading. For a right solver it closes in on a limit at or above
// the expected order.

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
  [[nodiscard]] bool has_settled() const {
    return orders.size() > 1 && std::abs(step()) <= settled_within + noise;
  }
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

// A model of a wrong solver's error:  +-error = C h^p (1 + b h) + D h^q,  with q below p.

struct LowOrderTerm {
  double order = 0;        ///< q; 0 for a constant offset.
  double coefficient = 0;  ///< |D|
  double share = 0;        ///< Of the two terms' sizes on the finest mesh.
  bool opposes = false;    ///< Whether it cancels the leading term.
  bool is_order_known = false;
  int levels = 0, terms = 0;  ///< Of the fit.
};

/// The term of low order that explains the finest four or more of these resolved errors, if one
/// does and if it is large enough to matter.
[[nodiscard]] std::optional<LowOrderTerm> find_low_order_term(const Samples& samples,
                                                              double expected);

// One sentence on what the numbers suggest. None claims more than they show.

/// Double's rounding, with the digits that a solver of fair conditioning loses.
inline constexpr double round_off = 1e-11;

struct Finding {
  Verdict verdict = Verdict::unresolved;
  std::string cause{};
};

/// From the orders alone; empty for a plain pass.
[[nodiscard]] std::string cause_of_trend(Verdict verdict, const Trend& trend,
                                         const Assessment& assessment, const SolverTraits& traits);

[[nodiscard]] std::string cause_of_low_order_term(const LowOrderTerm& term, double expected,
                                                  const SolverTraits& traits);

/// For an error that has stopped falling at this size.
[[nodiscard]] std::string cause_of_stall(double size, bool has_fallen, const SolverTraits& traits);

[[nodiscard]] std::string cause_of_growth(const SolverTraits& traits);

/// If the errors are like h^expected times a power of log N.
[[nodiscard]] std::optional<std::string> cause_in_a_logarithm(const Samples& resolved,
                                                              const Trend& trend, double expected,
                                                              const SolverTraits& traits);

/// If the errors have the expected order under another h than the one that they were given.
[[nodiscard]] std::optional<std::string> cause_in_spacing(const Samples& resolved,
                                                          const Trend& trend, double expected);

/// Sets the observed and the fitted order, and each level's. Returns what the resolved samples
/// show.
Finding follow_power_law(const Samples& samples, Assessment& assessment, LevelOrders& orders,
                         const SolverTraits& traits);

/// Like `follow_power_law`, for samples whose h is their degree, rising. Each level gets its rate:
/// the fall of log10 error for each degree. An expected order stands for such a rate.
Finding follow_exponential(const Samples& samples, Assessment& assessment, LevelOrders& rates,
                           const SolverTraits& traits);

/// Like `follow_power_law`, for a quantity's values. A level's order is from it and the two before.
Finding follow_quantity(const Samples& samples, Assessment& assessment, LevelOrders& orders,
                        const SolverTraits& traits);

}  // namespace convstudy::study
