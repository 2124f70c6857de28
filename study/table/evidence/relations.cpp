#include "study/table/evidence/evidence.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <limits>

namespace convstudy::study {
namespace {

/// So many steps show a relation, however long the table.
constexpr std::size_t most_steps = 40;

struct Step {
  std::size_t coarse, fine;
};

std::vector<Step> steps_of(const Sequences& sequences) {
  std::vector<Step> steps;
  for (const std::vector<std::size_t>& rows : sequences) {
    for (std::size_t i = 1; i < rows.size() && steps.size() < most_steps; ++i) {
      steps.push_back({rows[i - 1], rows[i]});
    }
  }
  return steps;
}

/// Half a unit of the last printed digit, and no less than double's own rounding.
double rounding_of(const Number& number) {
  return std::abs(number.value) * std::max(number.last_digit / 2.0, 1e-15);
}

double log_of_refinement(const Grid& grid, const Meshes& meshes, const Step& step) {
  if (!meshes.resolution) return std::log(meshes.ratio);
  const std::vector<Number>& sizes = grid.columns[*meshes.resolution].numbers;
  return std::log(meshes.h_of(sizes[step.coarse].value) / meshes.h_of(sizes[step.fine].value));
}

/// Calls `compare` with each step, its printed rate, the log of the errors' fall, and the rounding
/// of that log. A rate stands on the later of its rows, unless the last row has none.
void for_each_rate(const Relations& table, std::size_t rates, std::size_t errors,
                   const std::function<void(const Step&, const Number&, double, double)>& compare) {
  const auto &printed = table.grid.columns[rates].numbers, &e = table.grid.columns[errors].numbers;
  const bool stands_first =
      printed.back().kind != Number::finite && printed[0].kind == Number::finite;
  for (const Step& step : steps_of(table.sequences)) {
    const Number &rate = printed[stands_first ? std::min(step.coarse, step.fine)
                                              : std::max(step.coarse, step.fine)],
                 &before = e[step.coarse], &after = e[step.fine];
    const double fall = std::log(std::abs(before.value / after.value));
    if (rate.kind != Number::finite || rate.value == 0 || before.kind != Number::finite ||
        after.kind != Number::finite || !std::isfinite(fall)) {
      continue;
    }
    compare(step, rate, fall, (before.last_digit + after.last_digit) / 2.0);
  }
}

/// Rounding may explain at most this share of a difference. Otherwise a column with one digit would
/// agree with anything.
constexpr double largest_excuse = 0.05;

double share_off(const Number& printed, double computed, double rounding) {
  const double size = std::abs(printed.value),
               excuse = std::min((rounding_of(printed) + rounding) / size, largest_excuse);
  const double off = std::abs(size - computed) / size - excuse;
  return std::isnan(off) ? std::numeric_limits<double>::infinity() : std::max(off, 0.0);
}

double median_of(std::vector<double> shares) {
  std::ranges::sort(shares);
  return shares.empty() ? std::numeric_limits<double>::infinity() : shares[shares.size() / 2];
}

/// Whether each error is the distance from its row's reference, over `unit` times that reference
/// unless `unit` is 0. Errors that rounding could hide show nothing.
bool holds_distances(const std::vector<Number>& errors, const std::vector<Number>& values,
                     const std::vector<std::size_t>& rows, double unit,
                     const std::function<Number(std::size_t)>& reference_of) {
  constexpr double clear_of_rounding = 4;
  int telling = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Number &error = errors[rows[i]], &value = values[rows[i]], reference = reference_of(i);
    if (error.kind != Number::finite || value.kind != Number::finite ||
        reference.kind != Number::finite) {
      continue;
    }
    const double scale = unit == 0 ? 1 : unit * std::abs(reference.value),
                 slack =
                     2 * (scale * rounding_of(error) + rounding_of(value) + rounding_of(reference));
    if (!(std::abs(std::abs(value.value - reference.value) - scale * std::abs(error.value)) <=
          slack)) {
      return false;
    }
    telling += scale * std::abs(error.value) > clear_of_rounding * slack ? 1 : 0;
  }
  return telling >= 2;
}

/// The number that the finest row implies, on the side of its value that `sign` gives.
Number implied_limit(const Number& error, const Number& value, double unit, double sign) {
  const double limit =
      unit == 0 ? value.value + sign * error.value : value.value / (1 + sign * unit * error.value);
  const double rounding =
      rounding_of(value) + rounding_of(error) * (unit == 0 ? 1 : unit * std::abs(limit));
  return {limit, static_cast<float>(2 * rounding / std::abs(limit)), Number::finite};
}

}  // namespace

