#include "study/orders/assess.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace convstudy::study {
namespace {

/// No method has such an order; the coarser level was just far off.
constexpr double implausible_order = 30;
constexpr double no_convergence = 0.05;
/// Over all of a floor, noise lowers the error by less than this factor.
constexpr double fall_at_a_floor = 6;
/// On random meshes even a fit scatters, so it need only tell whole orders apart.
constexpr double scatter = 0.45;

/// The p in error = C h^p.
double order_between(const Sample& coarse, const Sample& fine) {
  return (std::log(coarse.error) - std::log(fine.error)) / std::log(coarse.h / fine.h);
}

/// The least-squares slope of log error against log h.
double fitted_order(std::span<const Sample> samples) {
  double mean = 0, covariance = 0, variance = 0;
  for (const Sample& sample : samples) {
    mean += std::log(sample.h) / static_cast<double>(samples.size());
  }
  for (const Sample& sample : samples) {
    const double x = std::log(sample.h) - mean;
    covariance += x * (std::log(sample.error) - std::log(samples[0].error));
    variance += x * x;
  }
  return covariance / variance;
}

bool reaches(double order, double expected) {
  return order >= expected - order_tolerance(expected);
}

/// How many of the orders come before a floor: a last stretch in which the error, having
/// converged, all but stops falling.
std::size_t count_before_floor(const std::vector<Sample>& samples,
                               const std::vector<double>& orders, const Assessment& assessment) {
  const std::size_t n = orders.size();
  const bool settled =
      n >= 2 && std::abs(orders[n - 1] - orders[n - 2]) <= settled_within && orders[n - 1] > 0.4;
  if (settled || (assessment.expected && reaches(orders[n - 1], *assessment.expected))) return n;
  std::size_t count = n;
  double highest = orders[n - 1];  // of the stretch
  for (std::size_t i = n - 1; i > 0 && highest < 1.5; --i) {
    const double before = orders[i - 1];
    const bool has_stopped = samples[i].error < fall_at_a_floor * samples.back().error;
    if (has_stopped && before >= 0.5 && before < implausible_order &&
        highest < (assessment.judged_by_fit ? 0.15 : 0.4) * before) {
      count = i;
    }
    highest = std::max(highest, before);
  }
  // The level before a floor often feels it already.
  if (count < n && count >= 2 &&
      orders[count - 1] <
          0.8 * std::min(orders[count - 2], assessment.expected.value_or(orders[count - 2]))) {
    --count;
  }
  return count;
}

/// How many of the first orders are too far from the last one to be asymptotic.
std::size_t count_before_asymptotic(std::span<const double> orders, bool scattered) {
  const double last = orders.back(),
               leeway = scattered ? implausible_order : std::max(1.0, 0.35 * std::abs(last));
  std::size_t count = 0;
  while (count + 1 < orders.size() && std::abs(orders[count] - last) > leeway) ++count;
  return count;
}

/// The verdict that the states of the samples alone decide, if they do.
std::optional<Verdict> verdict_of_states(const std::vector<Sample>& samples) {
  const auto count = [&](Sample::State state) {
    return std::ranges::count(samples, state, &Sample::state);
  };
  if (count(Sample::failed) > 0) return Verdict::failed;
  if (samples.empty()) return Verdict::unresolved;
  if (count(Sample::undefined) == std::ssize(samples)) return Verdict::undefined;
  if (count(Sample::exact) + count(Sample::undefined) == std::ssize(samples)) return Verdict::exact;
  // A zero after other values has fallen below what the solver could print.
  if (samples.back().state == Sample::exact && count(Sample::resolved) > 0) return Verdict::stalled;
  if (samples.back().state != Sample::resolved || count(Sample::resolved) < 2) {
    return Verdict::unresolved;
  }
  return std::nullopt;
}

}  // namespace

double order_tolerance(double expected) {
  return std::min(std::clamp(0.04 * expected, 0.15, 0.25), 0.1 * expected);
}

Verdict judge(const std::vector<double>& orders, const Assessment& assessment) {
  const double last = orders.back(), before = orders.size() > 1 ? orders[orders.size() - 2] : last;
  const double trend = assessment.fitted.value_or(last);
  if (trend < no_convergence && (assessment.judged_by_fit || last < no_convergence)) {
    return Verdict::not_converging;
  }
  if (!assessment.expected) return Verdict::converging;
  const double expected = *assessment.expected;
  if (assessment.judged_by_fit) {
    if (trend >= expected - std::min(scatter, expected / 2)) return Verdict::pass;
    return orders.size() >= 3 && !reaches(std::max(last, before), expected) ? Verdict::too_low
                                                                            : Verdict::not_settled;
  }
  if (reaches(last, expected)) {
    // An error that changes sign dips, and its order leaps from too low to too high.
    const bool leaps =
        !reaches(before, expected) && last > expected + std::max(0.5, 0.15 * expected);
    return leaps || last > implausible_order + expected ? Verdict::not_settled : Verdict::pass;
  }
  // Two coarse orders can agree by chance, so a small shortfall needs a third.
  const double change = std::abs(last - before);
  const bool confirmed =
      last < expected - 0.35 || change < 0.005 ||
      (orders.size() > 2 && std::abs(before - orders[orders.size() - 3]) <= settled_within);
  const bool settled = orders.size() > 1 && change <= settled_within && confirmed;
  return settled && !reaches(last + 2 * (last - before), expected) ? Verdict::too_low
                                                                   : Verdict::not_settled;
}

LevelOrders assess(const std::vector<Sample>& samples, Assessment& assessment) {
  LevelOrders level_orders(samples.size());
  std::vector<Sample> usable;
  std::vector<std::size_t> usable_index;
  std::vector<double> orders;  // between usable samples
  assessment.observed = assessment.fitted = std::nullopt;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    if (samples[i].state != Sample::resolved) continue;
    if (!usable.empty()) orders.push_back(order_between(usable.back(), samples[i]));
    if (!usable.empty() && usable_index.back() + 1 == i) {
      assessment.observed = level_orders[i] = orders.back();
    }
    usable.push_back(samples[i]);
    usable_index.push_back(i);
  }
  std::vector<bool> in_fit(samples.size());
  std::size_t end = orders.size();
  if (!orders.empty()) {
    end = count_before_floor(usable, orders, assessment);
    const std::size_t first =
        count_before_asymptotic({orders.data(), end}, assessment.judged_by_fit);
    assessment.fitted = fitted_order({&usable[first], end - first + 1});
    for (std::size_t i = first; i <= end; ++i) in_fit[usable_index[i]] = true;
  }
  assessment.left_out.clear();
  for (std::size_t i = 0; assessment.fitted && i < samples.size(); ++i) {
    if (!in_fit[i]) assessment.left_out.push_back(static_cast<int>(i));
  }
  if (const std::optional<Verdict> verdict = verdict_of_states(samples)) {
    assessment.verdict = *verdict;
  } else {
    assessment.verdict = end < orders.size() ? Verdict::stalled : judge(orders, assessment);
  }
  return level_orders;
}

}  // namespace convstudy::study
