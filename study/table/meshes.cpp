// Which column is the resolution, and in what sense.
#include <fmt/format.h>

#include <re2/re2.h>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "study/common/text.hpp"
#include "study/table/table.hpp"

namespace convstudy::study {
namespace {

/// Such as 5, 9, 17.
bool counts_both_ends(const std::vector<double>& v) {
  for (std::size_t i = 2; i < v.size(); ++i) {
    if ((v[i] - 1) * (v[i - 2] - 1) != (v[i - 1] - 1) * (v[i - 1] - 1)) return false;
  }
  return v.size() > 2 && std::ranges::min(v) > 1 && std::ranges::min(v) < 100;
}

/// Whole numbers, a steady ratio, or round numbers or their reciprocals.
bool looks_like_resolution(const ColumnProfile& profile) {
  const std::vector<double>& v = profile.values;
  if (!profile.varies() || profile.low <= 0 || profile.blanks > 0 ||
      2 * profile.repeats > v.size()) {
    return false;
  }
  if (profile.integers || v.size() < 2) return true;
  const auto is_reciprocal = [](double h) {
    return h <= 1.0 / 64 || std::abs(1 - h * std::round(1 / h)) < 0.005;
  };
  const auto is_short = [](const Number& number) { return number.last_digit > 0.011; };
  const double first_ratio = v[1] / v[0];
  return (profile.high > 1.0 / 64 && std::ranges::all_of(v, is_reciprocal)) ||
         std::ranges::all_of(profile.column->numbers, is_short) ||
         (v.size() > 2 && std::abs(v[2] / v[1] / first_ratio - 1) < 0.005) ||
         std::abs(std::abs(std::log2(first_ratio)) - 1) < 0.01;
}

/// Unlike a count of steps, or of the cells along one axis.
bool may_be_total(const ColumnProfile& profile) {
  const std::string word = lower_case(profile.column->name);
  return profile.meaning != Meaning::steps && !word.starts_with("1/") &&
         profile.column->numbers.back().factors == 1 &&
         !(word.starts_with('n') && word.size() <= 3 &&
           contains("xyz", word.substr(word.size() - 1)));
}

/// People choose counts with small factors, give or take an end. Mesh generators do not.
bool is_chosen_count(double count) {
  constexpr double of_small_factors = 0x1p20 * 81 * 15625 * 7;
  const auto divides = [&](double ends) { return std::fmod(of_small_factors, count + ends) == 0; };
  return count < 50 || std::fmod(count, 10) == 0 || divides(0) || divides(-1) || divides(1);
}

/// 2 or 3 if a power is about that, and else 0.
int dimension_near(double power) { return power > 1.7 && power < 3.1 ? power < 2.45 ? 2 : 3 : 0; }

class MeshChooser {
 public:
  MeshChooser(const Grid& grid, const Profiles& profiles, const TableOptions& options)
      : grid_(grid), profiles_(profiles), options_(options), names_(column_names(grid)) {
    rows_[0].resize(std::min<std::size_t>(grid.rows.size(), 200));
    std::iota(rows_[0].begin(), rows_[0].end(), 0);
  }

  /// The names decide, unless the printed rates follow from other meshes and not from those.
  Meshes choose() && {
    if (options_.ratio) return {.ratio = *options_.ratio};
    const std::optional<Meshes> given = given_meshes(), named = given ? given : named_meshes();
    is_given_ = given.has_value();
    if (named && named->kind == Meshes::degree) {
      const std::size_t c = named->resolution.value_or(0);
      const bool may_count = !is_given_ && !profiles_[c].counts_up;
      if (!may_count || misfit_of_rates(*named) > largest_misfit) return *named;
      ask("its printed rates follow if its degrees are counts", {{c, Meshes::cells}, *named});
    }
    if (named && !is_given_) ask_if_side_by_side(*named);
    // Other meshes must fit the rates better by this share.
    constexpr double least_gain = 0.005;
    std::optional<Meshes> best;
    double least = named ? misfit_of_rates(*named) : 1;
    const bool is_confirmed = least < largest_misfit;
    for (const Meshes& rival :
         least > least_gain && !options_.quantity ? rivals(named) : std::vector<Meshes>()) {
      const double misfit = misfit_of_rates(rival);
      if (misfit >= std::min(least - least_gain, largest_misfit)) continue;
      best = rival;
      least = misfit;
    }
    if (best) return by_rates(std::move(*best), named);
    if (named && named->is_guess && !is_confirmed && least < 1 &&
        is_in(Meaning::order, profiles_, &ColumnProfile::meaning)) {
      ask_openly("its printed rates follow from none of its columns as the resolution");
    }
    if (!named) {
      ask_openly(
          fmt::format("none of the columns ({}) is plainly the resolution", quote(joined(names_))));
    }
    Meshes meshes = is_confirmed || is_given_ ? *named : in_its_sense(*named);
    if (!is_confirmed) check_dimension(meshes);
    return meshes;
  }

