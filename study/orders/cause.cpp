// One sentence on what the numbers suggest. None claims more than they show.
#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "study/orders/laws.hpp"

namespace convstudy::study {
namespace {

/// A model explains errors that it meets within this share, beside their uncertainties. One of
/// two terms leaves out the next order, and is allowed more.
constexpr double tolerance_of_two_terms = 0.02, tolerance_of_three_terms = 0.01;
/// Another order is ruled out if it fits this many times worse.
constexpr double clear_lead = 2.5;
/// A smaller share of the finest error moves its order by less than the tolerance.
constexpr double least_share = 0.15;
constexpr std::size_t fewest_levels = 4, most_levels = 5;

using Vector = std::vector<double>;

double dot(const Vector& a, const Vector& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// By Gram and Schmidt. `target` becomes the residual.
Vector least_squares(std::vector<Vector> columns, Vector& target) {
  const std::size_t n = columns.size();
  std::vector<Vector> shares(n, Vector(n + 1));
  columns.push_back(target);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = i + 1; j <= n; ++j) {
      shares[i][j] = dot(columns[i], columns[j]) / dot(columns[i], columns[i]);
      for (std::size_t row = 0; row < target.size(); ++row) {
        columns[j][row] -= shares[i][j] * columns[i][row];
      }
    }
  }
  target = columns[n];
  Vector factors(n);
  for (std::size_t i = n; i-- > 0;) {
    factors[i] = shares[i][n];
    for (std::size_t j = i + 1; j < n; ++j) factors[i] -= shares[i][j] * factors[j];
  }
  return factors;
}

struct TermFit {
  LowOrderTerm term;
  double residual;  ///< The largest, as a multiple of what is allowed.
};

/// The error changes its sign before the level `turn`, if that is one.
TermFit try_model(std::span<const Sample> samples, const Vector& powers, std::size_t turn) {
  const double p = powers[0], q = powers[1], finest = samples.back().h;
  const double allowed = powers.size() == 2 ? tolerance_of_two_terms : tolerance_of_three_terms;
  std::vector<Vector> columns(powers.size());
  Vector target;
  double leading = 0;  // an error that has nearly cancelled is measured against its terms
  for (const Sample& sample : samples) {
    const double ratio = sample.h / finest;
    leading = std::max(leading, sample.error / std::pow(ratio, p));
    const double scale = leading * std::pow(ratio, p) * allowed + sample.error * sample.uncertainty;
    for (std::size_t i = 0; i < powers.size(); ++i) {
      columns[i].push_back(std::pow(ratio, powers[i]) / scale);
    }
    target.push_back((target.size() < turn ? sample.error : -sample.error) / scale);
  }
  const Vector factors = least_squares(std::move(columns), target);
  const double size = std::abs(factors[1]);
  TermFit found{{q, size / std::pow(finest, q), size / (size + std::abs(factors[0])),
                 factors[0] * factors[1] < 0},
                std::abs(std::ranges::max(target, {}, [](double r) { return std::abs(r); }))};
  // The next order is only a correction, even on the coarsest mesh.
  const bool is_sound =
      powers.size() == 2 || std::abs(factors[2]) * samples[0].h / finest < std::abs(factors[0]) / 2;
  if (!is_sound || !(found.residual >= 0)) found.residual = INFINITY;
  return found;
}

/// The best fit for each whole order below the expected one, and for the half orders of
/// singularities; the best of them first.
std::vector<TermFit> fits_to(std::span<const Sample> samples, double expected,
                             bool with_next_order) {
  constexpr double highest_order = 30;
  std::vector<TermFit> fits;
  for (int halves = 0; halves <= 2 * std::min(expected, highest_order) - 1; ++halves) {
    Vector powers{expected, halves / 2.0};
    if (with_next_order) powers.push_back(expected + 1);
    TermFit best = try_model(samples, powers, samples.size());
    for (std::size_t turn = 1; turn < samples.size(); ++turn) {
      best = std::ranges::min(best, try_model(samples, powers, turn), {}, &TermFit::residual);
    }
    fits.push_back(best);
  }
  std::ranges::sort(fits, {}, &TermFit::residual);
  return fits;
}

/// Two factors of refinement this close are the same.
constexpr double same_ratio = 0.03;

bool is_near(double a, double b) { return std::abs(a / b - 1) < same_ratio; }

/// Three orders can show a limit, and the steps toward it halve with each mesh.
int meshes_to_decide(const Trend& trend) {
  constexpr int orders_that_show_a_limit = 3, most = 4;
  if (std::ssize(trend.orders) < orders_that_show_a_limit) {
    return orders_that_show_a_limit - static_cast<int>(trend.orders.size());
  }
  const double halvings = std::ceil(std::log2(std::abs(trend.step()) / settled_within));
  return static_cast<int>(std::clamp(halvings, 1.0, 1.0 * most));
}

std::string cause_of_unsettled_order(const Trend& trend, double expected) {
  const int meshes = meshes_to_decide(trend);
  const std::string remedy = meshes == 1 ? "one more mesh would decide"
                                         : fmt::format("about {} more meshes would decide", meshes);
  const double last = trend.last(), before = last - trend.step();
  if (trend.orders.size() == 1) {
    return fmt::format("A single order, {:.2f}, shows no limit; {}.", last, remedy);
  }
  if (trend.has_settled() && last < expected && trend.step() < settled_within / 2) {
    return fmt::format(
        "The orders {:.2f} and {:.2f} have settled, {:.2f} short of {:g}; {} whether they stay "
        "there.",
        before, last, expected - last, expected, remedy);
  }
  if (std::abs(last - expected) < std::abs(before - expected)) {
    return fmt::format(
        "The order went from {:.2f} to {:.2f}, so the meshes are too coarse to tell its limit; {}.",
        before, last, remedy);
  }
  const bool has_crossed = (before - expected) * (last - expected) < 0;
  return fmt::format("The order went from {:.2f} to {:.2f}, {} the expected {:g}; {}.", before,
                     last, has_crossed ? "past" : "away from", expected, remedy);
}

/// What may give a term of a low order.
std::string_view sources_of_a_term(const SolverTraits& traits) {
  if (traits.is_built_in) {
    return traits.has_time_error ? "an end, a flux or a time step"
                                 : "an end, a flux or a projection";
  }
  return traits.has_time_error ? "a boundary, a source, a quadrature rule or a time step"
                               : "a boundary, a source or a quadrature rule";
}

/// What may give an error that does not fall with h.
std::string sources_of_an_offset(const SolverTraits& traits, std::string_view last) {
  return fmt::format("{}{}",
                     traits.has_time_error
                         ? traits.is_built_in ? "a fixed time step or " : "a fixed time step, "
                         : "",
                     traits.is_built_in ? "an exact solution that does not quite solve the problem"
                                        : fmt::format("a loose tolerance or {}", last));
}

std::string cause_of_excess(const Trend& trend, double order, double expected) {
  if (order <= expected + order_tolerance(expected)) return "";
  if (!trend.has_settled() || order + 2 * trend.step() < expected + order_tolerance(expected)) {
    return fmt::format(
        "The order {:.2f} is above the expected {:g} but has not settled, so terms of higher order "
        "may still show.",
        order, expected);
  }
  return fmt::format(
      "The order has settled at {:.2f}, above the expected {:g}; the test may be too easy, as when "
      "symmetry or a simple solution makes the leading term vanish.",
      order, expected);
}

/// Whether each level seems to count the cells of a grid that has as many along each axis.
bool counts_a_grid(const Samples& samples, int dimension) {
  return std::ranges::all_of(samples, [&](const Sample& sample) {
    const double side = std::pow(sample.h, -1.0 / dimension);
    return side > 1.5 && std::abs(side - std::round(side)) < 1e-9;
  });
}

}  // namespace

