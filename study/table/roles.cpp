#include "study/table/roles.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "study/input/text.hpp"
#include "study/messages.hpp"
#include "study/table/names.hpp"

namespace convstudy::study {
namespace {

/// What the values of a column look like.
struct Profile {
  explicit Profile(const GridColumn& column) : meaning(meaning_of(column.name)) {
    for (const Number& number : column.numbers) {
      texts += number.kind == Number::text ? 1 : 0;
      blanks += number.kind == Number::blank ? 1 : 0;
      if (number.kind == Number::not_finite) ++not_finite;
      if (number.kind != Number::finite) continue;
      values.push_back(number.value);
      written_whole &= number.whole;
      integers &= number.value == std::floor(number.value);
    }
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

  [[nodiscard]] bool is_numeric() const {
    return values.size() + not_finite > texts || (texts == 1 && values.size() == 1);
  }
  [[nodiscard]] bool varies() const { return is_numeric() && high > low; }

  Meaning meaning;
  std::vector<double> values;
  std::size_t texts = 0, blanks = 0, not_finite = 0, repeats = 0;
  double low = 0, high = 0;
  bool written_whole = true, integers = true, counts_up = true;
};

class RoleFinder {
 public:
  RoleFinder(const Grid& grid, const TableOptions& options) : grid_(grid), options_(options) {
    roles_.names = column_names(grid);
    for (const GridColumn& column : grid.columns) profiles_.emplace_back(column);
  }