 private:
  [[nodiscard]] Meshes meshes_by(std::size_t c, Meshes::Kind kind) const {
    const int factors = static_cast<unsigned char>(grid_.columns[c].numbers.back().factors);
    const bool counts = kind == Meshes::cells || kind == Meshes::points;
    return {c, kind, !counts ? 1 : factors > 1 ? factors : options_.dimension.value_or(1)};
  }

  [[nodiscard]] std::optional<Meshes> given_meshes() const {
    const std::string* const given[] = {&options_.h, &options_.cells, &options_.points,
                                        &options_.degree};
    for (int kind = 0; kind < 4; ++kind) {
      if (given[kind]->empty()) continue;
      const auto column = find_column(names_, *given[kind]);
      if (!column) {
        refuse("--{}: {}", resolution_options[kind], unknown_name("column", *given[kind], names_));
      }
      return meshes_by(*column, static_cast<Meshes::Kind>(kind));
    }
    return std::nullopt;
  }

  /// "Grid 1, 2, 3" only numbers the meshes, and so does any counter before a count.
  [[nodiscard]] bool is_counter(std::size_t c) const {
    const ColumnProfile& profile = profiles_[c];
    const bool is_weak = profile.meaning == Meaning::mesh || profile.meaning == Meaning::unknown;
    const bool is_before_a_count =
        c + 2 < profiles_.size() && profiles_[c + 1].written_whole && profiles_[c + 1].varies();
    return profile.counts_up && (profile.values.size() > 2 || profiles_.size() > 2) &&
           (profile.low < 1 || (is_weak && (profile.low == 1 || is_before_a_count)));
  }

  /// The column with the best name for it, or else the first one if it looks the part.
  [[nodiscard]] std::optional<std::size_t> resolution_column() const {
    std::optional<std::size_t> best;
    for (std::size_t c = 0; c < profiles_.size(); ++c) {
      if (is_resolution(profiles_[c].meaning) && profiles_[c].varies() && !is_counter(c) &&
          (!best || profiles_[c].meaning < profiles_[*best].meaning)) {
        best = c;
      }
    }
    for (std::size_t c = 0; !best && c + 1 < profiles_.size(); ++c) {
      const ColumnProfile& profile = profiles_[c];
      static const re2::RE2 date(R"(\d{4}-\d\d-\d\d|\d\d?-[A-Z][a-z]{2})");
      if (is_resolution(profile.meaning) &&
          re2::RE2::FullMatch(std::string(profile.column->texts[0]), date)) {
        refuse(
            "the column {} holds dates, as a spreadsheet makes of 1/8; type such a value as =1/8",
            quote(names_[c]));
      }
      // A degree comes before the meshes, and stays the same for several of them or alternates.
      const bool is_degree = profile.has_few_values() && c + 2 < profiles_.size() &&
                             (profile.repeats > 0 || profiles_[c + 1].written_whole);
      if (!profile.varies() || is_counter(c) || is_degree || profile.meaning < Meaning::error) {
        continue;
      }
      // Rates stand after errors, and not after a resolution.
      const bool may_be = profile.meaning == Meaning::unknown && looks_like_resolution(profile) &&
                          profiles_[c + 1].meaning != Meaning::order;
      return may_be ? std::optional(c) : std::nullopt;
    }
    return best;
  }

