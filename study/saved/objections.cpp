#include "study/saved/saved.hpp"

#include <convstudy/study.hpp>

#include "reports/json/json.hpp"
#include "study/against/against.hpp"
#include "study/orders/series.hpp"
#include "study/paper/paper.hpp"

namespace convstudy {

std::vector<std::string> study::check_of(const Results& results) {
  std::vector<std::string> all;
  if (results.kind == ResultKind::paper) {
    std::ranges::move(reference_failures(results), std::back_inserter(all));
  } else if (!results.concordance.empty()) {
    std::ranges::move(mismatches(results), std::back_inserter(all));
    // A printed table may well end before its orders settle, so only the user's criteria count.
    const reports::Json settings = reports::parse_json(results.settings);
    if (settings.contains("expected") || settings.contains("at_most")) {
      std::ranges::move(check_failures(results), std::back_inserter(all));
    }
  } else if (results.kind == ResultKind::study || results.kind == ResultKind::orders) {
    std::ranges::move(check_failures(results), std::back_inserter(all));
  }
  const bool only_worse =
      !results.changes.empty() && reports::parse_json(results.settings).contains("worse");
  for (const Change& change : results.changes) {
    if (change.worse || !only_worse) all.push_back(change.where + " " + change.change);
  }
  return all;
}

std::vector<std::string> study::failures_of(const Results& results) {
  std::vector<std::string> all = run_failures(results);
  std::ranges::move(check_of(results), std::back_inserter(all));
  return all;
}

std::vector<std::string> objections(const Results& results) {
  std::vector<std::string> all = study::failures_of(results);
  if (results.shard_count > 0) {
    all.emplace_back("it is only part of a sweep; merge the shards with: convstudy report");
  }
  return all;
}

bool passes(const Results& results) { return objections(results).empty(); }

}  // namespace convstudy