  Roles find() && {
    if (!options_.ratio) find_resolution();
    std::vector<std::size_t> orders, others;
    for (std::size_t c = 0; c < profiles_.size(); ++c) {
      const Profile& profile = profiles_[c];
      if (c == roles_.resolution || profile.blanks == grid_.rows.size()) continue;
      if (is_label(c)) {
        roles_.labels.push_back(c);
      } else if (is_order(c)) {
        orders.push_back(c);
      } else {
        (holds_values(c) ? roles_.values : others).push_back(c);
      }
    }
    // Whole numbers are counts, unless nothing else is there to study.
    for (const std::size_t c : roles_.values.empty() ? others : std::vector<std::size_t>()) {
      if (profiles_[c].meaning == Meaning::unknown && !profiles_[c].counts_up)
        roles_.values.push_back(c);
    }
    pair_orders(orders);
    if (!options_.columns.empty()) select_columns();
    describe();
    return std::move(roles_);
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

  void find_resolution() {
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
      if (!is_resolution(profile.meaning) || !profile.varies() || is_index || is_field(c)) continue;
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

  /// An h that falls faster than the cells grow is no spacing, but the error of a depth.
  [[nodiscard]] bool is_field(std::size_t column) const {
    const auto cells = std::ranges::find(profiles_, Meaning::cells, &Profile::meaning);
    const Profile& h = profiles_[column];
    return h.meaning == Meaning::spacing && cells != profiles_.end() && cells->varies() &&
           cells->low > 0 && h.low > 0 &&
           std::log(h.high / h.low) > 1.3 * std::log(cells->high / cells->low);
  }

  /// A "grid size" of 1, 2, 4 is a spacing if the last column converges toward the small end.
  [[nodiscard]] bool is_size_by_values(std::size_t column) const {
    const std::vector<double>&size = profiles_[column].values, &v = profiles_.back().values;
    if (profiles_[column].meaning != Meaning::mesh ||
        !contains(lower_case(roles_.names[column]), "size"))
      return false;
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
      const bool is_degree = is_label(c) && c + 2 < profiles_.size() &&
                             (profile.repeats > 0 || profiles_[c + 1].written_whole);
      if (!profile.varies() || is_index || is_degree ||
          (profile.meaning != Meaning::unknown && profile.meaning != Meaning::error))
        continue;
      if (profile.meaning == Meaning::unknown && c + 1 < profiles_.size() &&
          looks_like_resolution(profile, grid_.columns[c]))
        return c;
      break;
    }
    refuse(
        "none of the columns ({}) is plainly the resolution; name it with --h COLUMN or --cells "
        "COLUMN, or give "
        "the refinement from row to row with --ratio R",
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
      roles_.warnings.push_back(fmt::format(
          "{} grows {:.2g} times from row to row, and was read as a count in one dimension; "
          "if it is a total, give --dimension {}",
          quote(roles_.names[column]), ratio, ratio < 6 ? 2 : 3));
    }
  }

  /// Text, or a parameter that stays the same for several rows.
  [[nodiscard]] bool is_label(std::size_t c) const {
    const Profile& profile = profiles_[c];
    if (!profile.is_numeric())
      return profile.meaning != Meaning::order &&
             (profile.meaning != Meaning::error || lower_case(roles_.names[c]) == "norm");
    const bool few_values = 2 * std::set(profile.values.begin(), profile.values.end()).size() <=
                            grid_.rows.size() + (profile.blanks > 0 ? 1 : 0);
    const bool leads = c < roles_.resolution.value_or(profiles_.size() - 1);
    if (profile.meaning == Meaning::parameter)
      return few_values && (leads || profile.integers || roles_.names[c] != "p");
    return few_values && leads &&
           (profile.meaning == Meaning::unknown || profile.meaning == Meaning::order) &&
           (profile.written_whole || roles_.resolution);
  }

  /// Whether most of a column is the order, or the ratio, of the column of errors before it.
  [[nodiscard]] bool matches_orders(std::size_t c) const {
    if (roles_.values.empty()) return false;
    const auto &errors = grid_.columns[roles_.values.back()].numbers,
               &orders = grid_.columns[c].numbers;
    std::size_t compared = 0, matching = 0;
    for (std::size_t row = 1; row < orders.size(); ++row) {
      if (orders[row].kind != Number::finite || orders[row].value == 0) continue;
      const auto* sizes = roles_.resolution ? &grid_.columns[*roles_.resolution].numbers : nullptr;
      const double refinement = sizes != nullptr ? (*sizes)[row].value / (*sizes)[row - 1].value
                                                 : options_.ratio.value_or(2);
      const double fall = errors[row - 1].value / errors[row].value,
                   order = std::abs(std::log(fall) / std::log(refinement));
      const auto is_near = [&](double expected) {
        return std::abs(std::abs(orders[row].value) - expected) < 0.03 * expected;
      };
      ++compared;
      matching +=
          is_near(order) || is_near(2 * order) || is_near(3 * order) || is_near(fall) ? 1 : 0;
    }
    const bool starts_without = orders[0].kind != Number::finite || orders[0].value == 0;
    return 2 * matching > compared && (starts_without || compared > 2);
  }

  [[nodiscard]] bool is_order(std::size_t c) const {
    const Profile& profile = profiles_[c];
    if (profile.meaning != Meaning::order)
      return profile.meaning != Meaning::error && !options_.quantity && matches_orders(c);
    // "2nd order" may head the errors of a method of that order, and "strain rate" those of a
    // field.
    const bool full = profile.values.size() == grid_.rows.size() && profile.low > 0;
    const bool decays = full && (profile.high > 3 * profile.low && profile.low < 0.1);
    return !(decays || (full && options_.quantity && roles_.values.empty())) || matches_orders(c);
  }

  [[nodiscard]] bool holds_values(std::size_t c) const {
    const Profile& profile = profiles_[c];
    if (profile.meaning == Meaning::error || profile.meaning == Meaning::order || is_field(c))
      return true;
    if (profile.counts_up || (profile.written_whole && profile.not_finite == 0 && profile.high > 0))
      return false;
    if (profile.meaning == Meaning::parameter)
      return profile.varies() && lower_case(roles_.names[c]) != "cfl";
    return profile.meaning == Meaning::unknown &&
           !(profile.integers && profile.low > 1 && c + 1 < profiles_.size() && !options_.quantity);
  }

  /// In turn if they are equally many, and else each with the errors to its left.
  void pair_orders(const std::vector<std::size_t>& orders) {
    for (std::size_t i = 0; i < orders.size(); ++i) {
      const auto after = std::ranges::upper_bound(roles_.values, orders[i]);
      if (orders.size() == roles_.values.size()) {
        roles_.own_orders.emplace_back(orders[i], roles_.values[i]);
      } else if (after != roles_.values.begin() && *std::prev(after) + 1 == orders[i] &&
                 (i > 0 || after - 1 == roles_.values.begin())) {
        roles_.own_orders.emplace_back(orders[i], *std::prev(after));
      }
    }
  }

  void select_columns() {
    roles_.values.clear();
    for (const std::string& wanted : options_.columns) {
      const auto column = find_column(roles_.names, wanted);
      if (!column || std::ranges::count(roles_.values, *column) > 0) continue;
      roles_.values.push_back(*column);
      std::erase(roles_.labels, *column);
    }
  }

  void describe() {
    if (!roles_.resolution) {
      roles_.reading =
          fmt::format("Each row refines the one before by {}.", options_.ratio.value_or(0));
    } else {
      const std::string as =
          roles_.counts_cells ? fmt::format("a count of cells in {}D", roles_.dimension) : "h";
      roles_.reading = fmt::format("The resolution is {}, taken as {}.",
                                   quote(roles_.names[*roles_.resolution]), as);
    }
    std::vector<std::string> skipped;
    for (std::size_t c = 0; c < profiles_.size(); ++c) {
      const bool used =
          c == roles_.resolution || std::ranges::count(roles_.values, c) > 0 ||
          std::ranges::count(roles_.own_orders, c, &std::pair<std::size_t, std::size_t>::first) > 0;
      if (!used && profiles_[c].blanks < grid_.rows.size() && skipped.size() < 30)
        skipped.push_back(quote(roles_.names[c]));
    }
    if (roles_.is_guess) roles_.reading += " If that is wrong, name it with --h or --cells.";
    if (!roles_.own_orders.empty()) roles_.reading += " The table's own orders were computed anew.";
    if (!skipped.empty() && options_.columns.empty()) {
      roles_.reading +=
          fmt::format(" Not studied, unless named with --columns: {}.", fmt::join(skipped, ", "));
    }
  }

  const Grid& grid_;
  const TableOptions& options_;
  std::vector<Profile> profiles_;
  Roles roles_;
};

}  // namespace

std::vector<std::string> column_names(const Grid& grid) {
  std::map<std::string, int> uses, numbered;
  for (const GridColumn& column : grid.columns) ++uses[column.name];
  std::vector<std::string> names;
  for (const GridColumn& column : grid.columns) {
    std::string name =
        column.name.empty() ? fmt::format("column {}", names.size() + 1) : column.name;
    if (uses[column.name] > 1 && !column.name.empty() && !column.group.empty()) {
      const std::string word = lower_case(name);
      name = word == "error" || word == "err" || word == "errors" ? column.group
                                                                  : column.group + " " + name;
    }
    if (const int count = ++numbered[name]; count > 1) name += fmt::format(" ({})", count);
    names.push_back(std::move(name));
  }
  return names;
}

std::optional<std::size_t> find_column(const std::vector<std::string>& names,
                                       const std::string& wanted) {
  auto found = std::ranges::find(names, wanted);
  if (found == names.end()) found = std::ranges::find(names, lower_case(wanted), lower_case);
  if (found != names.end()) return found - names.begin();
  const Number number = read_number(wanted, Decimal::point_only);
  if (!number.whole || number.value < 1 || number.value > static_cast<double>(names.size()))
    return std::nullopt;
  return static_cast<std::size_t>(number.value) - 1;
}

Roles assign_roles(const Grid& grid, const TableOptions& options) {
  return RoleFinder(grid, options).find();
}

}  // namespace convstudy::study