double Relations::misfit(std::size_t rates, std::size_t errors, const Meshes& meshes) const {
  std::vector<double> shares;
  for_each_rate(
      *this, rates, errors,
      [&](const Step& step, const Number& rate, double fall, double rounding) {
        const double refinement = log_of_refinement(grid, meshes, step);
        shares.push_back(share_off(rate, fall / refinement, rounding / std::abs(refinement)));
      });
  return median_of(shares);
}

double Relations::misfit_as_ratios(std::size_t ratios, std::size_t errors) const {
  std::vector<double> shares;
  for_each_rate(*this, ratios, errors,
                [&](const Step&, const Number& ratio, double fall, double rounding) {
                  shares.push_back(share_off(ratio, std::exp(fall), rounding * std::exp(fall)));
                });
  return median_of(shares);
}

bool Relations::derives_from(std::size_t derived, std::size_t errors, const Meshes& meshes,
                             bool throughout) const {
  const Number& first = grid.columns[derived].numbers[0];
  const bool starts_without = first.kind != Number::finite || first.value == 0;
  std::size_t compared = 0, matching = 0;
  for_each_rate(
      *this, derived, errors,
      [&](const Step& step, const Number& rate, double fall, double rounding) {
        const double order = std::abs(fall / log_of_refinement(grid, meshes, step));
        // A full column may be an error that stalls near 2 or 1/4, so it must agree to its digits.
        const double share =
            starts_without ? largest_misfit
                           : std::min(largest_misfit,
                                      rate.last_digit + 2 * rounding * (1 + 1 / std::abs(fall)));
        const auto agrees = [&](double one) {
          return std::abs(std::abs(rate.value) - one) <= share * one;
        };
        ++compared;
        const std::array forms{order,          2 * order,      3 * order, order / meshes.dimension,
                               std::exp(fall), std::exp(-fall)};
        if (std::ranges::any_of(forms, agrees)) ++matching;
      });
  // Errors near 1/4 may equal the ratios of others by chance, but not all of them.
  if (throughout) return matching == compared && matching > (starts_without ? 0 : 2);
  return 2 * matching > compared && (starts_without || compared > 2);
}

bool Relations::is_distance(std::size_t errors, std::size_t values,
                            std::optional<std::size_t> exact) const {
  const auto &e = grid.columns[errors].numbers, &v = grid.columns[values].numbers;
  const auto holds_in = [&](const std::vector<std::size_t>& rows, double unit) {
    const auto holds = [&](const std::function<Number(std::size_t)>& reference_of) {
      return holds_distances(e, v, rows, unit, reference_of);
    };
    if (exact) return holds([&](std::size_t i) { return grid.columns[*exact].numbers[rows[i]]; });
    return std::ranges::any_of(
               std::array{1.0, -1.0},
               [&](double sign) {
                 const Number limit = implied_limit(e[rows.back()], v[rows.back()], unit, sign);
                 // An error that stalls differs from its sibling by a number too, but by a small
                 // one.
                 const bool is_value =
                     unit != 0 ||
                     std::abs(limit.value) > std::abs(e[rows[rows.size() / 2]].value) * 10;
                 return rows.size() > 2 && is_value && holds([&](std::size_t) { return limit; });
               }) ||
           holds([&](std::size_t i) { return i == 0 ? Number() : v[rows[i - 1]]; });
  };
  return !sequences.empty() && std::ranges::any_of(std::array{0.0, 1.0, 0.01}, [&](double unit) {
    return std::ranges::all_of(sequences, [&](const auto& rows) { return holds_in(rows, unit); });
  });
}

}  // namespace convstudy::study
