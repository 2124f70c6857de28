#include <algorithm>
#include <cmath>
#include <set>

#include "study/common/text.hpp"
#include "study/table/evidence/evidence.hpp"

namespace convstudy::study {
namespace {

/// Even an error of order 1/2 falls by more than this when h shrinks by a fifth.
constexpr double least_step = 1.1;
/// A timing or a mesh's quality scatters by less than this factor.
constexpr double far_below = 3;

Behaviour behaviour_along(const std::vector<double>& v) {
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

/// Columns that belong together stand no farther apart.
constexpr std::size_t farthest = 24;
/// Ratios of errors are the same on any meshes. So they count as this misfit, which is worse than
/// that of orders that agree.
constexpr double misfit_of_ratios = 2 * largest_misfit / 3;

}  // namespace

ColumnProfile::ColumnProfile(const GridColumn& column) : meaning(meaning_of(column.name)) {
  for (const Number& number : column.numbers) {
    texts += number.kind == Number::text ? 1 : 0;
    blanks += number.kind == Number::blank ? 1 : 0;
    if (number.kind == Number::not_finite) ++not_finite;
    if (number.kind != Number::finite) continue;
    values.push_back(number.value);
    written_whole &= number.whole;
    integers &= number.value == std::floor(number.value);
  }
  // A "mesh size" of 16x16 counts cells.
  if (meaning == Meaning::spacing && column.numbers.back().factors > 1) meaning = Meaning::cells;
  if (values.empty()) return;
  const auto [smallest, largest] = std::ranges::minmax(values);
  low = smallest;
  high = largest;
  for (std::size_t i = 1; i < values.size(); ++i) {
    repeats += values[i] == values[i - 1] ? 1 : 0;
    counts_up &= values[i] == values[i - 1] + 1 || values[i] == values[0];
  }
  counts_up &= integers && high > low;
}

bool ColumnProfile::has_few_values() const {
  const std::size_t rows = values.size() + texts + blanks + not_finite;
  return 2 * std::set(values.begin(), values.end()).size() <= rows + (blanks > 0 ? 1 : 0);
}

bool is_field(const std::vector<ColumnProfile>& profiles, std::size_t column) {
  const auto cells = std::ranges::find(profiles, Meaning::cells, &ColumnProfile::meaning);
  const ColumnProfile& h = profiles[column];
  return h.meaning == Meaning::spacing && cells != profiles.end() && cells->varies() &&
         cells->low > 0 && h.low > 0 &&
         std::log(h.high / h.low) > 1.3 * std::log(cells->high / cells->low);
}

Behaviour behaviour_of(const GridColumn& column, const Sequences& sequences) {
  Behaviour likeliest = Behaviour::stays;
  for (const std::vector<std::size_t>& rows : sequences) {
    std::vector<double> values;
    for (const std::size_t row : rows) {
      if (column.numbers[row].kind == Number::not_finite) return Behaviour::fails;
      if (column.numbers[row].kind == Number::finite) values.push_back(column.numbers[row].value);
    }
    if (values.size() > 1) likeliest = std::min(likeliest, behaviour_along(values));
  }
  return likeliest;
}

const char* words_for(Behaviour behaviour) {
  constexpr const char* words[] = {
      "is not finite", "falls", "falls, then stops", "tends to a limit other than 0",
      "does not fall", "grows", "is constant"};
  return words[static_cast<int>(behaviour)];
}

double ColumnEvidence::misfit_of_rates() const {
  double sum = 0, count = 0;
  for (std::size_t rates = 0; rates < std::min(profiles.size(), farthest); ++rates) {
    if (!looks_like_rates(rates)) continue;
    double best = 2 * largest_misfit;
    bool are_both = false;
    // Rates usually follow their errors, so of two neighbours the earlier is the nearer.
    const auto apart = [&](std::size_t c) {
      return c < rates ? 2 * (rates - c) - 1 : 2 * (c - rates);
    };
    constexpr std::size_t nowhere = 4 * farthest;
    std::size_t to_ratios = nowhere, to_orders = nowhere;
    for (const std::size_t errors : neighbours_of(rates)) {
      if (looks_like_rates(errors) || !may_be_errors(errors)) continue;
      const double misfit = relations.misfit(rates, errors, meshes);
      const bool fit_as_ratios = relations.misfit_as_ratios(rates, errors) < largest_misfit &&
                                 behaviour(errors) <= Behaviour::falls;
      if (fit_as_ratios) to_ratios = std::min(to_ratios, apart(errors));
      if (misfit >= best) continue;
      best = misfit;
      are_both = fit_as_ratios;
      to_orders = apart(errors);
    }
    // The ratios of one column may by chance be the orders of a farther one.
    if (to_ratios < to_orders) best = misfit_of_ratios;
    if (to_ratios != nowhere) best = std::min(best, misfit_of_ratios);
    // A ratio of 2 is also the order 2 on meshes that refine by the root of 2.
    sum += are_both ? largest_misfit : best;
    ++count;
  }
  return count == 0 ? 1 : sum / count;
}

double ColumnEvidence::mean_refinement() const {
  const std::vector<std::size_t>& rows = relations.sequences[0];
  const std::vector<Number>& sizes = relations.grid.columns[meshes.resolution.value_or(0)].numbers;
  return std::pow(meshes.h_of(sizes[rows[0]].value) / meshes.h_of(sizes[rows.back()].value),
                  1 / static_cast<double>(rows.size() - 1));
}

std::vector<std::size_t> ColumnEvidence::neighbours_of(std::size_t c) const {
  std::vector<std::size_t> near;
  for (std::size_t other = c - std::min(c, farthest);
       other < std::min(c + farthest, profiles.size()); ++other) {
    if (other != c && other != meshes.resolution && !profiles[other].values.empty()) {
      near.push_back(other);
    }
  }
  return near;
}

bool ColumnEvidence::is_label(std::size_t c) const {
  const ColumnProfile& profile = profiles[c];
  if (profile.blanks == relations.grid.rows.size()) return false;
  if (!profile.is_numeric()) {
    return profile.meaning != Meaning::order &&
           (profile.meaning != Meaning::error || profile.values.empty());
  }
  const bool few_values = profile.has_few_values();
  const bool leads = c < meshes.resolution.value_or(profiles.size() - 1);
  if (profile.meaning == Meaning::parameter) {
    // A setting is typed with few digits, and an error named T or k is computed with many.
    const bool is_round = plain_number(fmt::format("{:.2e}", profile.high)) == profile.high;
    return few_values &&
           (leads || profile.integers || (is_round && relations.grid.columns[c].name != "p"));
  }
  return few_values && leads &&
         (profile.meaning == Meaning::unknown || profile.meaning == Meaning::order) &&
         (profile.written_whole || meshes.resolution);
}

bool ColumnEvidence::is_count(std::size_t c) const {
  const ColumnProfile& profile = profiles[c];
  return profile.counts_up ||
         (profile.written_whole && profile.not_finite == 0 && profile.high > 0);
}

bool ColumnEvidence::looks_like_rates(std::size_t c) const {
  const Number& first = relations.grid.columns[c].numbers[0];
  return c != meshes.resolution && !profiles[c].values.empty() &&
         (profiles[c].meaning == Meaning::order ||
          (profiles[c].meaning == Meaning::unknown &&
           (first.kind != Number::finite || first.value == 0) && !is_count(c)));
}

bool ColumnEvidence::may_be_errors(std::size_t c) const {
  const Meaning meaning = profiles[c].meaning;
  return meaning == Meaning::error || is_field(profiles, c) ||
         (meaning > Meaning::index && !is_count(c) && !is_in(c, labels));
}

bool ColumnEvidence::derives_from(std::size_t c, std::size_t source) const {
  return relations.derives_from(c, source, meshes, profiles[c].meaning == Meaning::error);
}

std::optional<std::size_t> ColumnEvidence::error_of(std::size_t values) const {
  const std::vector<std::size_t> near = neighbours_of(values);
  for (const std::size_t errors : near) {
    if (!may_be_errors(errors) || profiles[errors].meaning == Meaning::order ||
        (profiles[errors].meaning != Meaning::error && behaviour(errors) > Behaviour::falls)) {
      continue;
    }
    const auto is_exact = [&](std::size_t other) {
      return other != errors && (relations.is_distance(errors, values, other) ||
                                 relations.is_distance(errors, other, values));
    };
    if (relations.is_distance(errors, values, std::nullopt) ||
        std::ranges::any_of(near, is_exact)) {
      return errors;
    }
  }
  return std::nullopt;
}

bool ColumnEvidence::is_confirmed(std::size_t c) const {
  return std::ranges::any_of(neighbours_of(c), [&](std::size_t other) {
    return (looks_like_rates(other) && relations.misfit(other, c, meshes) < largest_misfit) ||
           (!looks_like_rates(other) && behaviour(other) > Behaviour::falls &&
            error_of(other) == c);
  });
}

Behaviour ColumnEvidence::behaviour(std::size_t c) const {
  return behaviour_of(relations.grid.columns[c], relations.sequences);
}

}  // namespace convstudy::study
