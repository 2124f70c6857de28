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
    if (!options_.h.empty() || !options_.cells.empty()) {
      roles_.counts_cells = options_.h.empty();
      roles_.resolution =
          roles_.counts_cells ? named(options_.cells, "--cells") : named(options_.h, "--h");
      return set_dimension(*roles_.resolution);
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
    roles_.resolution = best ? *best : guess_resolution();
    const Profile& profile = profiles_[*roles_.resolution];
    const Meaning meaning = profile.meaning;
    if (meaning == Meaning::mesh || meaning == Meaning::unknown) {
      roles_.counts_cells = profile.integers && (profile.low > 1 || profile.written_whole) &&
                            !is_size_by_values(*roles_.resolution);
      roles_.is_guess = true;
    } else {
      roles_.counts_cells = meaning != Meaning::spacing && meaning != Meaning::time_step;
    }
    set_dimension(*roles_.resolution);
  }

 private:
  [[nodiscard]] std::size_t named(const std::string& wanted, std::string_view option) const {
    const auto column = find_column(roles_.names, wanted);
    if (!column) refuse("{}: {}", option, unknown_name("column", wanted, roles_.names));
    return *column;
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
    if (!roles_.counts_cells) return;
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