std::optional<LowOrderTerm> find_low_order_term(const Samples& samples, double expected) {
  // Models with more levels and fewer terms are tried first.
  for (std::size_t levels = std::min(samples.size(), most_levels); levels >= fewest_levels;
       --levels) {
    const std::vector<TermFit> of_two = fits_to(std::span(samples).last(levels), expected, false),
                               of_three = fits_to(std::span(samples).last(levels), expected, true);
    for (const bool with_next_order : {false, true}) {
      const std::vector<TermFit>& fits = with_next_order ? of_three : of_two;
      if (fits.empty() || fits[0].residual > 1) continue;
      LowOrderTerm term = fits[0].term;
      term.levels = static_cast<int>(levels);
      term.terms = with_next_order ? 3 : 2;
      if (term.share < least_share) return std::nullopt;
      // A fit that is nearly perfect may be so by chance, and rules out no other that is good.
      constexpr double good_fit = 0.25;
      term.is_order_known =
          (fits.size() == 1 ||
           fits[1].residual > std::max(clear_lead * fits[0].residual, good_fit)) &&
          (of_three[0].term.order == term.order || fits[0].residual < good_fit / 2);
      return term;
    }
  }
  return std::nullopt;
}

std::string cause_of_trend(Verdict verdict, const Trend& trend, const Assessment& assessment,
                           const SolverTraits& traits) {
  const double order =
      assessment.judged_by_fit ? assessment.fitted.value_or(trend.last()) : trend.last();
  const double expected = assessment.expected.value_or(0);
  switch (verdict) {
    case Verdict::pass:
    case Verdict::too_high:
      return cause_of_excess(trend, order, expected);
    case Verdict::too_low:
      if (!assessment.judged_by_fit && trend.step() < -settled_within) {
        return fmt::format(
            "The order is sinking, from {:.2f} to {:.2f}: a term of lower order is taking over, as "
            "from {}.",
            order - trend.step(), order, sources_of_a_term(traits));
      }
      return fmt::format(
          "A term of order about {:.2g} dominates, as from {} of that order, or from a solution "
          "that is not smooth enough for {:g}.",
          std::abs(order - std::round(2 * order) / 2) < settled_within ? std::round(2 * order) / 2
                                                                       : order,
          sources_of_a_term(traits), expected);
    case Verdict::not_settled:
      return cause_of_unsettled_order(trend, expected);
    case Verdict::not_converging:
      return cause_of_growth(traits);
    default:
      return "";
  }
}

