// Errors that should fall like a power of h: where their orders are heading, and the verdict on
// that.
#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <span>

#include "study/orders/laws.hpp"

namespace convstudy::study {
namespace {

/// An error that falls more slowly than this does not converge.
constexpr double least_order = 0.05;
/// With error = C h^p (1 + b h), each change of the order is half the one before, while a term of
/// lower order doubles it. A change below this share of the last one counts as contracting.
constexpr double contraction = 0.75;
/// Even the noisiest fit must tell whole orders apart.
constexpr double widest_margin = 0.45;
/// An order that has all but arrived may still take steps of this length.
constexpr double short_step = 0.25;
/// Higher terms alone move a right solver's order away from its limit by less than this.
constexpr double visible_drift = 0.02;
/// Two coarse orders can agree by chance. A smaller shortfall needs a third, or all three digits.
constexpr double plain_shortfall = 0.35, same_digits = 0.005;

/// Whether the last step is clearly shorter than the one before.
bool contracts(const Trend& trend) {
  return std::abs(trend.step()) < contraction * std::abs(trend.step(1));
}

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
bool approaches(const Trend& trend, double expected) {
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
  // A falling order is usual, as higher terms fade. But one that rose steeply before it fell shows
  // an error that has changed its sign.
  if (step < 0) return trend.step(1) <= short_step || contracts(trend);
  if (excess <= scatter) return !has_three || contracts(trend) || step <= short_step;
  // An order that runs away upward is two terms cancelling.
  return (trend.step(1) > 0 && contracts(trend)) ||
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

/// An error whose order is negative by less than this stays level.
constexpr double level_within = 0.5;

/// Of a solution of size 1.
constexpr double last_digits_of_double = 1e-13;

/// The p in error = C h^p.
double order_between(const Sample& coarse, const Sample& fine) {
  return (std::log(coarse.error) - std::log(fine.error)) / std::log(coarse.h / fine.h);
}

struct Slope {
  double order, noise;
};

/// The least-squares slope of log error against log h, and what the uncertainties may add to it.
Slope fitted_order(std::span<const Sample> samples) {
  double mean = 0, covariance = 0, variance = 0, noise = 0;
  for (const Sample& sample : samples) {
    mean += std::log(sample.h) / static_cast<double>(samples.size());
  }
  for (const Sample& sample : samples) {
    const double x = std::log(sample.h) - mean;
    covariance += x * (std::log(sample.error) - std::log(samples[0].error));
    variance += x * x;
    noise += std::abs(x) * sample.uncertainty;
  }
  return {covariance / variance, noise / variance};
}

/// How many of the orders come before a floor: a last stretch in which the error, having
/// converged, all but stops falling.
std::size_t count_before_floor(const Samples& samples, const Trend& trend,
                               const Assessment& assessment) {
  // At a floor, a steady order is below `steady_order`, no order is above `highest_order`, and the
  // error falls by less than `whole_fall` in all.
  constexpr double steady_order = 0.4, highest_order = 1.5, whole_fall = 6;
  // The order before a floor is at least `converging`. It drops to `share` of that, or to
  // `scattered_share` on random meshes. The level before the floor is left out too if its order has
  // dropped to `felt` of the one before.
  constexpr double converging = 0.5, share = 0.4, scattered_share = 0.15, felt = 0.8;
  const std::vector<double>& orders = trend.orders;
  const std::size_t n = orders.size();
  if ((trend.has_settled() && trend.last() > steady_order) ||
      (assessment.expected && reaches(trend.last(), *assessment.expected))) {
    return n;
  }
  std::size_t count = n;
  double highest = trend.last();  // of the stretch
  for (std::size_t i = n - 1; i > 0 && highest < highest_order; --i) {
    const double before = orders[i - 1];
    const bool has_stopped = samples[i].error < whole_fall * samples.back().error;
    if (has_stopped && before >= converging && before < implausible_order &&
        highest < (assessment.judged_by_fit ? scattered_share : share) * before) {
      count = i;
    }
    highest = std::max(highest, before);
  }
  if (count < n && count >= 2 &&
      orders[count - 1] <
          felt * std::min(orders[count - 2], assessment.expected.value_or(orders[count - 2]))) {
    --count;
  }
  return count;
}

/// How many of the first orders are too far from the last one to be asymptotic.
std::size_t count_before_asymptotic(std::span<const double> orders, bool scattered) {
  constexpr double whole_order = 1, share = 0.35;
  const double last = orders.back();
  const double leeway =
      scattered ? implausible_order : std::max(whole_order, share * std::abs(last));
  std::size_t count = 0;
  while (count + 1 < orders.size() && std::abs(orders[count] - last) > leeway) ++count;
  return count;
}

/// The level at which the error jumped up, or away from an order that it had reached. A rise out of
/// a single dip is none, since an error may change its sign on coarse meshes.
std::optional<std::size_t> find_jump(const Samples& samples, const Trend& trend,
                                     const Assessment& assessment) {
  // On meshes that are too coarse, an error rises by less than `wild_rise`. Once it converges, it
  // exceeds the prediction C h^p by less than the factor `stumble`.
  constexpr double wild_rise = 8, stumble = 2.5;
  for (std::size_t i = 1; i + 1 < samples.size(); ++i) {
    const double p = assessment.expected.value_or(std::max(trend.last(), 0.0));
    const auto excess_over = [&](std::size_t j) {
      return samples[i].error / samples[j].error * std::pow(samples[j].h / samples[i].h, p);
    };
    const bool is_wild = samples[i].error > wild_rise * samples[i - 1].error &&
                         (i < 2 || excess_over(i - 2) > wild_rise);
    const bool stumbles = i >= 2 && assessment.expected && !assessment.judged_by_fit &&
                          std::abs(trend.orders[i - 2] - p) <= order_tolerance(p) &&
                          excess_over(i - 1) > stumble && reaches(trend.orders[i], p);
    // The coarsest error may be too small by this factor, or exact, by cancellation. If the later
    // orders settle at the expected one, the jump from it is ignored.
    constexpr double most_luck = 1e3;
    const bool has_recovered = i == 1 && assessment.expected && trend.has_settled() &&
                               std::abs(trend.last() - p) <= order_tolerance(p) &&
                               (excess_over(0) < most_luck || samples[0].error < round_off);
    if ((is_wild && !has_recovered) || stumbles) return i;
  }
  return std::nullopt;
}

std::string cause_of_jump(const Sample& before, const Sample& after) {
  return fmt::format(
      "The error goes from {:.1e} to {:.1e} at h = {:.3g}, as if a run had blown up or the problem "
      "had changed, so its fall after that proves nothing.",
      before.error, after.error, after.h);
}

/// Fits C h^p + D h^q to the errors. A clear term of lower order explains a failure, or overrules
/// an order that only passes through the expected one.
Finding refine_by_error_model(Verdict verdict, const Samples& resolved, const Trend& trend,
                              const Assessment& assessment, const SolverTraits& traits) {
  Finding finding{verdict, cause_of_trend(verdict, trend, assessment, traits)};
  if (verdict == Verdict::stalled) {
    finding.cause = cause_of_stall(resolved.back().error, true, traits);
  }
  if (verdict == Verdict::not_converging && trend.last() > -level_within) {
    finding.cause = cause_of_stall(resolved.back().error, false, traits);
  }
  if (verdict == Verdict::stalled && trend.last() <= -level_within &&
      resolved.back().error > round_off) {
    return {verdict, fmt::format("After falling to {:.1e}, t{}",
                                 std::ranges::min(resolved, {}, &Sample::error).error,
                                 cause_of_growth(traits).substr(1))};
  }
  // An order that drops where the error arrives at double's last digits has met them.
  if (!traits.is_built_in && (verdict == Verdict::not_settled || verdict == Verdict::too_low) &&
      resolved.back().error < last_digits_of_double && trend.step() < -settled_within) {
    return {Verdict::stalled, cause_of_stall(resolved.back().error, true, traits)};
  }
  if (!assessment.expected || assessment.judged_by_fit || verdict == Verdict::not_converging) {
    return finding;
  }
  const double expected = *assessment.expected;
  if (const auto cause = reaches(trend.last(), expected)
                             ? std::nullopt
                             : cause_in_a_logarithm(resolved, trend, expected, traits)) {
    return {verdict, *cause};
  }
  if (const auto cause =
          finding.cause.empty() ? std::nullopt : cause_in_spacing(resolved, trend, expected)) {
    return {verdict, *cause};
  }
  const bool is_steady =
      trend.has_settled() && (verdict == Verdict::pass || verdict == Verdict::too_high);
  constexpr int levels_to_overturn_a_pass = 5;
  if (is_steady || (verdict == Verdict::pass && resolved.size() < levels_to_overturn_a_pass)) {
    return finding;
  }
  const std::optional<LowOrderTerm> term = find_low_order_term(resolved, expected);
  // If the low-order term is nearly the whole error, the observed order describes it better than
  // the fit.
  constexpr double whole_error = 0.97;
  if (!term || (term->share > whole_error && verdict == Verdict::too_low)) return finding;
  if (verdict == Verdict::stalled && !term->is_order_known) return finding;
  if (verdict == Verdict::pass || verdict == Verdict::not_settled) {
    // Correct solvers also have irregular errors on coarse meshes. So a fit needs two more levels
    // than it has terms, and five levels to overturn a pass. It never fails an order that is rising
    // to the expected one.
    const bool is_recovering =
        trend.step() > 0 && trend.last() < expected && (verdict == Verdict::pass || !term->opposes);
    if (is_recovering || (verdict == Verdict::pass &&
                          (!term->opposes || term->levels < levels_to_overturn_a_pass))) {
      return finding;
    }
    if (term->levels < term->terms + 2 || (!term->opposes && reaches(trend.last(), expected))) {
      return finding;
    }
    verdict = term->opposes ? Verdict::erratic : Verdict::too_low;
  }
  return {verdict, cause_of_low_order_term(*term, expected, traits)};
}

}  // namespace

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
  return approaches(trend, expected) ? Verdict::pass : Verdict::not_settled;
}

Finding follow_power_law(const Samples& samples, Assessment& assessment, LevelOrders& orders,
                         const SolverTraits& traits) {
  Samples resolved;
  std::vector<int> places;
  Trend trend;
  for (int i = 0; i < std::ssize(samples); ++i) {
    if (samples[i].state != Sample::resolved) continue;
    if (!resolved.empty()) trend.orders.push_back(order_between(resolved.back(), samples[i]));
    if (!resolved.empty() && places.back() + 1 == i) assessment.observed = orders[i] = trend.last();
    resolved.push_back(samples[i]);
    places.push_back(i);
  }
  if (trend.orders.empty()) return {};
  if (!assessment.judged_by_fit) trend.noise = fitted_order(std::span(resolved).last(2)).noise;
  const std::size_t end = count_before_floor(resolved, trend, assessment),
                    first = count_before_asymptotic(std::span(trend.orders).first(end),
                                                    assessment.judged_by_fit);
  const Slope slope = fitted_order(std::span(resolved).subspan(first, end - first + 1));
  assessment.fitted = slope.order;
  for (int i = 0; i < std::ssize(samples); ++i) {
    if (i < places[first] || i > places[end] || samples[i].state != Sample::resolved) {
      assessment.left_out.push_back(i);
    }
  }
  const Verdict verdict =
      end < trend.orders.size() ? Verdict::stalled : verdict_on(trend, assessment, slope.noise);
  const double largest = std::ranges::max(resolved, {}, &Sample::error).error;
  const std::optional<std::size_t> jump = find_jump(resolved, trend, assessment);
  if (largest < round_off && !traits.is_built_in && (jump || slope.order < level_within)) {
    return {jump ? Verdict::erratic : verdict, cause_of_stall(largest, false, traits)};
  }
  if (jump && verdict != Verdict::not_converging) {
    return {Verdict::erratic, cause_of_jump(resolved[*jump - 1], resolved[*jump])};
  }
  return refine_by_error_model(verdict, resolved, trend, assessment, traits);
}

}  // namespace convstudy::study
