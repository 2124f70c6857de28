#include "study/table/resolution.hpp"

#include <algorithm>
#include <cmath>

#include "study/common/messages.hpp"
#include "study/common/text.hpp"

namespace convstudy::study {
namespace {

class ResolutionFinder {
 public:
  ResolutionFinder(const Grid& grid, const std::vector<Profile>& profiles,
                   const TableOptions& options, Roles& roles)
      : grid_(grid), profiles_(profiles), options_(options), roles_(roles) {}

  void find() {
    const std::pair<const std::string&, const char*> given[] = {{options_.h, "--h"},
                                                                {options_.cells, "--cells"},
                                                                {options_.points, "--points"},
                                                                {options_.degree, "--degree"}};
    for (int kind = 0; kind < 4; ++kind) {
      if (given[kind].first.empty()) continue;
      roles_.kind = static_cast<Roles::Kind>(kind);
      return set_dimension(roles_.resolution.emplace(named(given[kind].first, given[kind].second)));
    }
    std::optional<std::size_t> best;
    for (std::size_t c = 0; c < profiles_.size(); ++c) {
      const Profile& profile = profiles_[c];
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
      if (is_degree_name(roles_.names[c]) && profiles_[c].integers &&
          v.size() == grid_.rows.size() &&
          std::ranges::adjacent_find(v, std::greater_equal{}) == v.end() &&
          (!best || v.size() > 2)) {
        roles_.kind = Roles::degree;
        roles_.resolution = c;
        return;
      }
    }
    roles_.resolution = best ? *best : guess_resolution();
    const Profile& profile = profiles_[*roles_.resolution];
    const Meaning meaning = profile.meaning;
    roles_.is_guess = meaning == Meaning::mesh || meaning == Meaning::unknown;
    const bool counts = roles_.is_guess
                            ? profile.integers && (profile.low > 1 || profile.written_whole) &&
                                  !is_size_by_values(*roles_.resolution)
                            : meaning != Meaning::spacing && meaning != Meaning::time_step;
    if (counts) roles_.kind = Roles::cells;
    if (counts && counts_both_ends(profile.values)) {
      const std::string& name = roles_.names[*roles_.resolution];
      if (is_points_name(name)) roles_.kind = Roles::points;
      roles_.warnings.push_back(fmt::format(
          is_points_name(name) ? fmt::runtime("{} counts points with both ends, so h = 1/(points - "
                                              "1); if not, name it with --cells")
                               : fmt::runtime("{} is one more than a steady sequence; if it counts "
                                              "points, name it with --points"),
          quote(name)));
    }
    set_dimension(*roles_.resolution);
  }

 private:
  [[nodiscard]] std::size_t named(const std::string& wanted, std::string_view option) const {
    const auto column = find_column(roles_.names, wanted);
    if (!column) refuse("{}: {}", option, unknown_name("column", wanted, roles_.names));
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
  [[nodiscard]] static bool looks_like_resolution(const Profile& profile,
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
        !contains(lower_case(roles_.names[column]), "size")) {
      return false;
    }
    if (v.size() != size.size() || v.size() < 3) return profiles_[column].low == 1;
    return (std::abs(v[0] - v[1]) < std::abs(v[1] - v[2])) == (size[0] < size[1]);
  }

  [[nodiscard]] std::size_t guess_resolution() const {
    for (std::size_t c = 0; c < profiles_.size(); ++c) {
      const Profile& profile = profiles_[c];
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
        quote(fmt::format("{}", fmt::join(roles_.names, ", "))));
  }

  void set_dimension(std::size_t column) {
    if (roles_.kind != Roles::cells && roles_.kind != Roles::points) return;
    const int factors = static_cast<unsigned char>(grid_.columns[column].numbers.back().factors);
    roles_.dimension = factors > 1 ? factors : options_.dimension.value_or(1);
    const std::vector<double>& v = profiles_[column].values;
    if (options_.dimension || factors > 1 || v.size() < 2) return;
    const double ratio =
        std::max(v[v.size() - 1] / v[v.size() - 2], v[v.size() - 2] / v[v.size() - 1]);
    if (ratio > 3.3 && ratio < 8.5) {
      roles_.warnings.push_back(
          fmt::format("{} grows {:.2g} times from row to row, and was read as a count in one "
                      "dimension; if it is a total, give --dimension {}",
                      quote(roles_.names[column]), ratio, ratio < 6 ? 2 : 3));
    }
  }

  const Grid& grid_;
  const std::vector<Profile>& profiles_;
  const TableOptions& options_;
  Roles& roles_;
};

}  // namespace

void find_resolution(const Grid& grid, const std::vector<Profile>& profiles,
                     const TableOptions& options, Roles& roles) {
  ResolutionFinder(grid, profiles, options, roles).find();
}

}  // namespace convstudy::study
