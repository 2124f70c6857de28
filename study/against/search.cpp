#include "study/against/against.hpp"

#include <deque>
#include <set>

#include "study/against/trials.hpp"
#include "study/input/values.hpp"
#include "study/sweep/prepare.hpp"
#include "study/sweep/sweep.hpp"

namespace convstudy::study {
namespace {

/// A table counts as explained only if the expected number of chance matches is below this.
constexpr double most_chance = 0.01;
/// Another convention changes the first error of a column by about its own size. Given that one,
/// the later errors vary only by this share, since they have the same order.
constexpr double spread_of_later_rows = 0.2;
/// Each setting that leaves its default must reduce the misfit by this much, which is that of two
/// values that are 1.4 units off.
constexpr double cost_of_a_departure = 2;
/// Without a match, so many of the nearest trials go on to the second mesh, and so many further.
constexpr std::size_t nearest_at_first = 24, nearest_later = 6;
/// Trials that still match go on in batches of this size, the simplest first.
constexpr std::size_t batch = 4;

/// Every choice of one value for exactly `count` of the keys from `first` on.
std::vector<Conventions> departures(const std::vector<Conventions>& keys, std::size_t count,
                                    std::size_t first = 0) {
  std::vector<Conventions> all(count == 0 ? 1 : 0);
  for (std::size_t key = first; count > 0 && key < keys.size(); ++key) {
    for (const Convention& value : keys[key]) {
      for (Conventions& rest : departures(keys, count - 1, key + 1)) {
        rest.insert(rest.begin(), value);
        all.push_back(std::move(rest));
      }
    }
  }
  return all;
}

/// The number of keys in which two choices differ.
std::size_t distance(const Conventions& a, const Conventions& b) {
  std::set<std::string> keys;
  for (const Conventions* side : {&a, &b}) {
    for (const Convention& one : *side) {
      if (std::ranges::count(a, one) != std::ranges::count(b, one)) keys.insert(one.key);
    }
  }
  return keys.size();
}

std::string as_json_text(const Conventions& conventions) {
  Json object = Json::object();
  for (const auto& [key, value] : conventions) {
    object[key] = value == "true" ? Json(true) : Json(value);
  }
  return dump_json_line(object);
}

class Searcher {
 public:
  Searcher(const Study& study, const Study& prepared, const std::vector<PrintedError>& table,
           const Execution& execution)
      : trials_(prepared, table, execution),
        keys_(ways_to_solve(study, prepared, trials_.problem())) {}

  /// The best conventions, and then those that also match every value.
  std::vector<Conventions> search() {
    for (std::size_t count = 0; count <= keys_.size() && matches().empty(); ++count) {
      try_first_row(departures(keys_, count));
      while (matches().empty() && complete_matching(batch)) {
      }
    }
    if (matches().empty()) return {nearest()};
    std::vector<Conventions> neighbours;
    const Conventions best = ranked(matches())[0].first->conventions;
    for (const std::size_t count : {best.size(), best.size() + 1}) {
      std::ranges::copy_if(
          departures(keys_, count), std::back_inserter(neighbours), [&](const Conventions& other) {
            return distance(best, other) == 1 && !is_in(other, all_, &SolveTrial::conventions);
          });
    }
    try_first_row(neighbours);
    complete_matching(all_.size());
    std::vector<Conventions> found;
    for (const auto& [trial, fit] : ranked(matches())) {
      found.push_back(trials_.conventions_of(*trial, *fit));
    }
    return found;
  }

  [[nodiscard]] int tried() const { return tried_; }
  /// Tries that give the same digits count once toward a chance match.
  [[nodiscard]] double distinct_tries() const { return static_cast<double>(outcomes_.size()); }

 private:
  using Choice = std::pair<SolveTrial*, const MeasureTrial*>;

  void try_first_row(const std::vector<Conventions>& choices) {
    std::vector<SolveTrial*> started;
    for (const Conventions& conventions : choices) {
      if (SolveTrial& trial = all_.emplace_back(trials_.start(conventions)); !trial.fits.empty()) {
        started.push_back(&trial);
      }
    }
    trials_.advance(started);
    for (const SolveTrial* trial : started) {
      tried_ += static_cast<int>(trial->fits.size());
      for (const MeasureTrial& fit : trial->fits) outcomes_.insert(fit.outcome);
    }
  }

  [[nodiscard]] bool is_complete(const SolveTrial& trial) const {
    return trial.rows == trials_.rows();
  }

