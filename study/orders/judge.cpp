#include "study/orders/judge.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "study/orders/laws.hpp"

namespace convstudy::study {
namespace {

void mark_round_off(Samples& samples, double floor) {
  for (Sample& sample : samples) {
    const bool has_value = sample.state == Sample::resolved || sample.state == Sample::exact ||
                           (sample.state == Sample::unresolved && sample.error > 0);
    if (has_value && sample.error * (1 + sample.uncertainty) < floor) {
      sample.state = Sample::below_floor;
    }
  }
}

/// The verdict that the states of the samples alone decide, if they do.
std::optional<Finding> finding_of_states(const Samples& samples, Law law) {
  const auto count = [&](Sample::State state) {
    return std::ranges::count(samples, state, &Sample::state);
  };
  if (count(Sample::failed) > 0) {
    return Finding{Verdict::failed, "A run failed or gave no finite value; see its level."};
  }
  if (samples.empty()) return Finding{Verdict::unresolved, "There is no level yet."};
  if (count(Sample::undefined) == std::ssize(samples)) return Finding{Verdict::undefined};
  if (count(Sample::exact) + count(Sample::below_floor) + count(Sample::undefined) ==
      std::ssize(samples)) {
    return Finding{Verdict::exact};
  }
  const Sample::State finest = samples.back().state;
  if (finest == Sample::exact && count(Sample::resolved) > 0 && law == Law::power) {
    return Finding{Verdict::stalled,
                   "The finest error is printed as 0, which hides its size; print more "
                   "digits, or give floor."};
  }
  if (finest == Sample::unresolved || finest == Sample::undefined) {
    return Finding{Verdict::unresolved, "The finest level has no value to trust."};
  }
  if (const int fewest = law == Law::to_a_limit ? 3 : 2; count(Sample::resolved) < fewest) {
    return Finding{Verdict::unresolved,
                   fmt::format("An order needs {} levels {}; add meshes.", fewest,
                               count(Sample::below_floor) > 0 ? "above the floor" : "to trust")};
  }
  const auto both_resolved = [](const Sample& a, const Sample& b) {
    return a.state == Sample::resolved && b.state == Sample::resolved;
  };
  if (law == Law::power && std::ranges::adjacent_find(samples, both_resolved) == samples.end()) {
    return Finding{Verdict::unresolved,
                   "No two neighbouring levels give an order, since between them an error is 0 or "
                   "not to be trusted."};
  }
  return std::nullopt;
}

/// An order says nothing of the error's size, so a ceiling overrules a pass.
void apply_ceiling(const Sample& finest, Assessment& assessment) {
  const bool is_good =
      assessment.verdict == Verdict::pass || assessment.verdict == Verdict::converging;
  if (!assessment.at_most || finest.error <= *assessment.at_most ||
      finest.state != Sample::resolved || (!is_good && assessment.expected)) {
    return;
  }
  assessment.verdict = Verdict::too_large;
  assessment.cause = fmt::format("The finest error, {:.3g}, is above the ceiling of {:g}.",
                                 finest.error, *assessment.at_most);
}

/// As they do for an exponential, up to round-off.
bool keep_growing(const LevelOrders& orders) {
  constexpr double least_growth = 1.1, unusual_order = 10;
  std::size_t last = 1;
  while (last + 1 < orders.size() && orders[last] > 0.0 &&
         orders[last + 1] > least_growth * orders[last].value_or(0)) {
    ++last;
  }
  return last >= 3 && orders[last] > unusual_order;
}

/// Half of the last digit. A value such as 1e-2 may have lost its zeros, so none counts as much
/// rougher than the finest of its column, nor as rougher than two digits can be.
double rounding_of(double last_digit, const std::vector<double>& of_column) {
  constexpr double span_of_a_format = 10, two_digits = 0.1;
  return std::min({last_digit, span_of_a_format * std::ranges::min(of_column), two_digits}) / 2;
}

}  // namespace

LevelOrders judge(Samples samples, Assessment& assessment, Law law, const SolverTraits& traits) {
  assessment.observed = assessment.fitted = assessment.rate = std::nullopt;
  assessment.left_out.clear();
  if (assessment.floor && law != Law::to_a_limit) mark_round_off(samples, *assessment.floor);
  LevelOrders orders(samples.size());
  constexpr std::array follow{follow_power_law, follow_exponential, follow_quantity};
  const Finding of_values = follow[static_cast<int>(law)](samples, assessment, orders, traits);
  const Finding finding = finding_of_states(samples, law).value_or(of_values);
  assessment.verdict = finding.verdict;
  assessment.cause = finding.cause;
  if (!samples.empty() && law != Law::to_a_limit) apply_ceiling(samples.back(), assessment);
  return orders;
}

std::vector<std::string> assess_quantity(TableColumn& column) {
  Samples samples;
  for (const double value : column.values) {
    samples.push_back(
        {column.h[samples.size()], value, std::isnan(value) ? Sample::failed : Sample::resolved});
  }
  column.orders = judge(samples, column, Law::to_a_limit);
  column.richardson = finest_richardson(samples);
  return doubts_about(column, column.richardson.value_or(Richardson()), column.h);
}

std::vector<std::string> assess_errors(TableColumn& column, Refined refined,
                                       const std::vector<double>& last_digits) {
  Samples samples;
  for (std::size_t i = 0; i < column.values.size(); ++i) {
    const double value = column.values[i];
    samples.push_back({column.h[i], std::abs(value),
                       std::isnan(value) ? Sample::failed
                       : value == 0      ? Sample::exact
                                         : Sample::resolved,
                       rounding_of(last_digits[i], last_digits)});
  }
  column.orders = judge(samples, column);
  std::vector<std::string> doubts;
  if (!column.floor && std::ranges::count(column.values, 0.0) == std::ssize(samples)) {
    doubts.emplace_back(all_zero);
  }
  if (refined == Refined::degree || (refined == Refined::count && keep_growing(column.orders))) {
    TableColumn as_rates = column;
    for (std::size_t i = 0; i < samples.size(); ++i) samples[i].h = column.resolutions[i];
    as_rates.orders = judge(samples, as_rates, Law::exponential);
    if (refined == Refined::degree || (!column.expected && as_rates.verdict == Verdict::pass)) {
      column = std::move(as_rates);
      return doubts;
    }
    doubts.emplace_back(
        "has orders that keep growing; if it converges exponentially, give --degree");
  }
  if (std::ranges::any_of(column.values, [](double value) { return value < 0; })) {
    doubts.emplace_back(
        "has negative values, so their sizes were used; if it converges to a limit other than 0, "
        "give --quantity");
  }
  if (!column.left_out.empty() && column.left_out[0] == 0 && samples[0].state == Sample::resolved) {
    doubts.emplace_back(
        "has a first level that is far from the asymptotic range; it stays out of the fit");
  }
  if (column.verdict == Verdict::stalled) {
    doubts.emplace_back("reaches a floor, such as round-off; those levels stay out of the fit");
  }
  return doubts;
}

}  // namespace convstudy::study
