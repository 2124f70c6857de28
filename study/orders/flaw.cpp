#include "study/orders/flaw.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

namespace convstudy::study {
namespace {

/// A model explains errors that it meets within this share, beside their uncertainties. One of
/// two terms leaves out the next order, and is allowed more.
constexpr double misfit_of_two_terms = 0.02, misfit_of_three_terms = 0.01;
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

struct Trial {
  Flaw flaw;
  double misfit;  ///< The largest, as a multiple of what is allowed.
};

/// The error changes its sign before the level `turn`, if that is one.
Trial try_model(std::span<const Sample> samples, const Vector& powers, std::size_t turn) {
  const double p = powers[0], q = powers[1], finest = samples.back().h;
  const double allowed = powers.size() == 2 ? misfit_of_two_terms : misfit_of_three_terms;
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
  Trial found{{q, size / std::pow(finest, q), size / (size + std::abs(factors[0])),
               factors[0] * factors[1] < 0},
              std::abs(std::ranges::max(target, {}, [](double r) { return std::abs(r); }))};
  // The next order is only a correction, even on the coarsest mesh.
  const bool is_sound =
      powers.size() == 2 || std::abs(factors[2]) * samples[0].h / finest < std::abs(factors[0]) / 2;
  if (!is_sound || !(found.misfit >= 0)) found.misfit = INFINITY;
  return found;
}

/// The best fit for each whole order below the expected one, and for the half orders of
/// singularities; the best of them first.
std::vector<Trial> fits_to(std::span<const Sample> samples, double expected, bool with_next_order) {
  constexpr double highest_order = 30;
  std::vector<Trial> fits;
  for (int halves = 0; halves <= 2 * std::min(expected, highest_order) - 1; ++halves) {
    Vector powers{expected, halves / 2.0};
    if (with_next_order) powers.push_back(expected + 1);
    Trial best = try_model(samples, powers, samples.size());
    for (std::size_t turn = 1; turn < samples.size(); ++turn) {
      best = std::ranges::min(best, try_model(samples, powers, turn), {}, &Trial::misfit);
    }
    fits.push_back(best);
  }
  std::ranges::sort(fits, {}, &Trial::misfit);
  return fits;
}

}  // namespace

std::optional<Flaw> find_flaw(const Samples& samples, double expected) {
  // The model with the most evidence to spare comes first.
  for (std::size_t levels = std::min(samples.size(), most_levels); levels >= fewest_levels;
       --levels) {
    const std::vector<Trial> of_two = fits_to(std::span(samples).last(levels), expected, false),
                             of_three = fits_to(std::span(samples).last(levels), expected, true);
    for (const bool with_next_order : {false, true}) {
      const std::vector<Trial>& fits = with_next_order ? of_three : of_two;
      if (fits.empty() || fits[0].misfit > 1) continue;
      Flaw flaw = fits[0].flaw;
      flaw.levels = static_cast<int>(levels);
      flaw.terms = with_next_order ? 3 : 2;
      if (flaw.share < least_share) return std::nullopt;
      // A fit that is nearly perfect may be so by chance, and rules out no other that is good.
      constexpr double good_fit = 0.25;
      flaw.is_order_known =
          (fits.size() == 1 || fits[1].misfit > std::max(clear_lead * fits[0].misfit, good_fit)) &&
          (of_three[0].flaw.order == flaw.order || fits[0].misfit < good_fit / 2);
      return flaw;
    }
  }
  return std::nullopt;
}

}  // namespace convstudy::study
