#include "study/saved/saved.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <convstudy/reports.hpp>
#include <map>

#include "reports/common/records.hpp"
#include "study/common/files.hpp"
#include "study/input/keys.hpp"
#include "study/input/values.hpp"
#include "study/orders/laws.hpp"
#include "study/orders/series.hpp"

namespace convstudy::study {
namespace {

/// From the best to the worst.
int rank_of(Verdict verdict) {
  switch (verdict) {
    case Verdict::pass:
    case Verdict::exact:
    case Verdict::converging:
      return 0;
    case Verdict::not_settled:
      return 1;
    case Verdict::not_converging:
      return 3;
    case Verdict::failed:
      return 4;
    default:
      return 2;
  }
}

/// One thing that a result states: a number, or else a word.
struct Fact {
  std::string where;
  std::optional<double> number;
  double uncertainty;
  std::string word;
  /// Which way is worse. A word has a `rank` for that, and anything else is worse if it moves.
  enum Sense { either, larger, smaller } sense = either;
  int rank = 0;
  bool is_round_off = false, is_failure = false;

  [[nodiscard]] std::string shown() const {
    if (!number) return word;
    return fmt::format("{:.6e}{}{}", *number, word.empty() ? "" : " ", word);
  }
};

class Facts {
 public:
  Facts(const Results& results, const DiffOptions& options) : options_(options) {
    for (const Series& series : results.series) add_series(series);
    for (const Concordance& entry : results.concordance) {
      // It repeats a resolved error, whose uncertainty is at most this.
      add(fmt::format("concordance, Table {}, k = {}, N = {}, {} {}", entry.table, entry.k,
                      entry.cells, entry.variable, entry.norm),
          entry.computed, 1e-4 * entry.computed.value_or(0));
      all.back().sense = Fact::larger;
    }
    // A flux map's confirming run is filed under its best pair, whose last digits may move.
    if (results.kind != ResultKind::fluxmap) {
      for (const History& history : results.histories) add_history(history);
    }
    add_map(results.map);
    for (const TableColumn& column : results.columns) add_column(column);
  }

  std::vector<Fact> all;

 private:
  void add_word(std::string where, std::string_view word) {
    all.push_back({std::move(where), std::nullopt, 0, std::string(word)});
  }

  void add(std::string where, std::optional<double> number, double uncertainty = 0,
           bool resolved = true) {
    if (!number || !std::isfinite(*number)) {
      return add_word(std::move(where), number ? "NaN" : "undefined");
    }
    // The uncertainty of an unresolved value is only a rough size.
    all.push_back({std::move(where), number, (resolved ? 1 : 10) * uncertainty,
                   resolved ? "" : "(unresolved)"});
  }

  /// Makes the last fact an error of this name. Returns whether it is round-off.
  bool mark_error(const std::string& name, const std::string& variable,
                  std::optional<double> saved_floor = {}) {
    Fact& fact = all.back();
    fact.sense = Fact::larger;
    fact.is_round_off =
        fact.number &&
        std::abs(*fact.number) <
            entry_for(options_.floor, name, variable).value_or(saved_floor.value_or(0));
    return fact.is_round_off;
  }

  /// Round-off moves the order and the verdict of a column that ends in it.
  void add_assessment(const std::string& prefix, const Assessment& column, bool ends_in_round_off) {
    add_word(prefix + ", verdict", verdict_name(column.verdict));
    all.back().rank = rank_of(column.verdict);
    all.back().sense = Fact::larger;
    all.back().is_round_off = ends_in_round_off;
    if (!options_.worse || !column.observed) return;
    // An order above the expected one may sink to it.
    all.push_back({prefix + ", order",
                   std::min(*column.observed, column.expected.value_or(INFINITY)),
                   settled_within / 2, "", Fact::smaller, 0, ends_in_round_off});
  }

  void add_series(const Series& series) {
    const std::string prefix = prefix_for(series);
    std::map<const Orders*, bool> ends_in_round_off;
    for (const Level& level : series.levels) {
      const std::string place = prefix + reports::name_of(series, level);
      if (level.status != "ok") {
        add_word(place, level.status);
        all.back().is_failure = true;
      }
      for (const Error& error : level.errors) {
        add(fmt::format("{}, {} {}", place, error.variable, error.norm), error.value,
            error.uncertainty.value_or(0), error.resolved);
        const Orders* column = reports::find_norm(series.orders, error.variable, error.norm);
        ends_in_round_off[column] =
            !series.quantity && mark_error(error.norm, error.variable,
                                           column != nullptr ? column->floor : std::nullopt);
      }
    }
    for (const Orders& orders : series.orders) {
      add_assessment(fmt::format("{}{} {}", prefix, orders.variable, orders.norm), orders,
                     ends_in_round_off[&orders]);
    }
  }

  void add_history(const History& history) {
    const std::string prefix = describe(history);
    if (history.status != "ok") {
      add_word(prefix, history.status);
      all.back().is_failure = true;
    }
    add(prefix + ", growth rate", history.growth_rate);
    all.back().sense = Fact::larger;
    for (const Curve& curve : history.curves) {
      for (std::size_t i = 0; i < history.times.size(); ++i) {
        add(fmt::format("{}, t = {:.10g}, {} {}", prefix, history.times[i], curve.variable,
                        curve.norm),
            curve.values[i], curve.uncertainties[i], curve.resolved[i]);
        mark_error(curve.norm, curve.variable);
      }
    }
  }