  /// Takes up to so many trials as far as they match. Returns whether there were any.
  bool complete_matching(std::size_t most) {
    std::vector<SolveTrial*> going;
    for (SolveTrial& trial : all_) {
      if (going.size() < most && trial.still_matches() && !is_complete(trial)) {
        going.push_back(&trial);
      }
    }
    const bool any = !going.empty();
    while (!going.empty()) {
      trials_.advance(going);
      std::erase_if(going, [&](const SolveTrial* trial) {
        return is_complete(*trial) || !trial->still_matches();
      });
    }
    return any;
  }

  [[nodiscard]] std::vector<Choice> matches() {
    std::vector<Choice> found;
    for (SolveTrial& trial : all_) {
      for (const MeasureTrial& fit : trial.fits) {
        if (is_complete(trial) && is_a_match(fit.worst)) found.emplace_back(&trial, &fit);
      }
    }
    return found;
  }

  /// The best first. Trials that have seen fewer meshes are judged as if the rest went alike.
  [[nodiscard]] std::vector<Choice> ranked(std::vector<Choice> choices) const {
    std::ranges::stable_sort(choices, {}, [&](const Choice& choice) {
      const auto& [trial, fit] = choice;
      const std::size_t count =
          trial->conventions.size() + (fit->rule > 0 ? 1 : 0) + (fit->scaling > 0 ? 1 : 0);
      return fit->misfit * static_cast<double>(trials_.rows()) / static_cast<double>(trial->rows) +
             cost_of_a_departure * static_cast<double>(count);
    });
    return choices;
  }

  Conventions nearest() {
    std::vector<SolveTrial*> kept;
    for (SolveTrial& trial : all_) kept.push_back(&trial);
    for (std::size_t most = nearest_at_first;; most = nearest_later) {
      std::vector<Choice> choices;
      for (SolveTrial* trial : std::exchange(kept, {})) {
        for (const MeasureTrial& fit : trial->fits) choices.emplace_back(trial, &fit);
      }
      if (choices.empty()) return {};
      choices = ranked(std::move(choices));
      std::vector<SolveTrial*> going;
      for (const auto& [trial, fit] : choices) {
        if (kept.size() == most || is_in(trial, kept)) continue;
        kept.push_back(trial);
        if (!is_complete(*trial)) going.push_back(trial);
      }
      if (going.empty()) {
        // What is still this far off is nearer only by chance.
        return choices[0].second->is_near()
                   ? trials_.conventions_of(*choices[0].first, *choices[0].second)
                   : Conventions();
      }
      trials_.advance(going);
    }
  }

  Trials trials_;
  std::vector<Conventions> keys_;
  std::deque<SolveTrial> all_;
  std::set<std::size_t> outcomes_;
  int tried_ = 0;
};

/// The probability that one try matches every value of an unrelated table.
double chance_of_a_match(const Results& results, const std::vector<PrintedError>& table) {
  double chance = 1;
  std::set<std::string> norms;
  for (const PrintedError& value : table) {
    const Error* error = computed_for(results, value.entry);
    const double unit = std::max(value.unit, error == nullptr ? 0 : error->uncertainty.value_or(0));
    const double spread = norms.insert(value.entry.norm).second ? 1 : spread_of_later_rows;
    chance *= std::min(1.0, 2 * unit / (spread * value.entry.published));
  }
  return chance;
}

}  // namespace

Results run_against(const Study& study, const PrintedTable& table, const Execution& execution) {
  const Study prepared = prepare(study);
  std::optional<Searcher> searcher;
  const std::vector<Conventions> found =
      study.search ? searcher.emplace(study, prepared, table.values, execution).search()
                   : std::vector<Conventions>(1);
  Results results =
      sweep(study.search ? prepare(with_conventions(study, found[0])) : prepared, execution);
  add_concordance(results, table.values);
  for (const std::string& warning : table.warnings) {
    results.warnings.push_back("the table: " + warning);
  }
  if (!table.left_out.empty()) results.notes.push_back(table.left_out);
  if (!searcher) return results;
  Search& search = results.search.emplace(Search{searcher->tried(), as_json_text(found[0])});
  search.chance_matches = searcher->distinct_tries() * chance_of_a_match(results, table.values);
  search.explained = mismatches(results).empty() && search.chance_matches < most_chance;
  constexpr std::size_t most_listed = 100;
  search.equal_fits = static_cast<int>(found.size()) - 1;
  std::vector<Conventions> others(found.begin() + 1, found.end());
  std::ranges::stable_sort(others, {},
                           [&](const Conventions& other) { return distance(found[0], other); });
  others.resize(std::min(others.size(), most_listed));
  for (const Conventions& other : others) search.alternatives.push_back({as_json_text(other)});
  return results;
}

}  // namespace convstudy::study
