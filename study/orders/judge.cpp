#include "study/orders/judge.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "study/orders/cause.hpp"
#include "study/orders/exponential.hpp"
#include "study/orders/power_law.hpp"
#include "study/orders/richardson.hpp"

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

}  // namespace

LevelOrders judge(Samples samples, Assessment& assessment, Law law, const Circumstances& known) {
  assessment.observed = assessment.fitted = assessment.rate = std::nullopt;
  assessment.left_out.clear();
  if (assessment.floor && law != Law::to_a_limit) mark_round_off(samples, *assessment.floor);
  LevelOrders orders(samples.size());
  constexpr std::array follow{follow_power_law, follow_exponential, follow_quantity};
  const Finding of_values = follow[static_cast<int>(law)](samples, assessment, orders, known);
  const Finding finding = finding_of_states(samples, law).value_or(of_values);
  assessment.verdict = finding.verdict;
  assessment.cause = finding.cause;
  if (!samples.empty() && law != Law::to_a_limit) apply_ceiling(samples.back(), assessment);
  return orders;
}

}  // namespace convstudy::study
