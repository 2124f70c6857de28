#include "study/orders/column.hpp"

#include <algorithm>
#include <cmath>

#include "study/orders/judge.hpp"
#include "study/orders/richardson.hpp"

namespace convstudy::study {
namespace {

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
