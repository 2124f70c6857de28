#include "study/orders/judge.hpp"

#include <fmt/format.h>

#include <cmath>
#include "study/orders/laws.hpp"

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

std::optional<Richardson> finest_richardson(const Samples& samples) {
  if (samples.size() < 3) return std::nullopt;
  const Sample* last = &samples.end()[-3];
  return richardson(std::array{last[0].h, last[1].h, last[2].h},
                    std::array{last[0].error, last[1].error, last[2].error});
}

Finding follow_quantity(const Samples& samples, Assessment& assessment, LevelOrders& orders,
                        const SolverTraits& traits) {
  Trend trend;
  for (int i = 2; i < std::ssize(samples); ++i) {
    const auto found = finest_richardson({samples.begin() + i - 2, samples.begin() + i + 1});
    assessment.observed = orders[i] = found.value_or(Richardson()).order;
    if (assessment.observed) trend.orders.push_back(*assessment.observed);
  }
  if (!assessment.observed) {
    return {Verdict::not_converging, "Two of the finest values are equal; print more digits."};
  }
  const Verdict verdict = verdict_on(trend, assessment);
  return {verdict, cause_of_trend(verdict, trend, assessment, traits)};
}

std::vector<std::string> doubts_about(const Assessment& assessment, const Richardson& finest,
                                      const std::vector<double>& h) {
  // Celik et al. ask for this ratio, below which noise takes over the differences.
  constexpr double least_ratio = 1.3;
  const std::optional<double> expected = assessment.expected;
  const std::size_t n = h.size();
  if (n < 3 || assessment.verdict == Verdict::failed) return {};
  std::vector<std::string> doubts;
  if (!finest.order) {
    doubts.emplace_back(
        "does not change between two of its finest levels, so it has no order; print more digits");
  } else if (!finest.extrapolated) {
    doubts.emplace_back(
        "changes more as the mesh is refined, so it has no limit to extrapolate to");
  } else if (expected ? std::abs(*finest.order - *expected) > 0.3 * *expected
                      : *finest.order < 0.5) {
    doubts.push_back(fmt::format(
        "has the order {:.2f}, far from {}; it is not in the asymptotic range, so the GCI means "
        "little",
        *finest.order, expected ? fmt::format("the expected {:g}", *expected) : "any usual one"));
  }
  if (finest.oscillatory) {
    doubts.emplace_back(
        "oscillates as the mesh is refined, so its order and limit are rough estimates");
  }
  if (const double ratio = std::min(h[n - 3] / h[n - 2], h[n - 2] / h[n - 1]);
      ratio < least_ratio - 1e-9) {
    doubts.push_back(
        fmt::format("has a mesh ratio of only {:.3g}; Celik et al. ask for 1.3 or more, so its GCI "
                    "is unreliable",
                    ratio));
  }
  return doubts;
}

}  // namespace convstudy::study
