#include "study/table/evidence/evidence.hpp"

#include <algorithm>
#include <cmath>

#include "study/common/text.hpp"

namespace convstudy::study {
namespace {

class MeshFinder {
 public:
  MeshFinder(const Grid& grid, const std::vector<ColumnProfile>& profiles,
             const TableOptions& options)
      : grid_(grid), profiles_(profiles), options_(options), names_(column_names(grid)) {}

  Meshes found() && {
    if (options_.ratio) return {.ratio = *options_.ratio};
    find();
    return std::move(meshes_);
  }

 private:
  void find() {
    const std::pair<const std::string&, const char*> given[] = {{options_.h, "--h"},
                                                                {options_.cells, "--cells"},
                                                                {options_.points, "--points"},
                                                                {options_.degree, "--degree"}};
    for (int kind = 0; kind < 4; ++kind) {
      if (given[kind].first.empty()) continue;
      meshes_.kind = static_cast<Meshes::Kind>(kind);
      return set_dimension(
          meshes_.resolution.emplace(named(given[kind].first, given[kind].second)));
    }
    std::optional<std::size_t> best;
    for (std::size_t c = 0; c < profiles_.size(); ++c) {
      const ColumnProfile& profile = profiles_[c];
      // "Grid 1, 2, 3" only numbers the meshes.
      const bool is_index = profile.counts_up && profile.low <= 1 &&
                            (profile.meaning == Meaning::mesh || profile.low < 1) &&
                            profile.values.size() > 2;
      if (!is_resolution(profile.meaning) || !profile.varies() || is_index ||
          is_field(profiles_, c)) {
        continue;
      }
      if (!best || profile.meaning < profiles_[*best].meaning) best = c;
    }
    // A degree that rises from row to row is what is refined, though the unknowns grow with it.
    for (std::size_t c = 0;
         c < profiles_.size() && (!best || profiles_[*best].meaning == Meaning::unknowns); ++c) {
      const std::vector<double>& v = profiles_[c].values;
      if (is_degree_name(names_[c]) && profiles_[c].integers && v.size() == grid_.rows.size() &&
          std::ranges::adjacent_find(v, std::greater_equal{}) == v.end() &&
          (!best || v.size() > 2)) {
        meshes_.kind = Meshes::degree;
        meshes_.resolution = c;
        return;
      }
    }
    meshes_.resolution = best ? *best : guess_resolution();
    const ColumnProfile& profile = profiles_[*meshes_.resolution];
    const Meaning meaning = profile.meaning;
    meshes_.is_guess = meaning == Meaning::mesh || meaning == Meaning::unknown;
    const bool counts = meshes_.is_guess
                            ? profile.integers && (profile.low > 1 || profile.written_whole) &&
                                  !is_size_by_values(*meshes_.resolution)
                            : meaning != Meaning::spacing && meaning != Meaning::time_step;
    if (counts) meshes_.kind = Meshes::cells;
    if (counts && counts_both_ends(profile.values)) {
      const std::string& name = names_[*meshes_.resolution];
      if (is_points_name(name)) meshes_.kind = Meshes::points;
      meshes_.warnings.push_back(fmt::format(
          is_points_name(name) ? fmt::runtime("{} counts points with both ends, so h = 1/(points - "
                                              "1); if not, name it with --cells")
                               : fmt::runtime("{} is one more than a steady sequence; if it counts "
                                              "points, name it with --points"),
          quote(name)));
    }
    set_dimension(*meshes_.resolution);
  }

  [[nodiscard]] std::size_t named(const std::string& wanted, std::string_view option) const {
    const auto column = find_column(names_, wanted);
    if (!column) refuse("{}: {}", option, unknown_name("column", wanted, names_));
    return *column;
  }

  /// Such as 5, 9, 17.
  [[nodiscard]] static bool counts_both_ends(const std::vector<double>& v) {
    for (std::size_t i = 2; i < v.size(); ++i) {
      if ((v[i] - 1) * (v[i - 2] - 1) != (v[i - 1] - 1) * (v[i - 1] - 1)) return false;
    }
    return v.size() > 2 && std::ranges::min(v) > 1 && std::ranges::min(v) < 100;
  }

  /// Without a telling name: whole numbers, a steady ratio, or round numbers or their reciprocals.
  [[nodiscard]] static bool looks_like_resolution(const ColumnProfile& profile,
                                                  const GridColumn& column) {
    const std::vector<double>& v = profile.values;
    if (profile.low <= 0 || profile.blanks > 0 || 2 * profile.repeats > v.size()) return false;
    if (profile.integers) return true;
    const auto is_round = [](double x) {
      return std::abs(x - std::round(x)) < 0.005 * x && x < 1e5;
    };
    const bool reciprocals =
        std::ranges::all_of(v, [&](double h) { return h > 1.0 / 64 ? is_round(1 / h) : true; }) &&
        profile.high > 1.0 / 64;
    const bool few_digits =
        std::ranges::all_of(column.numbers, [](const Number& n) { return n.last_digit > 0.011; });
    const double first_ratio = v[1] / v[0];
    const bool steady = v.size() > 2 && std::abs(v[2] / v[1] - first_ratio) < 0.005 * first_ratio;
    return reciprocals || few_digits || steady ||
           std::abs(std::abs(std::log2(first_ratio)) - 1) < 0.01;
  }

  /// A "grid size" of 1, 2, 4 is a spacing if the last column converges toward the small end.
  [[nodiscard]] bool is_size_by_values(std::size_t column) const {
    const std::vector<double>&size = profiles_[column].values, &v = profiles_.back().values;
    if (profiles_[column].meaning != Meaning::mesh ||
        !contains(lower_case(names_[column]), "size")) {
      return false;
    }
    if (v.size() != size.size() || v.size() < 3) return profiles_[column].low == 1;
    return (std::abs(v[0] - v[1]) < std::abs(v[1] - v[2])) == (size[0] < size[1]);
  }