std::string cause_of_low_order_term(const LowOrderTerm& term, double expected,
                                    const SolverTraits& traits) {
  const std::string effect = term.opposes       ? "cancels"
                             : term.share > 0.5 ? "outweighs"
                                                : "is overtaking";
  if (!term.is_order_known) {
    return fmt::format("A constant offset or a term of lower order {} the term of order {:g}.",
                       effect, expected);
  }
  if (term.order == 0 && term.coefficient < round_off && !traits.is_built_in) {
    return cause_of_stall(term.coefficient, true, traits);
  }
  if (term.order == 0) {
    return fmt::format("A constant offset of about {:.1e} {} the term of order {:g}, as from {}.",
                       term.coefficient, effect, expected,
                       sources_of_an_offset(traits, "a slightly wrong coefficient"));
  }
  return fmt::format(
      "A term of lower order, about {:.1e} h^{:g}, {} the term of order {:g}, as from {} of order "
      "{:g}.",
      term.coefficient, term.order, effect, expected, sources_of_a_term(traits), term.order);
}

std::string cause_of_stall(double size, bool has_fallen, const SolverTraits& traits) {
  if (size < round_off && !traits.is_built_in) {
    return fmt::format(
        "The errors {} {:.1e}, which is the size of round-off; if that is as it should be, give a "
        "floor such as {:.0e}.",
        has_fallen ? "stop near" : "are at most", size,
        std::pow(10, std::ceil(std::log10(size)) + 1));
  }
  if (has_fallen) {
    return fmt::format("The error stops near {:.1e}: a constant offset, as from {}.", size,
                       sources_of_an_offset(traits, "amplified round-off"));
  }
  return fmt::format(
      "The error stays near {:.1e}: {}.", size,
      traits.is_built_in ? "these meshes do not see the solution, or it does not solve the problem"
      : traits.has_time_error ? "a constant offset, as when the solver has another coefficient, "
                                "sign, source or final time than the exact solution"
                              : "a constant offset, as when the solver has another coefficient, "
                                "sign or source than the exact solution");
}