  /// A total of cells or unknowns tells no dimension. A width or a count per side beside it does.
  [[nodiscard]] std::size_t per_side(std::size_t total) const {
    for (std::size_t c = 0; c + 1 < profiles_.size(); ++c) {
      const ColumnProfile& other = profiles_[c];
      const double power = power_between(profiles_[total], other);
      const bool is_named = other.meaning == Meaning::mesh || other.meaning == Meaning::cells;
      const bool is_beside =
          other.meaning == Meaning::unknown && c <= total + 1 && !names_a_field(other.column->name);
      if (dimension_near(std::abs(power)) == 0 || is_counter(c) || (power > 0) != other.integers) {
        continue;
      }
      if (is_named ||
          (is_beside && (power > 0 ? c < total : is_spacing_for(other, profiles_[total])))) {
        return c;
      }
      if (is_beside && looks_like_resolution(other) && other.column->name.empty() &&
          misfit_of_rates(meshes_by(c, Meshes::cells)) == 1) {
        ask(fmt::format("either {} or {} may be the resolution", names_[total], names_[c]),
            {meshes_by(total, Meshes::cells),
             meshes_by(c, power > 0 ? Meshes::cells : Meshes::spacing)});
      }
    }
    return total;
  }

  /// A width that is rounded, as 1/160 is to 0.006, gives way to the count beside it.
  [[nodiscard]] std::size_t unrounded(std::size_t c) const {
    const auto n = std::ranges::find(profiles_, Meaning::cells, &ColumnProfile::meaning);
    if (n == profiles_.end() || !(std::fmod(n->high, n->low) == 0)) return c;
    const Number finest = std::ranges::min(grid_.columns[c].numbers, {}, &Number::value);
    const double off = std::abs(finest.value * n->high / (profiles_[c].high * n->low) - 1);
    return off > largest_misfit / 3 && off < finest.last_digit / 2 ? n - profiles_.begin() : c;
  }

  [[nodiscard]] std::optional<Meshes> named_meshes() const {
    std::optional<std::size_t> column = resolution_column();
    // A degree that rises from row to row is what is refined, though the unknowns grow with it.
    const Meaning first = column ? profiles_[*column].meaning : Meaning::unknown;
    for (std::size_t c = 0; c < profiles_.size(); ++c) {
      const std::vector<double>& v = profiles_[c].values;
      if (is_degree_name(names_[c]) && profiles_[c].integers && profiles_[c].is_full() &&
          std::ranges::adjacent_find(v, std::greater_equal{}) == v.end() &&
          (first == Meaning::unknown || (first == Meaning::unknowns && v.size() > 2))) {
        return meshes_by(c, Meshes::degree);
      }
    }
    if (!column) return std::nullopt;
    if (first == Meaning::spacing) column = unrounded(*column);
    if (profiles_[*column].integers && !options_.dimension) column = per_side(*column);
    const ColumnProfile& profile = profiles_[*column];
    const bool is_guess = profile.meaning == Meaning::mesh || profile.meaning == Meaning::unknown;
    const bool counts = is_guess ? profile.integers && (profile.low > 1 || profile.written_whole)
                                 : !is_length(profile.meaning);
    const bool has_ends = counts && counts_both_ends(profile.values),
               is_points = is_points_name(names_[*column]);
    Meshes meshes = meshes_by(*column, !counts                 ? Meshes::spacing
                                       : has_ends && is_points ? Meshes::points
                                                               : Meshes::cells);
    meshes.is_guess = is_guess;
    if (has_ends) {
      meshes.warnings.push_back(quote(names_[*column]) +
                                (is_points ? " counts points with both ends, so h = 1/(points - "
                                             "1); if not, name it with --cells"
                                           : " is one more than a steady sequence; if it counts "
                                             "points, name it with --points"));
    }
    return meshes;
  }

