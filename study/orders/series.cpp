#include "study/orders/series.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "reports/common/records.hpp"
#include "reports/json/json.hpp"
#include "study/common/text.hpp"
#include "study/orders/judge.hpp"
#include "study/orders/laws.hpp"

namespace convstudy::study {
namespace {

using reports::find_norm;

/// From one random mesh to the next, an error's constant changes by up to this share.
constexpr double scatter_of_random_meshes = 0.5;

Sample sample_of(const Series& series, const Level& level, const Orders& column) {
  const Error* error = find_norm(level.errors, column.variable, column.norm);
  const double h =
      series.refine_as == "degree" ? level.refined.value_or(0) : reports::spacing_of(level);
  if (level.status != "ok") return {h, NAN, Sample::failed};
  if (error == nullptr || error->no_reference) return {h, NAN, Sample::unresolved};
  if (!error->value) return {h, NAN, Sample::undefined};
  if (!std::isfinite(*error->value)) return {h, NAN, Sample::failed};
  if (series.quantity || (column.quantity && error->resolved)) return {h, *error->value};
  if (error->exact) return {h, 0, Sample::exact};
  const double size = std::abs(*error->value);
  if (size == 0) return {h, 0, Sample::unresolved};
  return {
      h, size, error->resolved ? Sample::resolved : Sample::unresolved,
      error->uncertainty.value_or(0) / size +
          (column.judged_by_fit && reports::is_built_in(series) ? scatter_of_random_meshes : 0)};
}

/// Replaces a cause that was guessed from the errors by one that the runs themselves show.
void explain_by_the_runs(const Series& series, Orders& column) {
  constexpr Verdict doubtful[] = {Verdict::not_settled, Verdict::too_low, Verdict::erratic,
                                  Verdict::stalled, Verdict::not_converging};
  if (!is_in(column.verdict, doubtful)) return;
  const Level& finest = series.levels.back();
  const Error* error = find_norm(finest.errors, column.variable, column.norm);
  if (error != nullptr && !error->where.empty() && column.verdict != Verdict::not_settled) {
    column.cause += (column.cause.empty() ? "" : " ") + error->where;
  }
  if (!series.refines.empty()) return;
  if (series.layer && *series.layer < finest.h) {
    if (column.expected) column.verdict = Verdict::not_settled;
    column.cause = fmt::format(
        "The solution has a layer about {:.0e} wide, far thinner than the finest h, {:.1e}; its "
        "order shows only from about {:.0e} cells on.",
        *series.layer, finest.h, finest.cells * finest.h / *series.layer);
  }
  for (std::size_t i = std::max<std::size_t>(series.levels.size(), 3) - 2;
       i < series.levels.size() && column.basis == "time"; ++i) {
    const Level &coarse = series.levels[i - 1], &fine = series.levels[i];
    const double power =
        std::log(coarse.dt.value_or(1) / fine.dt.value_or(1)) / std::log(coarse.h / fine.h);
    if (std::abs(power - series.step_power.value_or(1)) * series.time_order.value_or(0) <
        settled_within) {
      continue;
    }
    column.cause = fmt::format(
        "The number of steps is rounded up, to {} and then {}, so dt does not shrink as its rule "
        "does; give --last-step shorten, or a rule that divides the final time.",
        coarse.steps.value_or(0), fine.steps.value_or(0));
  }
}

LevelOrders assess_column(const Series& series, Orders& column) {
  Samples samples;
  for (const Level& level : series.levels) samples.push_back(sample_of(series, level, column));
  const bool is_quantity = series.quantity || column.quantity;
  if (is_quantity) column.richardson = finest_richardson(samples);
  const Law law = is_quantity                    ? Law::to_a_limit
                  : series.refine_as == "degree" ? Law::exponential
                                                 : Law::power;
  const bool is_built_in = reports::is_built_in(series);
  const bool is_in_h = series.refines.empty() && series.order_in.empty() && !series.levels.empty();
  const LevelOrders orders =
      judge(samples, column, law,
            {is_built_in ? series.time_order.has_value() : !series.is_steady, is_built_in,
             !is_in_h      ? 0
             : is_built_in ? series.levels[0].h * series.levels[0].cells
                           : 1});
  explain_by_the_runs(series, column);
  return orders;
}

std::string uniform_parameter(const Results& results) {
  const reports::Json name =
      reports::parse_json(results.settings).value("uniform_in", reports::Json());
  return name.is_string() ? name.get<std::string>() : "";
}

/// Keeps the levels that both series have, and on each the larger of their errors.
void take_larger_errors(Series& largest, const Series& other) {
  const auto same_level = [&](const Level& level) {
    return std::ranges::find(other.levels, reports::fineness_of(level), reports::fineness_of);
  };
  std::erase_if(largest.levels,
                [&](const Level& level) { return same_level(level) == other.levels.end(); });
  std::erase_if(largest.orders, [](const Orders& column) { return column.quantity; });
  for (Level& level : largest.levels) {
    const Level& beside = *same_level(level);
    if (beside.status != "ok") level = beside;
    if (level.message.empty()) level.message = beside.message;
    std::erase_if(level.errors, [&](const Error& error) {
      return find_norm(largest.orders, error.variable, error.norm) == nullptr;
    });
    for (Error& error : level.errors) {
      const Error* found = find_norm(beside.errors, error.variable, error.norm);
      Error smaller = found != nullptr ? *found : Error{error.variable, error.norm};
      const auto size = [](const Error& one) {
        return one.value && !std::isnan(*one.value) ? std::abs(*one.value) : INFINITY;
      };
      if (size(smaller) > size(error)) std::swap(error, smaller);
      // An unresolved error may be the larger one after all.
      error.resolved &=
          smaller.resolved || size(smaller) + smaller.uncertainty.value_or(0) < size(error);
      error.exact &= smaller.exact;
    }
  }
  for (Orders& column : largest.orders) {
    const Orders* beside = find_norm(other.orders, column.variable, column.norm);
    if (beside != nullptr) column.expected = std::min(column.expected, beside->expected);
  }
  if (other.layer && !(largest.layer && largest.layer < other.layer)) largest.layer = other.layer;
}

/// Calls visit(name, assessment) for each column of a study or a table.
template <class Visit>
void for_each_column(const Results& results, Visit visit) {
  for (const Series& series : results.series) {
    if (series.levels.empty()) continue;
    const std::string prefix = prefix_for(series);
    for (const Orders& orders : series.orders) {
      visit(fmt::format("{}{} {}", prefix, orders.variable, orders.norm), orders);
    }
  }
  for (const TableColumn& column : results.columns) {
    visit(describe(column), column);
  }
}

}  // namespace

void assess(Series& series) {
  for (Orders& column : series.orders) {
    const LevelOrders orders = assess_column(series, column);
    for (std::size_t i = 0; i < orders.size(); ++i) {
      for (Error& error : series.levels[i].errors) {
        if (error.norm == column.norm && error.variable == column.variable) error.order = orders[i];
      }
    }
  }
  add_remarks(series);
}

void add_largest_errors(Results& results) {
  const std::string name = uniform_parameter(results);
  std::vector<Series> largest;
  for (Series series :
       name.empty() || results.shard_count > 0 ? std::vector<Series>() : results.series) {
    for (auto& [parameter, value] : series.parameters) {
      value = parameter == name ? reports::over_all_values : value;
    }
    const auto known = std::ranges::find(largest, describe(series),
                                         [](const Series& one) { return describe(one); });
    if (known == largest.end()) {
      largest.push_back(std::move(series));
    } else {
      take_larger_errors(*known, series);
    }
  }
  for (Series& series : largest) {
    assess(series);
    results.series.push_back(std::move(series));
  }
  std::ranges::stable_sort(results.series, {},
                           [](const Series& one) { return std::pair(one.table, one.k); });
}

void remove_largest_errors(Results& results) {
  const std::pair<std::string, std::string> mark{uniform_parameter(results),
                                                 reports::over_all_values};
  std::erase_if(results.series,
                [&](const Series& series) { return is_in(mark, series.parameters); });
}

double smallest_error(const Series& series) {
  double smallest = std::numeric_limits<double>::infinity();
  for (const Level& level : series.levels) {
    for (const Error& error : level.errors) {
      if (error.value > 0.0) smallest = std::min(smallest, *error.value);
    }
  }
  return smallest;
}

bool is_still_moving(const Series& series) {
  if (series.refine_as == "degree") return false;
  const std::size_t n = series.levels.size();
  const bool any_expected = std::ranges::any_of(
      series.orders, [](const Orders& column) { return column.expected.has_value(); });
  return std::ranges::any_of(series.orders, [&](const Orders& column) {
    if ((any_expected && !column.expected) || column.verdict == Verdict::failed ||
        sample_of(series, series.levels[n - 1], column).state != Sample::resolved ||
        sample_of(series, series.levels[n - 1], column).error < column.floor) {
      return false;
    }
    if (column.verdict == Verdict::not_settled) return true;
    const auto order_at = [&](std::size_t level) {
      const Error* error = find_norm(series.levels[level].errors, column.variable, column.norm);
      return error != nullptr ? error->order : std::nullopt;
    };
    const std::optional<double> last = order_at(n - 1),
                                before = n > 1 ? order_at(n - 2) : std::nullopt;
    return !last || !before || std::abs(*last - *before) > settled_within;
  });
}

std::string describe(const Series& series) {
  std::vector<std::string> parts;
  if (series.table) parts.push_back(fmt::format("Table {}", *series.table));
  if (series.k) parts.push_back(fmt::format("k = {}", *series.k));
  if (series.theta && series.lambda &&
      (series.scheme.empty() || series.theta != 1 || series.lambda != 1)) {
    parts.push_back(fmt::format("flux {}:{}", *series.theta, *series.lambda));
  }
  for (const auto& [name, value] : reports::variations_of(series)) {
    parts.push_back(fmt::format("{} = {}", name, value));
  }
  return joined(parts);
}

std::string prefix_for(const Series& series) {
  const std::string text = describe(series);
  return text.empty() ? text : text + ", ";
}

std::string describe(const History& history) {
  if (!history.scheme.empty()) {
    return fmt::format("k = {}, {}, N = {}", history.k, history.scheme, history.cells);
  }
  return fmt::format("k = {}, flux {}:{}, N = {}", history.k, history.theta, history.lambda,
                     history.cells);
}

std::string describe(const TableColumn& column) {
  return column.block.empty() ? column.name : column.block + ", " + column.name;
}

std::optional<std::string> changed_input(const std::vector<Series>& all) {
  std::map<std::string, std::string> digests;
  for (const Series& series : all) {
    for (const Level& level : series.levels) {
      for (const auto& [name, digest] : level.inputs) {
        if (digest.starts_with(written_by_the_run) || digest == changed_during_the_run) continue;
        if (digests.try_emplace(name, digest).first->second != digest) return name;
      }
    }
  }
  return std::nullopt;
}

std::vector<std::string> check_failures(const Results& results) {
  std::vector<std::string> failures = results.unjudged;
  bool any_defined = false;
  for_each_column(results, [&](const std::string& name, const Assessment& column) {
    const Verdict verdict = column.verdict;
    const bool is_judged = column.expected || column.exponential;
    any_defined |= ((is_judged || column.at_most) && verdict != Verdict::undefined) ||
                   (column.floor && verdict == Verdict::exact);
    const bool fine =
        verdict == Verdict::pass || verdict == Verdict::exact || verdict == Verdict::undefined;
    const bool always_fails = verdict == Verdict::failed || verdict == Verdict::too_large ||
                              (column.at_most && verdict == Verdict::unresolved);
    if (fine || (!is_judged && !always_fails)) {
      return;
    }
    std::string line = fmt::format("{}: {}", name, reports::words_for(verdict).label);
    if (column.expected && column.observed) {
      line += fmt::format(" (observed {:.2f}, expected {:g})", *column.observed, *column.expected);
    }
    failures.push_back(column.cause.empty() ? line : line + ". " + column.cause);
  });
  if (const std::optional<std::string> file = changed_input(results.series)) {
    failures.push_back(fmt::format("'{}' changed between the runs; run them again", *file));
  }
  if (failures.empty() && !any_defined) {
    failures.emplace_back(
        "no column has both a value and an expected order, so nothing was checked");
  }
  return failures;
}

std::vector<std::string> run_failures(const Results& results) {
  std::vector<std::string> failures;
  std::set<std::string> quoted;
  for (const Series& series : results.series) {
    const std::string prefix = prefix_for(series);
    for (const Level& level : series.levels) {
      if (level.status == "ok") continue;
      // The lines after the first quote the solver, which often fails alike on every mesh.
      std::string message = level.message;
      const std::size_t end = message.find('\n');
      if (end != std::string::npos && !quoted.insert(message.substr(end)).second) {
        message.replace(end, std::string::npos, " the same as above");
      }
      failures.push_back(fmt::format("{}{}: {}", prefix, reports::name_of(series, level), message));
    }
  }
  for (const History& history : results.histories) {
    if (history.status == "ok") continue;
    failures.push_back(fmt::format("{}: {}", describe(history), history.message));
  }
  return failures;
}

}  // namespace convstudy::study
