// Merges saved results: the shards of a sweep, or further levels and series.
#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "reports/common/records.hpp"
#include "study/common/text.hpp"
#include "study/input/keys.hpp"
#include "study/orders/series.hpp"
#include "study/outside/outside.hpp"
#include "study/saved/saved.hpp"
#include "study/sweep/sweep.hpp"

namespace convstudy::study {
namespace {

void require_compatible(const Results& results, const Results& other) {
  if (results.kind != other.kind ||
      (results.kind != ResultKind::study && results.kind != ResultKind::paper)) {
    refuse(
        "only studies, or tables of the paper, can be merged with each other; report it by itself");
  }
  if (results.kind == ResultKind::study &&
      !(results.concordance.empty() && other.concordance.empty())) {
    refuse("a study that was compared with a table cannot be merged; report it by itself");
  }
  const Json ours = parse_json(results.settings), theirs = parse_json(other.settings);
  const bool shards = results.shard_count > 0 && other.shard_count > 0;
  for (const std::string& key : differing_keys(ours, theirs)) {
    // Where something else is refined, the mesh is part of the problem.
    const std::string refines = results.series.empty() ? "" : results.series[0].refines;
    const bool refine_alike = other.series.empty() || other.series[0].refines == refines;
    const bool is_swept =
        key == "k" ||
        (refine_alike && (refines.empty() ? key == "cells" : key == "dt" || key == "refine")) ||
        key == "flux" || key == "parameters" || key == "settle";
    const bool in_both = ours.contains(key) && theirs.contains(key);
    if (key == "timeout" ||
        (results.kind == ResultKind::paper ? !in_both : is_swept && in_both && !shards)) {
      continue;
    }
    refuse(
        "its setting \"{}\" differs from that of the files before it, so it is another study; "
        "report it by itself",
        key);
  }
  if (shards && results.shard_count != other.shard_count) {
    refuse("it is a shard of {}, and the files before it are shards of {}; give those of one sweep",
           other.shard_count, results.shard_count);
  }
}

bool agree(const Level& a, const Level& b) {
  Results before, after;
  before.series.emplace_back().levels = {a};
  after.series.emplace_back().levels = {b};
  return diff(before, after, {1e-4}).changes.empty();
}

void merge_levels(Series& series, const Series& other) {
  for (const Level& level : other.levels) {
    const auto place = std::ranges::lower_bound(series.levels, reports::fineness_of(level), {},
                                                reports::fineness_of);
    if (place == series.levels.end() ||
        reports::fineness_of(*place) != reports::fineness_of(level)) {
      series.levels.insert(place, level);
    } else if (place->status != "ok") {
      *place = level;
    } else if (level.status == "ok" && !agree(*place, level)) {
      refuse(
          "its run {} ({}) disagrees with the same run in an earlier file; compare them with "
          "convstudy diff",
          reports::name_of(series, level), describe(series));
    }
  }
}

/// In the order of a whole sweep: as the runs give them, and then those that no run has.
void merge_columns(Series& series, const Series& other) {
  std::vector<Orders> known = std::exchange(series.orders, {});
  known.insert(known.end(), other.orders.begin(), other.orders.end());
  const auto add = [&](const std::string& variable, const std::string& norm) {
    const Orders* column = reports::find_norm(known, variable, norm);
    if (column != nullptr && reports::find_norm(series.orders, variable, norm) == nullptr) {
      series.orders.push_back(*column);
    }
  };
  for (const Level& level : series.levels) {
    for (const Error& error : level.errors) add(error.variable, error.norm);
  }
  for (const Orders& column : known) {
    // A shard without runs lists a name as the study file spells it.
    const auto same = [&](const Orders& printed) {
      return printed.variable == column.variable &&
             lower_case(printed.norm) == lower_case(column.norm);
    };
    if (std::ranges::none_of(series.orders, same)) add(column.variable, column.norm);
  }
}

void merge_series(std::vector<Series>& all, const std::vector<Series>& others) {
  const auto key_of = [](const Series& series) {
    return std::tuple(series.table, series.k, series.theta, series.lambda,
                      reports::variations_of(series));
  };
  std::map<decltype(key_of(all[0])), std::size_t> places;
  for (std::size_t i = 0; i < all.size(); ++i) places[key_of(all[i])] = i;
  for (const Series& other : others) {
    const auto place = places.find(key_of(other));
    if (place == places.end()) {
      all.push_back(other);
      continue;
    }
    Series& series = all[place->second];
    merge_levels(series, other);
    merge_columns(series, other);
    assess(series);
  }
  std::ranges::stable_sort(all, {},
                           [](const Series& series) { return std::pair(series.table, series.k); });
}

void merge_paper(Results& results, const Results& other) {
  for (const PaperTable& table : other.tables) {
    if (is_in(table.table, results.tables, &PaperTable::table)) continue;
    results.tables.push_back(table);
    std::ranges::copy_if(other.concordance, std::back_inserter(results.concordance),
                         [&](const Concordance& entry) { return entry.table == table.table; });
  }
  std::ranges::stable_sort(results.tables, {}, &PaperTable::table);
  std::ranges::stable_sort(results.concordance, {}, &Concordance::table);
  if (results.histories.empty()) results.histories = other.histories;
}

template <class Value>
void unite(std::vector<Value>& values, const std::vector<Value>& others) {
  values.insert(values.end(), others.begin(), others.end());
  sort_distinct(values);
}

/// Adds to the lists of some settings what only the lists of `other` have.
void unite_lists(Json& into, const Json& other) {
  if (into.is_object() && other.is_object()) {
    for (const auto& member : other.items()) {
      if (!into.contains(member.key())) into[member.key()] = member.value();
      unite_lists(into[member.key()], member.value());
    }
  } else if (into.is_array() && other.is_array() && into != other) {
    std::set<Json> present(into.begin(), into.end());
    for (const Json& item : other) {
      if (present.insert(item).second) into.push_back(item);
    }
    if (std::ranges::all_of(present, &Json::is_number)) into = present;
  }
}

}  // namespace

void merge_into(Results& results, Results other) {
  remove_largest_errors(results);
  remove_largest_errors(other);
  require_compatible(results, other);
  std::vector<Series> both = results.series;
  both.insert(both.end(), other.series.begin(), other.series.end());
  if (const std::optional<std::string> file = changed_input(both)) {
    const auto name = [](const Results& part) {
      return part.shard_count > 0
                 ? fmt::format("shard {}/{}", fmt::join(part.shards, ", "), part.shard_count)
                 : "a study";
    };
    refuse("it is {} that ran with another {} than {} before it; run the stale ones again",
           name(other), quote(*file), name(results));
  }
  merge_series(results.series, other.series);
  merge_paper(results, other);
  for (const Picture& picture : other.pictures) add_picture(results, picture);
  unite(results.warnings, other.warnings);
  unite(results.shards, other.shards);
  const bool covered =
      results.settings == other.settings && (results.shard_count == 0 || other.shard_count == 0);
  results.shard_count = std::max(results.shard_count, other.shard_count);
  if (covered || missing_shards(results).empty()) {
    results.shard_count = 0;
    results.shards.clear();
  }
  Json settings = parse_json(results.settings);
  unite_lists(settings, parse_json(other.settings));
  results.settings = dump_json_line(settings);
  if (!is_in(other.command, split(results.command, '\n'))) {
    results.command += '\n' + other.command;
  }
}

void complete_merge(Results& results) {
  remove_largest_errors(results);
  for (Series& series : results.series) {
    if (series.levels.empty() || !series.levels[0].printed_h) continue;
    adopt_printed_h(series);
    assess(series);
  }
  add_suspicions(results);
  add_largest_errors(results);
}

std::vector<int> missing_shards(const Results& results) {
  const std::set<int> present(results.shards.begin(), results.shards.end());
  std::vector<int> missing;
  for (int shard = 1; shard <= results.shard_count; ++shard) {
    if (!present.contains(shard)) missing.push_back(shard);
  }
  return missing;
}

}  // namespace convstudy::study
