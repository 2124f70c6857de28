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
      if (c == roles_.resolution) continue;
      if (profile.values.empty() && profile.not_finite == 0 && may_have_been_errors(c)) {
        roles_.unjudged.push_back(roles_.names[c]);
      }
      if (profile.blanks == grid_.rows.size()) continue;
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
  /// Of a column without numbers. One that is named for a norm may list the norms' names.
  [[nodiscard]] bool may_have_been_errors(std::size_t c) const {
    const GridColumn& column = grid_.columns[c];
    const bool is_blank = profiles_[c].texts == 0;
    if (!options_.columns.empty() || column.name.empty() || c < roles_.resolution.value_or(1)) {
      return false;
    }
    return profiles_[c].meaning == Meaning::error
               ? is_blank || meaning_of(column.texts[0]) != Meaning::error
               : is_blank && profiles_[c].meaning == Meaning::unknown;
  }

  /// Whether it falls as the mesh is refined, as no cost and no parameter does.
  [[nodiscard]] bool falls(std::size_t c) const {
    const std::vector<double>& v = profiles_[c].values;
    const auto* sizes = roles_.resolution ? &profiles_[*roles_.resolution].values : nullptr;
    if (profiles_[c].integers || v.size() < 2 || (sizes != nullptr && sizes->size() != v.size())) {
      return false;
    }
    const bool refines = sizes == nullptr
                             ? options_.ratio > 1.0
                             : ((*sizes)[1] > (*sizes)[0]) != (roles_.kind == Roles::spacing);
    // The first run often pays for a warm-up, so a name as plain as "time" is believed.
    return roles_.names[c].size() <= 2 && (refines ? v[0] > v[1] : v[1] > v[0]);
  }

  /// Text, or a parameter that stays the same for several rows.
  [[nodiscard]] bool is_label(std::size_t c) const {
    const Profile& profile = profiles_[c];
    if (!profile.is_numeric()) {
      return profile.meaning != Meaning::order &&
             (profile.meaning != Meaning::error || profile.values.empty());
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

  /// The nearby errors of which most of a column is the order, the slope or the ratio.
  [[nodiscard]] std::optional<std::size_t> source_of(std::size_t c) const {
    constexpr std::size_t farthest = 24;
    const bool starts_blank = grid_.columns[c].numbers[0].kind == Number::blank;
    for (std::size_t other = c - std::min(c, farthest);
         other < std::min(c + farthest, profiles_.size()); ++other) {
      const bool may_be_errors = other < c ? std::ranges::binary_search(roles_.values, other)
                                           : starts_blank && other > c &&
                                                 other != roles_.resolution && holds_values(other);
      if (may_be_errors && derives_from(c, other)) return other;
    }
    return std::nullopt;
  }

  [[nodiscard]] bool derives_from(std::size_t c, std::size_t source) const {
    const auto &errors = grid_.columns[source].numbers, &orders = grid_.columns[c].numbers;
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
      matching += is_near(order) || is_near(2 * order) || is_near(3 * order) || is_near(fall) ||
                          is_near(1 / fall)
                      ? 1
                      : 0;
    }
    const bool starts_without = orders[0].kind != Number::finite || orders[0].value == 0;
    // Errors near 1/4 may equal the ratios of others by chance, but not all of them.
    if (profiles_[c].meaning == Meaning::error) {
      return matching == compared && matching > (starts_without ? 0 : 2);
    }
    return 2 * matching > compared && (starts_without || compared > 2);
  }

  [[nodiscard]] bool is_order(std::size_t c) const {
    const Profile& profile = profiles_[c];
    if (profile.meaning != Meaning::order) {
      return !options_.quantity && source_of(c);
    }
    // "2nd order" may head the errors of a method of that order, and "strain rate" those of a
    // field.
    const bool full = profile.values.size() == grid_.rows.size() && profile.low > 0;
    const bool decays = full && (profile.high > 3 * profile.low && profile.low < 0.1);
    return !(decays || (full && options_.quantity && roles_.values.empty())) || source_of(c);
  }

  [[nodiscard]] bool holds_values(std::size_t c) const {
    const Profile& profile = profiles_[c];
    if (profile.meaning == Meaning::error || profile.meaning == Meaning::order ||
        is_field(profiles_, c) || (profile.meaning == Meaning::cost && falls(c))) {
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

  /// With the errors that it derives from, by choice those that its place suggests: in turn if they
  /// are equally many, and else the ones to its left.
  void pair_orders(const std::vector<std::size_t>& orders) {
    for (std::size_t i = 0; i < orders.size(); ++i) {
      const std::size_t c = orders[i];
      std::optional<std::size_t> source;
      const auto after = std::ranges::upper_bound(roles_.values, c);
      if (orders.size() == roles_.values.size()) {
        source = roles_.values[i];
      } else if (after != roles_.values.begin() && after[-1] + 1 == c &&
                 (i > 0 || after - 1 == roles_.values.begin())) {
        source = after[-1];
      }
      if (!source || !derives_from(c, *source)) source = source_of(c) ? source_of(c) : source;
      if (!source) continue;
      roles_.own_orders.emplace_back(c, *source);
      // "val L2" over an error and its order is one name.
      if (*source + 1 == c && meaning_of(grid_.columns[c].name.substr(0, 2)) == Meaning::error &&
          profiles_[*source].meaning == Meaning::unknown) {
        roles_.names[*source] = grid_.columns[*source].name + ' ' + grid_.columns[c].name;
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
      const std::string as[] = {"h", fmt::format("a count of cells in {}D", roles_.dimension),
                                fmt::format("a count of points in {}D", roles_.dimension),
                                "a degree"};
      roles_.reading = fmt::format("The resolution is {}, taken as {}.",
                                   quote(roles_.names[*roles_.resolution]), as[roles_.kind]);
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
