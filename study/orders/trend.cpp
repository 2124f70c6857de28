#include "study/orders/trend.hpp"

#include <algorithm>
#include <cmath>

namespace convstudy::study {
namespace {

/// An error that falls more slowly than this does not converge.
constexpr double least_order = 0.05;
/// The next term of a right solver's error halves each step of the order. A flaw doubles it.
constexpr double contraction = 0.75;
/// Even the noisiest fit must tell whole orders apart.
constexpr double widest_margin = 0.45;
/// An order that has all but arrived may still take steps of this length.
constexpr double short_step = 0.25;
/// Higher terms alone move a right solver's order away from its limit by less than this.
constexpr double visible_drift = 0.02;
/// Two coarse orders can agree by chance. A smaller shortfall needs a third, or all three digits.
constexpr double plain_shortfall = 0.35, same_digits = 0.005;

Verdict verdict_on_fit(const Trend& trend, double fitted, double expected, double noise) {
  const double margin =
      std::max(order_tolerance(expected), std::min({noise, widest_margin, expected / 2}));
  if (fitted >= expected - margin) return Verdict::pass;
  // Where the errors are not known to scatter, the fit decides by itself.
  const bool is_plain =
      noise < margin ||
      (trend.orders.size() >= 3 && !reaches(trend.last() - std::min(trend.step(), 0.0), expected));
  return is_plain ? Verdict::too_low : Verdict::not_settled;
}

/// Whether an order that has reached the expected one shows no sign of leaving it.
bool closes_in(const Trend& trend, double expected) {
  const double excess = trend.last() - expected, step = trend.step();
  const double scatter = settled_within + trend.noise;
  const bool has_three = trend.orders.size() >= 3;
  if (excess > implausible_order) return false;
  // Below the expected order it must not sink further, unless it has only just come from far above.
  if (excess < -scatter && step < -visible_drift - trend.noise &&
      excess - step < (has_three ? short_step : 0)) {
    return false;
  }
  if (trend.orders.size() == 1 || trend.has_settled()) return true;
  // Terms of higher order fade, but one that peaks and drops has changed its sign.
  if (step < 0) return trend.step(1) <= short_step || trend.contracts();
  if (excess <= scatter) return !has_three || trend.contracts() || step <= short_step;
  // An order that runs away upward is two terms cancelling.
  return (trend.step(1) > 0 && trend.contracts()) ||
         (step <= short_step && std::abs(excess - std::round(excess)) <= scatter);
}

bool has_settled_below(const Trend& trend, double expected) {
  const bool is_confirmed = trend.last() < expected - plain_shortfall ||
                            std::abs(trend.step()) < same_digits ||
                            (trend.orders.size() > 2 && std::abs(trend.step(1)) <= settled_within);
  return trend.has_settled() && is_confirmed && !reaches(trend.last() + 2 * trend.step(), expected);
}

/// An order below the expected one that sinks faster and faster, or rises far too slowly.
bool cannot_arrive(const Trend& trend, double expected) {
  // Steps that shrink by `contraction` add up to three times the last. Twice that is allowed.
  constexpr double steps_to_come = 6, whole_order = 1;
  if (trend.step(2) < 0 && trend.step(1) < trend.step(2) && trend.step() < trend.step(1)) {
    return trend.last() < expected - plain_shortfall;
  }
  return trend.orders.size() > 1 && trend.step() >= 0 &&
         trend.last() + steps_to_come * std::max(trend.step(), std::abs(trend.step(1))) <
             expected - whole_order;
}

}  // namespace

bool Trend::has_settled() const {
  return orders.size() > 1 && std::abs(step()) <= settled_within + noise;
}

bool Trend::contracts() const { return std::abs(step()) < contraction * std::abs(step(1)); }

double order_tolerance(double expected) {
  // Higher orders come from coarser meshes. A low one must still be told from half of itself.
  constexpr double share = 0.04, least = 0.15, most = 0.25, largest_share = 0.1;
  return std::min(std::clamp(share * expected, least, most), largest_share * expected);
}

Verdict verdict_on(const Trend& trend, const Assessment& assessment, double fit_noise) {
  const double fitted = assessment.fitted.value_or(trend.last());
  if (fitted < least_order && (assessment.judged_by_fit || trend.last() < least_order)) {
    return Verdict::not_converging;
  }
  if (!assessment.expected) return Verdict::converging;
  const double expected = *assessment.expected;
  const double order = assessment.judged_by_fit ? fitted : trend.last();
  if (assessment.two_sided &&
      order > expected + std::max(order_tolerance(expected), std::min(fit_noise, widest_margin))) {
    const bool stays =
        trend.has_settled() && order + 2 * trend.step() > expected + order_tolerance(expected);
    return stays || assessment.judged_by_fit ? Verdict::too_high : Verdict::not_settled;
  }
  if (assessment.judged_by_fit) return verdict_on_fit(trend, fitted, expected, fit_noise);
  if (!reaches(order, expected)) {
    return has_settled_below(trend, expected) || cannot_arrive(trend, expected)
               ? Verdict::too_low
               : Verdict::not_settled;
  }
  return closes_in(trend, expected) ? Verdict::pass : Verdict::not_settled;
}

}  // namespace convstudy::study
