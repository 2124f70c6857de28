#include "study/orders/column.hpp"

#include <algorithm>
#include <cmath>

#include "study/orders/exponential.hpp"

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

}  // namespace

std::vector<std::string> assess_errors(TableColumn& column, Refined refined) {
  std::vector<Sample> samples;
  for (const double value : column.values) {
    samples.push_back({column.h[samples.size()], std::abs(value),
                       std::isnan(value) ? Sample::failed
                       : value == 0      ? Sample::exact
                                         : Sample::resolved});
  }
  column.orders = assess(samples, column);
  if (column.judged_by_fit && column.expected && column.verdict == Verdict::pass &&
      column.fitted < *column.expected - order_tolerance(*column.expected)) {
    column.verdict = Verdict::too_low;
  }
  std::vector<std::string> doubts;
  if (refined == Refined::degree || (refined == Refined::count && keep_growing(column.orders))) {
    TableColumn as_rates = column;
    for (std::size_t i = 0; i < samples.size(); ++i) samples[i].h = column.resolutions[i];
    as_rates.orders = assess_exponential(samples, as_rates);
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