  /// A study in time may stand beside one in space, each with its own errors.
  void ask_if_side_by_side(const Meshes& first) const {
    std::vector<std::string> before, after;
    std::optional<std::size_t> second;
    for (std::size_t c = first.resolution.value_or(0) + 1; c < profiles_.size(); ++c) {
      const ColumnProfile& profile = profiles_[c];
      if (!second && !before.empty() && is_length(profile.meaning) && profile.varies() &&
          std::abs(std::abs(power_between(profile, profiles_[first.resolution.value_or(0)])) - 1) >
              0.1) {
        second = c;
      }
      if (profile.meaning >= Meaning::error && !profile.may_hold_rates() && !profile.is_count() &&
          profile.varies()) {
        (second ? after : before).push_back(option_for(grid_, c));
      }
    }
    if (!second || after.empty()) return;
    Question question("it may be two tables side by side", true);
    question.answers = {options_for(first, grid_), options_for({*second}, grid_)};
    question.answers[0].emplace_back("columns", joined(before, ","));
    question.answers[1].emplace_back("columns", joined(after, ","));
    throw question;
  }

  /// The mean misfit of the printed rates, each against the errors that it fits best; 1 if there
  /// are none. Ratios of errors are the same on any meshes, and so tell nothing.
  [[nodiscard]] double misfit_of_rates(const Meshes& meshes) const {
    // Rates usually follow their errors, so any other column starts with this misfit.
    constexpr double out_of_place = largest_misfit / 3;
    const std::size_t columns = std::min(profiles_.size(), farthest_columns);
    double sum = 0, count = 0;
    for (std::size_t rates = 0, before = 0; rates < columns; ++rates) {
      if (rates > 0 && profiles_[rates - 1].meaning != Meaning::order) before = rates - 1;
      if (!profiles_[rates].may_hold_rates() || rates == meshes.resolution) continue;
      double best = 2 * largest_misfit;
      bool are_ratios = false;
      for (std::size_t errors = 0; errors < columns; ++errors) {
        if (errors == rates || errors == meshes.resolution || profiles_[errors].is_count() ||
            is_resolution(profiles_[errors].meaning) ||
            profiles_[errors].meaning == Meaning::order) {
          continue;
        }
        const auto all = printed_rates(grid_, rates, errors, meshes, rows_);
        best =
            std::min(best, median_misfit(all, [&](const PrintedRate& rate) {
                             // Nothing else tells which way the levels run.
                             return meshes.kind == Meshes::level && rate.fall * rate.refinement < 0
                                        ? 1
                                        : rate.misfit_as_order();
                           }) + (errors == before ? 0 : out_of_place));
        are_ratios |=
            errors == before && median_misfit(all, &PrintedRate::misfit_as_ratio) < largest_misfit;
      }
      // A column that is not named for rates holds them only if it fits.
      if (are_ratios || (profiles_[rates].meaning != Meaning::order && best >= largest_misfit)) {
        continue;
      }
      sum += best;
      ++count;
    }
    return count == 0 ? 1 : sum / count;
  }

  /// The other columns, dimensions and ratios that the options and the names leave open.
  [[nodiscard]] std::vector<Meshes> rivals(const std::optional<Meshes>& named) const {
    const bool is_open = !named || named->is_guess;
    const Meaning meaning =
        is_open ? Meaning::unknown : profiles_[named->resolution.value_or(0)].meaning;
    const bool is_by_axis = named && named->dimension > 1 && !options_.dimension;
    std::vector<Meshes> all, levels;
    for (std::size_t c = 0; c < std::min(profiles_.size(), farthest_columns); ++c) {
      const ColumnProfile& profile = profiles_[c];
      const bool is_chosen = named && c == named->resolution;
      if (!profile.varies() || !profile.is_full() || (is_given_ && !is_chosen)) continue;
      const bool may_be = is_chosen || is_resolution(profile.meaning) ||
                          (is_open && profile.meaning == Meaning::unknown &&
                           c + 2 < profiles_.size() && profiles_[c + 1].meaning != Meaning::order);
      const bool is_width = is_length(profile.meaning) || !profile.integers;
      if (may_be && is_width && !is_given_ && profile.low > 0 &&
          (profile.meaning != Meaning::unknown ||
           (looks_like_resolution(profile) && !names_a_field(names_[c])))) {
        all.push_back({c});
      }
      // A printed h is not overruled by a count, nor is a mesh like 20x20.
      if (is_width || (!is_open && named->kind == Meshes::spacing) || is_by_axis) continue;
      if (profile.counts_up && !is_given_ && profile.meaning != Meaning::parameter &&
          (is_chosen || is_open || meaning == Meaning::unknowns)) {
        for (const double ratio : {2.0, 3.0, 4.0, 1.5, 10.0}) {
          levels.insert(levels.end(),
                        {{c, Meshes::level, 1, ratio}, {c, Meshes::level, 1, 1 / ratio}});
        }
      }
      for (int dimension = 1; may_be && dimension <= 3; ++dimension) {
        for (const Meshes::Kind kind : {Meshes::cells, Meshes::points}) {
          if (profile.low >= (kind == Meshes::points ? 2 : 1) &&
              (!is_given_ || kind == named->kind) &&
              (dimension == meshes_by(c, kind).dimension ||
               (!options_.dimension && may_be_total(profile)))) {
            all.push_back({c, kind, dimension});
          }
        }
      }
    }
    std::ranges::stable_sort(all, {}, &Meshes::dimension);
    all.insert(all.end(), levels.begin(), levels.end());
    return all;
  }