  void add_map(const FluxMap& map) {
    for (const FluxPoint& point : map.points) {
      const std::string prefix =
          fmt::format("k = {}, N = {}, flux {}:{}, ", map.k, map.cells, point.theta, point.lambda);
      const double uncertainty = 1e-6 * point.growth_rate.value_or(0);
      add(prefix + "growth rate", point.growth_rate, uncertainty);
      add(prefix + "dissipative part", point.dissipative, uncertainty);
      add(prefix + "dispersive part", point.dispersive, uncertainty);
      add(prefix + "RK3 cfl", point.max_cfl);
      add_word(prefix + "stability", point.stable ? "stable" : "unstable");
    }
    if (!map.best) return;
    add("best theta", map.best->theta, 1e-6);
    add("best lambda", map.best->lambda, 1e-6);
    // At a zero, the rate left over depends on the last digit of the pair.
    add("best growth rate", map.best->growth_rate,
        1e-6 * map.classical.value_or(FluxPoint{}).growth_rate.value_or(0));
  }

  void add_column(const TableColumn& column) {
    const std::string prefix = describe(column);
    bool is_round_off = false;
    for (std::size_t i = 0; i < column.h.size(); ++i) {
      add(fmt::format("{}, h = {:.10g}", prefix, column.h[i]), column.values[i]);
      is_round_off = !column.richardson && mark_error(column.name, "", column.floor);
    }
    add_assessment(prefix, column, is_round_off);
  }

  const DiffOptions& options_;
};

std::optional<Change> compare(const Fact& before, const Fact& after, double tolerance) {
  Change change{"moved", before.where, before.shown(), after.shown()};
  if (before.is_round_off && after.is_round_off) return std::nullopt;
  if (!before.number || !after.number) {
    change.worse = before.number ||
                   (!after.number && (before.sense == Fact::either || after.rank > before.rank));
    return change.before == change.after ? std::nullopt : std::optional(change);
  }
  const double difference = *after.number - *before.number,
               size = std::max(std::abs(*before.number), std::abs(*after.number));
  if (std::abs(difference) <= tolerance * size + before.uncertainty + after.uncertainty) {
    return std::nullopt;
  }
  change.worse = before.sense == Fact::either ||
                 (before.sense == Fact::larger ? std::abs(*after.number) > std::abs(*before.number)
                                               : difference < 0);
  if (*before.number != 0) change.relative = difference / std::abs(*before.number);
  return change;
}

}  // namespace

Results diff(const Results& before, const Results& after, const DiffOptions& options) {
  const double tolerance = options.tolerance;
  Results results;
  results.kind = ResultKind::diff;
  results.name = after.name;
  results.version = program_version();
  Json settings{{"tolerance", tolerance}};
  if (!options.floor.empty()) settings["floor"] = options.floor;
  if (options.worse) settings["worse"] = true;
  results.settings = dump_json_line(settings);
  const Facts old_facts(before, options), new_facts(after, options);
  std::multimap<std::string_view, const Fact*> unmatched;
  for (const Fact& fact : new_facts.all) unmatched.emplace(fact.where, &fact);
  for (const Fact& fact : old_facts.all) {
    const auto match = unmatched.lower_bound(fact.where);
    if (match == unmatched.end() || match->first != fact.where) {
      results.changes.push_back({"vanished",
                                 fact.where,
                                 fact.shown(),
                                 "",
                                 {},
                                 !fact.is_failure && fact.sense != Fact::smaller});
      continue;
    }
    if (std::optional<Change> change = compare(fact, *match->second, tolerance)) {
      results.changes.push_back(std::move(*change));
    }
    unmatched.erase(match);
  }
  for (const Fact& fact : new_facts.all) {
    if (unmatched.contains(fact.where)) {
      results.changes.push_back({"appeared", fact.where, "", fact.shown(), {}, fact.is_failure});
    }
  }
  const auto count = [&](std::string_view kind) {
    return std::ranges::count(results.changes, kind, &Change::change);
  };
  results.notes.push_back(
      results.changes.empty()
          ? fmt::format(
                "No change: all {} values and verdicts agree within {:g} and their uncertainties.",
                old_facts.all.size(), tolerance)
          : fmt::format("Beyond {:g} and the uncertainties, {} moved, {} appeared and {} vanished.",
                        tolerance, count("moved"), count("appeared"), count("vanished")));
  for (Change& change : results.changes) change.worse &= options.worse;
  if (options.worse && !results.changes.empty()) {
    results.notes.push_back(fmt::format("Changes for the worse: {}.",
                                        std::ranges::count(results.changes, true, &Change::worse)));
  }
  const std::vector<std::string> keys =
      differing_keys(parse_json(before.settings), parse_json(after.settings));
  if (!keys.empty()) {
    results.notes.push_back(fmt::format("The settings differ in: {}.", fmt::join(keys, ", ")));
  }
  return results;
}

}  // namespace convstudy::study
