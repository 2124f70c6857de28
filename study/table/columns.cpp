#include "study/table/columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <set>

#include "study/common/text.hpp"

namespace convstudy::study {
namespace {

Behaviour behaviour_along(const std::vector<double>& v) {
  // Even an error of order 1/2 falls by more than this when h shrinks by a fifth.
  constexpr double least_step = 1.1;
  // A timing or a mesh's quality scatters by less than this factor.
  constexpr double far_below = 3;
  if (std::ranges::count(v, v[0]) == std::ssize(v)) {
    return v[0] == 0 ? Behaviour::vanishes : Behaviour::stays;
  }
  bool vanishes = true, rises = true, slows = v.size() > 2;
  double largest = std::abs(v[0]);
  for (std::size_t i = 1; i < v.size(); ++i) {
    vanishes &= least_step * std::abs(v[i]) <= std::abs(v[i - 1]);
    rises &= std::abs(v[i]) >= std::abs(v[i - 1]);
    slows &= i == 1 || least_step * std::abs(v[i] - v[i - 1]) <= std::abs(v[i - 1] - v[i - 2]);
    largest = std::max(largest, std::abs(v[i]));
  }
  if (vanishes) return Behaviour::vanishes;
  if (far_below * std::abs(v.back()) < largest) return Behaviour::falls;
  return slows ? Behaviour::settles : rises ? Behaviour::grows : Behaviour::wanders;
}

/// Half a unit of the last printed digit, and no less than double's own rounding.
double rounding_of(const Number& number) {
  return std::abs(number.value) * std::max(number.last_digit / 2.0, 1e-15);
}

double share_off(const Number& printed, double computed, double rounding) {
  // Rounding explains no larger share, or a column with one digit would agree with anything.
  constexpr double largest_excuse = 0.05;
  const double size = std::abs(printed.value),
               off = std::abs(size - computed) / size -
                     std::min((rounding_of(printed) + rounding) / size, largest_excuse);
  return std::isnan(off) ? INFINITY : std::max(off, 0.0);
}

/// Whether each error is the distance from its row's reference, over `unit` times that reference
/// unless `unit` is 0. Errors that rounding could hide show nothing.
bool holds_distances(const std::vector<Number>& errors, const std::vector<Number>& values,
                     const std::vector<std::size_t>& rows, double unit,
                     const std::function<Number(std::size_t)>& reference_of) {
  constexpr double clear_of_rounding = 4;
  const auto is_finite = [](const Number& number) { return number.kind == Number::finite; };
  int telling = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Number &error = errors[rows[i]], &value = values[rows[i]], reference = reference_of(i);
    if (!is_finite(error) || !is_finite(value) || !is_finite(reference)) continue;
    const double scale = unit == 0 ? 1 : unit * std::abs(reference.value),
                 distance = scale * std::abs(error.value),
                 slack =
                     2 * (scale * rounding_of(error) + rounding_of(value) + rounding_of(reference));
    if (!(std::abs(std::abs(value.value - reference.value) - distance) <= slack)) return false;
    telling += int{distance > clear_of_rounding * slack};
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

ColumnProfile::ColumnProfile(const GridColumn& given)
    : column(&given), meaning(meaning_of(given.name)) {
  for (const Number& number : given.numbers) {
    texts += number.kind == Number::text ? 1 : 0;
    blanks += number.kind == Number::blank ? 1 : 0;
    if (number.kind == Number::not_finite) ++not_finite;
    if (number.kind != Number::finite) continue;
    values.push_back(number.value);
    written_whole &= number.whole;
    integers &= number.value == std::floor(number.value);
  }
  // A "mesh size" of 16x16 counts cells.
  if (meaning == Meaning::spacing && given.numbers.back().factors > 1) meaning = Meaning::cells;
  if (values.empty()) return;
  low = std::ranges::min(values);
  high = std::ranges::max(values);
  for (std::size_t i = 1; i < values.size(); ++i) {
    repeats += values[i] == values[i - 1] ? 1 : 0;
    counts_up &= values[i] == values[i - 1] + 1 || values[i] == values[0];
  }
  counts_up &= integers && high > low;
  // A data frame may have its meshes as its index.
  if (lower_case(given.name) == "index" && !counts_up) meaning = Meaning::unknown;
  // "2nd order" may head the errors of a method of that order, and "strain rate" those of a field.
  if (meaning == Meaning::order && is_full() && low > 0 && low < 0.1 && high > 3 * low) {
    meaning = Meaning::error;
  }
}

bool ColumnProfile::has_few_values() const {
  return 2 * std::set(values.begin(), values.end()).size() <=
         column->numbers.size() + (blanks > 0 ? 1 : 0);
}

bool ColumnProfile::may_hold_rates() const {
  const Number& first = column->numbers[0];
  return !values.empty() &&
         (meaning == Meaning::order ||
          (meaning == Meaning::unknown && !is_count() &&
           (first.kind != Number::finite || first.value == 0 || looks_like_orders())));
}

Behaviour behaviour_of(const GridColumn& column, const Sequences& sequences) {
  Behaviour likeliest = Behaviour::stays;
  for (const std::vector<std::size_t>& rows : sequences) {
    std::vector<double> values;
    for (const std::size_t row : rows) {
      if (column.numbers[row].kind == Number::not_finite) return Behaviour::fails;
      if (column.numbers[row].kind == Number::finite) values.push_back(column.numbers[row].value);
    }
    if (!values.empty() && (values.size() > 1 || rows.size() == 1)) {
      likeliest = std::min(likeliest, rows.size() > 1 ? behaviour_along(values) : Behaviour::falls);
    }
  }
  return likeliest;
}

double power_between(const ColumnProfile& a, const ColumnProfile& b) {
  if (!a.is_full() || !b.is_full() || !(a.low > 0 && b.low > 0 && b.high > b.low)) return 0;
  const auto [least, largest] = std::ranges::minmax_element(b.values);
  return std::log(a.values[largest - b.values.begin()] / a.values[least - b.values.begin()]) /
         std::log(b.high / b.low);
}

bool is_spacing_for(const ColumnProfile& column, const ColumnProfile& mesh) {
  const double found = power_between(column, mesh);
  const double power = found > 0 ? 1 : -1 / std::round(-1 / found);
  if (!(std::abs(power) > 0.3 && std::abs(found / power - 1) < 0.02) ||
      (found > 0) == mesh.integers) {
    return false;
  }
  // An error of first order is such a multiple too, to three digits or so, but not a round one.
  const auto has_constant = [&](double unit) {
    const auto constant_in = [&](std::size_t row) {
      return column.values[row] / std::pow(mesh.values[row], power) / unit;
    };
    const double round = plain_number(fmt::format("{:.1e}", constant_in(0))).value_or(0);
    bool is_exact = true;
    float finest_digit = 1;
    for (std::size_t row = 0; row < mesh.values.size(); ++row) {
      const float digit = column.column->numbers[row].last_digit;
      const double off = std::abs(constant_in(row) / round - 1);
      if (!(off <= 0.51 * digit + (mesh.integers ? 1e-12 : 1e-4))) return false;
      is_exact &= off < 1e-9;
      finest_digit = std::min(finest_digit, digit);
    }
    return is_exact || finest_digit < 5e-4 || std::abs(std::log(round)) < 1e-9;
  };
  return std::ranges::any_of(
      std::array{1.0, std::numbers::pi, 2 * std::numbers::pi, std::numbers::sqrt2}, has_constant);
}

bool is_distance(const GridColumn& errors, const GridColumn& values, const GridColumn* exact,
                 const Sequences& sequences) {
  const auto &e = errors.numbers, &v = values.numbers;
  const auto holds_in = [&](const std::vector<std::size_t>& rows, double unit) {
    const auto holds = [&](const std::function<Number(std::size_t)>& reference_of) {
      return holds_distances(e, v, rows, unit, reference_of);
    };
    const auto has_limit = [&](double sign) {
      const Number limit = implied_limit(e[rows.back()], v[rows.back()], unit, sign);
      // An error that stalls differs from its sibling by a number too, but by a small one.
      const bool is_value =
          unit != 0 || std::abs(limit.value) > 10 * std::abs(e[rows[rows.size() / 2]].value);
      return rows.size() > 2 && is_value && holds([&](std::size_t) { return limit; });
    };
    if (exact != nullptr) return holds([&](std::size_t i) { return exact->numbers[rows[i]]; });
    return has_limit(1) || has_limit(-1) ||
           holds([&](std::size_t i) { return i == 0 ? Number() : v[rows[i - 1]]; });
  };
  return !sequences.empty() && std::ranges::any_of(std::array{0.0, 1.0, 0.01}, [&](double unit) {
    return std::ranges::all_of(sequences, [&](const auto& rows) { return holds_in(rows, unit); });
  });
}

double Meshes::h_of(double value) const {
  const double side = std::pow(value, 1.0 / dimension);
  const double h[] = {value, 1 / side, 1 / (side - 1), 1 / std::max(value, 0.5),
                      std::pow(ratio, -value)};
  return h[kind];
}

double PrintedRate::misfit_as_order(double multiple) const {
  const double scale = multiple / refinement;
  return share_off(printed, std::abs(scale * fall), std::abs(scale) * rounding);
}

double PrintedRate::misfit_as_ratio() const {
  const double ratio = std::exp(std::abs(printed.value) > 1 ? std::abs(fall) : -std::abs(fall));
  return share_off(printed, ratio, rounding * ratio);
}

std::vector<PrintedRate> printed_rates(const Grid& grid, std::size_t rates, std::size_t errors,
                                       const Meshes& meshes, const Sequences& sequences) {
  constexpr std::size_t most_steps = 200;  // so many show a relation, however long the table
  const auto &printed = grid.columns[rates].numbers, &e = grid.columns[errors].numbers;
  const auto h_in = [&](std::size_t row) {
    return meshes.h_of(grid.columns[meshes.resolution.value_or(0)].numbers[row].value);
  };
  // A rate stands on the later of its rows, unless the last row has none.
  const bool stands_first =
      printed.back().kind != Number::finite && printed[0].kind == Number::finite;
  std::vector<PrintedRate> all;
  for (const std::vector<std::size_t>& rows : sequences) {
    for (std::size_t i = 1; i < rows.size() && all.size() < most_steps; ++i) {
      const std::size_t a = rows[i - 1], b = rows[i],
                        row = stands_first ? std::min(a, b) : std::max(a, b);
      const double fall = std::log(std::abs(e[a].value / e[b].value));
      if (printed[row].kind == Number::finite && printed[row].value != 0 && std::isfinite(fall)) {
        all.push_back({row, printed[row], fall, (e[a].last_digit + e[b].last_digit) / 2.0,
                       std::log(meshes.resolution ? h_in(a) / h_in(b) : meshes.ratio)});
      }
    }
  }
  return all;
}

double median_misfit(const std::vector<PrintedRate>& rates,
                     const std::function<double(const PrintedRate&)>& misfit) {
  std::vector<double> shares(rates.size());
  std::ranges::transform(rates, shares.begin(), misfit);
  std::ranges::sort(shares);
  return shares.empty() ? INFINITY : shares[shares.size() / 2];
}

}  // namespace convstudy::study