  [[nodiscard]] Meshes by_rates(Meshes best, const std::optional<Meshes>& named) const {
    // Meshes are seldom refined by less. Rates that need that may instead be wrong by a factor.
    constexpr double least_refinement = 1.45;
    const std::vector<double>& v = profiles_[best.resolution.value_or(0)].values;
    if (named && best.dimension > 1 && !options_.dimension &&
        std::abs(std::log(best.h_of(v[0]) / best.h_of(v[1]))) < std::log(least_refinement)) {
      ask("its printed rates follow only from a count in several dimensions", {*named, best});
    }
    best.follows_rates = true;
    return best;
  }

  /// 1 if every column of values converges on these meshes, -1 if each does so on the opposite
  /// ones, and else 0. The first three rows tell.
  [[nodiscard]] int trend(const Meshes& meshes) const {
    const std::vector<double>& sizes = profiles_[meshes.resolution.value_or(0)].values;
    if (sizes.size() < 2) return 0;
    const int sign = meshes.h_of(sizes[0]) > meshes.h_of(sizes[1]) ? 1 : -1;
    std::vector<int> trends;
    for (const ColumnProfile& profile : profiles_) {
      const std::vector<double>& v = profile.values;
      if (profile.meaning < Meaning::error || profile.is_count() || profile.may_hold_rates() ||
          &v == &sizes || v.size() < 2 || !profile.varies()) {
        continue;
      }
      const std::size_t last =
          v.size() > 2 && sizes.size() > 2 && (sizes[0] < sizes[1]) == (sizes[1] < sizes[2]) ? 2
                                                                                             : 1;
      // A value converges where its differences shrink.
      const bool is_value = last == 2 && (options_.quantity || profile.high < 1.5 * profile.low);
      const double change = is_value ? (v[1] - v[0]) / (v[2] - v[1]) : v[0] / v[last];
      add_once(trends, std::abs(change) > 1 ? sign : -sign);
    }
    return trends.size() == 1 ? trends[0] : 0;
  }

  /// Errors do not all grow as the mesh is refined, if the opposite sense makes them fall. But an
  /// unstable solver's do, so that sense is taken unasked only where the table itself suggests it.
  [[nodiscard]] Meshes in_its_sense(const Meshes& meshes) const {
    const std::size_t c = meshes.resolution.value_or(0);
    const ColumnProfile& profile = profiles_[c];
    const bool is_count = meshes.kind != Meshes::spacing;
    const bool is_size =
        profile.meaning == Meaning::mesh && contains(lower_case(names_[c]), "size");
    Meshes opposite = meshes_by(c, is_count ? Meshes::spacing : Meshes::cells);
    opposite.is_guess = true;
    if (is_count ? !meshes.is_guess : profile.low < 1) return meshes;
    const int found = trend(meshes);
    if (found >= 0) {
      return found == 0 && is_count && is_size && profile.low == 1 ? opposite : meshes;
    }
    const bool is_coarse_first =
        opposite.h_of(profile.values[0]) > opposite.h_of(profile.values[1]);
    if (meshes.is_guess && (is_coarse_first || (is_size && profile.low == 1))) return opposite;
    ask(fmt::format("all errors grow if {} is {}, and fall if it is {}", quote(names_[c]),
                    is_count ? "a count" : "a width", is_count ? "a width" : "a count"),
        {meshes, opposite});
  }