std::string cause_of_growth(const SolverTraits& traits) {
  return fmt::format(
      "The errors grow as the mesh is refined, as they do if the scheme is unstable{}.",
      traits.is_built_in ? "" : ", a tolerance is loose or round-off is amplified");
}

std::optional<std::string> cause_in_a_logarithm(const Samples& resolved, const Trend& trend,
                                                double expected, const SolverTraits& traits) {
  // From mesh to mesh, a steady shortfall of the order raises the power that it implies by over
  // this share, and a term of higher order lowers it by more.
  constexpr double steady_within = 0.07, least_power = 0.4;
  constexpr std::size_t levels = 4;
  if (resolved.size() < levels || trend.step() <= 0) return std::nullopt;
  std::vector<double> powers;
  for (std::size_t i = resolved.size() + 1 - levels; i < resolved.size(); ++i) {
    const double coarse = std::log(traits.length / resolved[i - 1].h),
                 fine = std::log(traits.length / resolved[i].h);
    powers.push_back((expected - trend.orders[i - 1]) * (fine - coarse) / std::log(fine / coarse));
    if (!(powers.back() > least_power && powers.back() < expected + 1) ||
        (powers.size() > 1 && std::abs(powers.back() / powers.end()[-2] - 1) > steady_within)) {
      return std::nullopt;
    }
  }
  const double power = std::round(2 * powers.back()) / 2;
  return fmt::format(
      "The errors are like h^{0:g} times about log(N)^{1:g}, as on a Shishkin mesh; if that "
      "logarithm belongs there, give --order-in \"log(N){2}/N\".",
      expected, power,
      std::abs(powers.back() / expected - 1) < 2 * steady_within
          ? ""
          : fmt::format("^({:g}/{:g})", power, expected));
}

std::optional<std::string> cause_in_spacing(const Samples& resolved, const Trend& trend,
                                            double expected) {
  const std::size_t n = resolved.size();
  if (n < 3) return std::nullopt;
  const auto given = [&](std::size_t i) { return resolved[i - 1].h / resolved[i].h; };
  // The ratio with which the expected order would give this fall.
  const auto implied = [&](std::size_t i) {
    return std::pow(resolved[i - 1].error / resolved[i].error, 1 / expected);
  };
  const double ratio = given(n - 1), needed = implied(n - 1);
  if (is_near(ratio, needed)) return std::nullopt;
  for (const int dimension : {2, 3}) {
    const bool halves = is_near(needed, 2);
    if (trend.has_settled() && is_near(ratio, std::pow(needed, dimension)) &&
        (halves || counts_a_grid(resolved, dimension))) {
      return fmt::format(
          "The order is 1/{0} of the expected one; if the resolution counts all cells of a mesh in "
          "{0} dimensions, give dimension {0}, and otherwise a term of order {1:.2g} dominates.",
          dimension, trend.last());
    }
    if (trend.has_settled() && halves && is_near(std::pow(ratio, dimension), needed)) {
      return fmt::format(
          "The order is {0} times the expected one; if the resolution counts the cells of one "
          "side, the dimension should be 1 and not {0}.",
          dimension);
    }
  }
  // A steady whole or half order is a term of that order, and needs no other reading.
  const bool is_a_term = trend.has_settled() &&
                         std::abs(trend.last() - std::round(2 * trend.last()) / 2) < settled_within;
  for (const double usual : {1.5, 2.0, 3.0, 4.0}) {
    if (is_a_term || !is_near(needed, usual) || !is_near(implied(n - 2), usual)) continue;
    return fmt::format(
        "The errors would have the order {:g} if each level refined h by {:g}, and not by {:.3g}; "
        "check the resolution or the ratio.",
        expected, usual, ratio);
  }
  return std::nullopt;
}

}  // namespace convstudy::study