  [[nodiscard]] std::size_t guess_resolution() const {
    for (std::size_t c = 0; c < profiles_.size(); ++c) {
      const ColumnProfile& profile = profiles_[c];
      const bool is_index =
          profile.counts_up &&
          (profile.low <= 1 && (profile.values.size() > 2 || profiles_.size() > 2));
      // A degree comes before the meshes, and stays the same for several of them or alternates.
      const bool is_degree = profile.has_few_values() && c + 2 < profiles_.size() &&
                             (profile.repeats > 0 || profiles_[c + 1].written_whole);
      if (!profile.varies() || is_index || is_degree ||
          (profile.meaning != Meaning::unknown && profile.meaning != Meaning::error)) {
        continue;
      }
      if (profile.meaning == Meaning::unknown && c + 1 < profiles_.size() &&
          looks_like_resolution(profile, grid_.columns[c])) {
        return c;
      }
      break;
    }
    refuse(
        "none of the columns ({}) is plainly the resolution; name it with --h COLUMN or --cells "
        "COLUMN, or give the refinement from row to row with --ratio R",
        quote(joined(names_)));
  }

  void set_dimension(std::size_t column) {
    if (meshes_.kind != Meshes::cells && meshes_.kind != Meshes::points) return;
    const int factors = static_cast<unsigned char>(grid_.columns[column].numbers.back().factors);
    meshes_.dimension = factors > 1 ? factors : options_.dimension.value_or(1);
    const std::vector<double>& v = profiles_[column].values;
    if (options_.dimension || factors > 1 || v.size() < 2) return;
    const double ratio =
        std::max(v[v.size() - 1] / v[v.size() - 2], v[v.size() - 2] / v[v.size() - 1]);
    if (ratio > 3.3 && ratio < 8.5) {
      meshes_.warnings.push_back(
          fmt::format("{} grows {:.2g} times from row to row, and was read as a count in one "
                      "dimension; if it is a total, give --dimension {}",
                      quote(names_[column]), ratio, ratio < 6 ? 2 : 3));
    }
  }

  const Grid& grid_;
  const std::vector<ColumnProfile>& profiles_;
  const TableOptions& options_;
  std::vector<std::string> names_;
  Meshes meshes_;
};

/// Unlike a count of steps, or of the cells along one axis.
bool may_be_total(const std::string& name) {
  const std::string word = lower_case(name);
  return meaning_of(name) != Meaning::steps && !word.starts_with("1/") &&
         !(word.starts_with('n') && word.size() <= 3 &&
           contains("xyz", word.substr(word.size() - 1)));
}

}  // namespace

double Meshes::h_of(double value) const {
  const double side = std::pow(value, 1.0 / dimension);
  const double h[] = {value, 1 / side, 1 / (side - 1), 1 / std::max(value, 0.5),
                      std::pow(ratio, -value)};
  return h[kind];
}

Meshes named_meshes(const Grid& grid, const std::vector<ColumnProfile>& profiles,
                    const TableOptions& options) {
  return MeshFinder(grid, profiles, options).found();
}

std::vector<Meshes> rival_meshes(const Grid& grid, const std::vector<ColumnProfile>& profiles,
                                 const TableOptions& options, const std::optional<Meshes>& named) {
  const bool is_named = !(options.h + options.cells + options.points + options.degree).empty();
  if (options.ratio || options.quantity || (named && named->kind == Meshes::degree)) return {};
  const std::size_t chosen = named ? named->resolution.value_or(0) : 0;
  const Meaning meaning = named && !named->is_guess ? profiles[chosen].meaning : Meaning::unknown;
  std::vector<Meshes> rivals;
  for (std::size_t c = 0; c < profiles.size(); ++c) {
    const ColumnProfile& profile = profiles[c];
    if (!profile.varies() || profile.values.size() != grid.rows.size() ||
        (is_named && c != chosen)) {
      continue;
    }
    const bool is_length =
        profile.meaning == Meaning::spacing || profile.meaning == Meaning::time_step;
    if (is_length && !is_named && profile.low > 0 && !is_field(profiles, c)) rivals.push_back({c});
    // A printed h is not overruled by a count.
    if (is_length || !profile.integers ||
        (named && named->kind == Meshes::spacing && meaning != Meaning::unknown)) {
      continue;
    }
    if (profile.counts_up && !is_named && profile.meaning != Meaning::parameter &&
        (c == chosen || meaning == Meaning::unknown || meaning == Meaning::unknowns)) {
      for (const double ratio : {2.0, 3.0, 4.0, 1.5, 10.0}) {
        for (const double step : {ratio, 1 / ratio}) {
          rivals.push_back({.resolution = c, .kind = Meshes::level, .ratio = step});
        }
      }
    }
    if (profile.low < 1 || (!is_resolution(profile.meaning) && c != chosen)) continue;
    const int factors = static_cast<unsigned char>(grid.columns[c].numbers.back().factors);
    for (int dimension = 1; dimension <= 3; ++dimension) {
      const bool is_open = !options.dimension && factors == 1 && may_be_total(grid.columns[c].name);
      if (!is_open && dimension != (factors > 1 ? factors : options.dimension.value_or(1))) {
        continue;
      }
      for (const Meshes::Kind kind : {Meshes::cells, Meshes::points}) {
        if ((is_named && kind != named->kind) || (kind == Meshes::points && profile.low < 2)) {
          continue;
        }
        rivals.push_back({.resolution = c, .kind = kind, .dimension = dimension});
      }
    }
  }
  return rivals;
}

}  // namespace convstudy::study