  /// A count that grows fourfold or eightfold, or that no user would choose, is likely a total.
  /// Only N is as often a count in one dimension.
  void check_dimension(Meshes& meshes) const {
    const std::size_t c = meshes.resolution.value_or(0);
    const std::vector<double>& v = profiles_[c].values;
    const bool is_total = meshes.kind != Meshes::spacing && may_be_total(profiles_[c]);
    if (!is_total || options_.dimension || v.size() < 2) return;
    const double growth = std::max(v.back() / v[v.size() - 2], v[v.size() - 2] / v.back());
    const int dimension = dimension_near(std::log2(growth));
    const bool is_generated = std::ranges::count_if(v, is_chosen_count) + 1 < std::ssize(v) &&
                              growth != std::floor(growth) && !counts_both_ends(v);
    if (dimension == 0 && !is_generated) return;
    const std::string fact =
        fmt::format("{} grows {:.2g} times from row to row", quote(names_[c]), growth);
    const bool may_be_1d =
        (names_[c].size() == 1 || meshes.is_guess || v.size() == 2) && growth == std::floor(growth);
    if (!is_given_ && !may_be_1d) {
      ask(fact + ", and nothing tells its dimension",
          {{c, meshes.kind, 2}, {c, meshes.kind, 3}, meshes});
    }
    meshes.warnings.push_back(fmt::format(
        "{}, and was read as a count in one dimension; if it is a total, give --dimension {}", fact,
        std::max(dimension, 2)));
  }

  [[noreturn]] void ask(const std::string& doubt, const std::vector<Meshes>& choices,
                        bool is_open = false) const {
    Question question(doubt, is_open);
    const Overrides::value_type in_1d{"dimension", "1"};
    for (const Meshes& meshes : choices) {
      Overrides& words = question.answers.emplace_back(options_for(meshes, grid_));
      if (meshes.dimension == 1 && choices[1].dimension > 1) words.push_back(in_1d);
    }
    throw question;
  }

  [[noreturn]] void ask_openly(const std::string& doubt) const {
    constexpr std::size_t most_columns = 3;
    std::vector<Meshes> choices;
    for (std::size_t c = 0; c + 1 < profiles_.size() && choices.size() < most_columns; ++c) {
      const ColumnProfile& profile = profiles_[c];
      if (profile.meaning != Meaning::error && profile.is_full() && !is_counter(c) &&
          (choices.empty() || profile.integers) && !profile.may_hold_rates() &&
          profiles_[c + 1].meaning != Meaning::order && profile.meaning != Meaning::index) {
        choices.push_back(meshes_by(c, profile.integers ? Meshes::cells : Meshes::spacing));
      }
    }
    choices.insert(choices.end(), {Meshes{.ratio = 2}, Meshes{.ratio = 0.5}});
    ask(doubt + "; name it, or give the factor by which each row divides h", choices, true);
  }

  const Grid& grid_;
  const Profiles& profiles_;
  const TableOptions& options_;
  std::vector<std::string> names_;
  Sequences rows_{1};  ///< As they are printed.
  bool is_given_ = false;
};

}  // namespace

Meshes choose_meshes(const Grid& grid, const Profiles& profiles, const TableOptions& options) {
  return MeshChooser(grid, profiles, options).choose();
}

Overrides options_for(const Meshes& meshes, const Grid& grid) {
  if (!meshes.resolution || meshes.kind == Meshes::level) {
    return {{"ratio", fmt::format("{}", meshes.ratio)}};
  }
  Overrides words{{resolution_options[meshes.kind], option_for(grid, *meshes.resolution)}};
  if (meshes.dimension > 1) words.emplace_back("dimension", std::to_string(meshes.dimension));
  return words;
}

}  // namespace convstudy::study
