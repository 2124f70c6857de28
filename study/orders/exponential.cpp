#include "study/orders/laws.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace convstudy::study {
namespace {

/// A floor below this share of the first error, or of 1, is round-off. Differentiation matrices
/// lose a few of double's digits.
constexpr double share_of_round_off = 1e-9;
/// A rate below this share of the mean so far has met a floor.
constexpr double share_at_a_floor = 0.35;
/// A power of the degree must fit this much better than an exponential to be taken for one. The
/// errors of a function that is smooth but not analytic lie in between.
constexpr double advantage_of_a_power = 1.5;

struct Fit {
  double slope, residual;
};

template <class Abscissa>
Fit fit(const std::vector<Sample>& samples, Abscissa abscissa) {
  const auto n = static_cast<double>(samples.size());
  double x = 0, y = 0, xx = 0, xy = 0, yy = 0;
  for (const Sample& sample : samples) {
    const double a = abscissa(sample.h) - abscissa(samples[0].h),
                 b = std::log10(samples[0].error / sample.error);
    x += a, y += b, xx += a * a, xy += a * b, yy += b * b;
  }
  const double slope = (n * xy - x * y) / (n * xx - x * x);
  return {slope, std::sqrt(std::max(0.0, n * yy - y * y - slope * (n * xy - x * y)))};
}

double rate_between(const Sample& coarse, const Sample& fine) {
  return std::log10(coarse.error / fine.error) / (fine.h - coarse.h);
}

Finding finding_of_rate(const std::vector<Sample>& fitted, bool reaches_round_off,
                        const Assessment& assessment, const SolverTraits& traits) {
  constexpr double least_digits = 0.3, share_of_expected = 0.9;
  const double rate = assessment.rate.value_or(0);
  if (rate * (fitted.back().h - fitted[0].h) < least_digits) {
    return {Verdict::not_converging, cause_of_stall(fitted.back().error, false, traits)};
  }
  if (fitted.size() < 3 && !reaches_round_off) {
    return {Verdict::not_settled, "Two degrees show no law; one more would decide."};
  }
  // A power may be of the degree, or of the number of modes.
  const double as_power =
      std::min(fit(fitted, [](double p) { return std::log(std::max(p, 0.5)); }).residual,
               fit(fitted, [](double p) { return std::log(p + 1); }).residual);
  const bool is_algebraic =
      fitted.size() >= 3 && advantage_of_a_power * as_power < fit(fitted, std::identity{}).residual;
  if (is_algebraic) {
    return {Verdict::too_low,
            "The error falls only like a power of the degree, as it does if the solution is not "
            "smooth."};
  }
  const double expected = assessment.expected.value_or(0);
  if (rate < share_of_expected * expected) {
    return {Verdict::too_low,
            fmt::format("Each degree gains {:.2f} digits, and not {:g}.", rate, expected)};
  }
  if (assessment.two_sided && expected > 0 && share_of_expected * rate > expected) {
    return {Verdict::too_high,
            fmt::format("Each degree gains {:.2f} digits, and not {:g}; the test may be too easy.",
                        rate, expected)};
  }
  return {Verdict::pass};
}

}  // namespace

Finding follow_exponential(const Samples& samples, Assessment& assessment, LevelOrders& rates,
                           const SolverTraits& traits) {
  Samples fitted;
  assessment.exponential = true;

  bool at_floor = false, rises_again = false;
  double floor = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const Sample& sample = samples[i];
    const bool usable = sample.state == Sample::resolved;
    if (usable && i > 0 && samples[i - 1].state == Sample::resolved) {
      rates[i] = rate_between(samples[i - 1], sample);
    }
    if (!fitted.empty()) floor = share_of_round_off * std::max(1.0, fitted[0].error);
    at_floor |= fitted.size() >= 2 &&
                (sample.state == Sample::exact || sample.state == Sample::below_floor ||
                 (usable && sample.error < floor &&
                  rate_between(fitted.back(), sample) <
                      2 * share_at_a_floor * rate_between(fitted[0], fitted.back())));
    rises_again |= at_floor && usable && sample.error > floor;
    if (usable && !at_floor) {
      fitted.push_back(sample);
      assessment.observed = rates[i];
    } else {
      assessment.left_out.push_back(static_cast<int>(i));
    }
  }
  if (fitted.size() < 2) return {};
  assessment.rate = fit(fitted, std::identity{}).slope;
  // Odd and even degrees may gain in turns, so the last two steps count together.
  const std::size_t n = fitted.size();
  const bool stalls = n >= 4 && !at_floor && fitted.back().error > floor &&
                      (rate_between(fitted[n - 3], fitted[n - 1]) <
                           share_at_a_floor * rate_between(fitted[0], fitted[n - 3]) ||
                       (fitted[n - 1].h - fitted[n - 2].h > 1 &&
                        rate_between(fitted[n - 2], fitted[n - 1]) <
                            share_at_a_floor / 3 * rate_between(fitted[0], fitted[n - 2])));
  const Finding finding = finding_of_rate(fitted, at_floor, assessment, traits);
  if (rises_again) {
    return {Verdict::stalled,
            "The error rises again after reaching round-off, as it does if the basis is "
            "ill-conditioned."};
  }
  if (stalls && finding.verdict == Verdict::pass) {
    return {Verdict::stalled, cause_of_stall(fitted.back().error, true, traits)};
  }
  return finding;
}

}  // namespace convstudy::study
