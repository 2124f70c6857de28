#include "study/table/roles.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "study/common/messages.hpp"
#include "study/table/resolution.hpp"

namespace convstudy::study {
namespace {

class RoleFinder {
 public:
  RoleFinder(const Grid& grid, const TableOptions& options) : grid_(grid), options_(options) {
    roles_.names = column_names(grid);
    for (const GridColumn& column : grid.columns) profiles_.emplace_back(column);
  }

  Roles find() && {
    if (!options_.ratio) find_resolution(grid_, profiles_, options_, roles_);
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
      if (profiles_[c].meaning == Meaning::unknown && !profiles_[c].counts_up) {
        roles_.values.push_back(c);
      }
    }
    pair_orders(orders);
    if (!options_.columns.empty()) select_columns();
    describe();
    return std::move(roles_);
  }

 private:
  /// Text, or a parameter that stays the same for several rows.
  [[nodiscard]] bool is_label(std::size_t c) const {
    const Profile& profile = profiles_[c];
    if (!profile.is_numeric()) {
      return profile.meaning != Meaning::order &&
             (profile.meaning != Meaning::error || lower_case(roles_.names[c]) == "norm");
    }
    const bool few_values = profile.has_few_values();
    const bool leads = c < roles_.resolution.value_or(profiles_.size() - 1);
    if (profile.meaning == Meaning::parameter) {
      return few_values && (leads || profile.integers || roles_.names[c] != "p");
    }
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
    if (profile.meaning != Meaning::order) {
      return profile.meaning != Meaning::error && !options_.quantity && matches_orders(c);
    }
    // "2nd order" may head the errors of a method of that order, and "strain rate" those of a
    // field.
    const bool full = profile.values.size() == grid_.rows.size() && profile.low > 0;
    const bool decays = full && (profile.high > 3 * profile.low && profile.low < 0.1);
    return !(decays || (full && options_.quantity && roles_.values.empty())) || matches_orders(c);
  }

  [[nodiscard]] bool holds_values(std::size_t c) const {
    const Profile& profile = profiles_[c];
    if (profile.meaning == Meaning::error || profile.meaning == Meaning::order ||
        is_field(profiles_, c)) {
      return true;
    }
    if (profile.counts_up ||
        (profile.written_whole && profile.not_finite == 0 && profile.high > 0)) {
      return false;
    }
    if (profile.meaning == Meaning::parameter) {
      return profile.varies() && lower_case(roles_.names[c]) != "cfl";
    }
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
      if (!used && profiles_[c].blanks < grid_.rows.size() && skipped.size() < 30) {
        skipped.push_back(quote(roles_.names[c]));
      }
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
  if (!number.whole || number.value < 1 || number.value > static_cast<double>(names.size())) {
    return std::nullopt;
  }
  return static_cast<std::size_t>(number.value) - 1;
}

Roles assign_roles(const Grid& grid, const TableOptions& options) {
  return RoleFinder(grid, options).find();
}

}  // namespace convstudy::study
