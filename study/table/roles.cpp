// Which columns of a table are errors, and why each other one is not.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "study/common/text.hpp"
#include "study/table/table.hpp"

namespace convstudy::study {
namespace {

struct ColumnRole {
  enum Kind { studied, rates, label, left_out, in_doubt } kind = left_out;
  std::string reason{};
};

class RoleChooser {
 public:
  RoleChooser(const Grid& grid, const TableOptions& options)
      : grid_(grid),
        options_(options),
        profiles_(grid.columns.begin(), grid.columns.end()),
        column_roles_(profiles_.size()) {
    // A column h that falls faster than the cells grow is the error of a field, such as a depth.
    const auto cells = std::ranges::find(profiles_, Meaning::cells, &ColumnProfile::meaning);
    for (ColumnProfile& h : profiles_) {
      if (h.meaning == Meaning::spacing && cells != profiles_.end() &&
          std::ranges::count_if(h.column->name, is_letter) == 1 &&
          power_between(h, *cells) < -1.3) {
        h.meaning = Meaning::error;
      }
    }
  }

  Roles roles() && {
    static_cast<Meshes&>(roles_) = choose_meshes(grid_, profiles_, options_);
    roles_.names = column_names(grid_);
    roles_.takes_single_rows = options_.takes_single_rows;
    for (std::size_t c = 0; c < profiles_.size(); ++c) {
      if (c != roles_.resolution && is_label(c)) roles_.labels.push_back(c);
    }
    try {
      for (const TableBlock& block : blocks_of(grid_, roles_)) {
        std::ranges::transform(block.levels, std::back_inserter(sequences_.emplace_back()),
                               &TableLevel::row);
      }
    } catch (const std::invalid_argument&) {
      sequences_.clear();  // the fault is reported when the blocks are studied
    }
    for (std::size_t c = 0; c < profiles_.size(); ++c) {
      if (c != roles_.resolution) column_roles_[c] = rule_on(c);
      if (column_roles_[c].kind == ColumnRole::studied) roles_.values.push_back(c);
    }
    const auto rates = std::ranges::count_if(profiles_, &ColumnProfile::looks_like_orders);
    if (rates > 1 && rates + 1 == std::ssize(profiles_) && !options_.quantity &&
        options_.columns.empty()) {
      refuse("its columns look like orders; if they are errors, name them with --columns");
    }
    if (roles_.values.empty()) study_what_remains();
    pair_rates();
    if (!options_.columns.empty()) select_columns();
    describe();
    return std::move(roles_);
  }

 private:
  [[nodiscard]] Behaviour behaviour(std::size_t c) const {
    return behaviour_of(grid_.columns[c], sequences_);
  }

  /// Text, or a parameter that stays the same for several rows.
  [[nodiscard]] bool is_label(std::size_t c) const {
    const ColumnProfile& profile = profiles_[c];
    const Meaning meaning = profile.meaning;
    if (profile.blanks == grid_.rows.size()) return false;
    if (!profile.is_numeric()) {
      return meaning != Meaning::order && (meaning != Meaning::error || profile.values.empty());
    }
    const bool leads = c < roles_.resolution.value_or(profiles_.size() - 1);
    if (options_.takes_single_rows && profile.integers && is_degree_name(profile.column->name)) {
      return true;
    }
    if (!profile.has_few_values()) return false;
    if (meaning == Meaning::parameter) {
      // A setting is typed with few digits, and an error named T or k is computed with many.
      const bool is_round = plain_number(fmt::format("{:.2e}", profile.high)) == profile.high;
      return leads || profile.integers || (is_round && grid_.columns[c].name != "p");
    }
    return leads && (meaning == Meaning::unknown || meaning == Meaning::order) &&
           (profile.written_whole || roles_.resolution);
  }

  [[nodiscard]] bool may_be_errors(std::size_t c) const {
    const ColumnProfile& profile = profiles_[c];
    return c != roles_.resolution && !profile.values.empty() &&
           (profile.meaning == Meaning::error ||
            (profile.meaning > Meaning::order && !profile.is_count() && !is_in(c, roles_.labels)));
  }

  /// The first column near `c` that passes a test.
  [[nodiscard]] std::optional<std::size_t> near(
      std::size_t c, const std::function<bool(std::size_t)>& test) const {
    for (std::size_t other = c - std::min(c, farthest_columns);
         other < std::min(c + farthest_columns, profiles_.size()); ++other) {
      if (other != c && other != roles_.resolution && test(other)) return other;
    }
    return std::nullopt;
  }

  /// Whether a column is the order, the slope or the ratio of another.
  [[nodiscard]] bool derives_from(std::size_t c, std::size_t errors) const {
    const auto rates = printed_rates(grid_, c, errors, roles_, sequences_);
    const Number& first = grid_.columns[c].numbers[0];
    const bool is_full = first.kind == Number::finite && first.value != 0;
    // A slope may be taken against the unknowns in any dimension. The multiple 0 stands for ratios.
    return std::ranges::any_of(
        std::array{0.0, 1.0, 2.0, 3.0, 1.0 / 2, 1.0 / 3}, [&](double multiple) {
          const auto misfit = [&](const PrintedRate& rate) {
            return multiple == 0 ? rate.misfit_as_ratio() : rate.misfit_as_order(multiple);
          };
          if (!is_full && profiles_[c].meaning != Meaning::error) {
            return median_misfit(rates, misfit) < largest_misfit;
          }
          // It may be an error that stalls near 2 or 1/4, so it must agree to its digits.
          return rates.size() > (is_full ? 2 : 0) &&
                 std::ranges::all_of(rates, [&](const PrintedRate& rate) {
                   return misfit(rate) <= std::min<double>(rate.printed.last_digit, largest_misfit);
                 });
        });
  }

  [[nodiscard]] std::optional<std::size_t> source_of(std::size_t c) const {
    const bool starts_blank = grid_.columns[c].numbers[0].kind == Number::blank;
    return near(c, [&](std::size_t other) {
      return (other < c ? column_roles_[other].kind == ColumnRole::studied
                        : starts_blank && may_be_errors(other)) &&
             derives_from(c, other);
    });
  }

  /// The column that holds the error of this one, or of which this is the exact value.
  [[nodiscard]] std::optional<std::size_t> error_of(std::size_t c) const {
    return near(c, [&](std::size_t errors) {
      const GridColumn &e = grid_.columns[errors], &values = grid_.columns[c];
      const auto is_exact = [&](std::size_t other) {
        return other != errors && (is_distance(e, values, &grid_.columns[other], sequences_) ||
                                   is_distance(e, grid_.columns[other], &values, sequences_));
      };
      return may_be_errors(errors) &&
             (profiles_[errors].meaning == Meaning::error ||
              behaviour(errors) <= Behaviour::falls) &&
             (is_distance(e, values, nullptr, sequences_) || near(c, is_exact));
    });
  }

  [[nodiscard]] bool has_rates(std::size_t c) const {
    return c + 1 < profiles_.size() && profiles_[c + 1].may_hold_rates() && derives_from(c + 1, c);
  }

  [[nodiscard]] ColumnRole rule_on(std::size_t c) const {
    const ColumnProfile& profile = profiles_[c];
    const GridColumn& column = grid_.columns[c];
    const Meaning meaning = profile.meaning;
    if (profile.values.empty() && profile.not_finite == 0) {
      // One that is named for a norm may list the norms' names.
      const bool may_have_been_errors =
          meaning == Meaning::error
              ? profile.texts == 0 || meaning_of(column.texts[0]) != Meaning::error
              : profile.texts == 0 && meaning == Meaning::unknown;
      return may_have_been_errors && !column.name.empty() && c >= roles_.resolution.value_or(1)
                 ? ColumnRole{ColumnRole::in_doubt, "has no numbers"}
                 : ColumnRole{ColumnRole::label};
    }
    if (is_in(c, roles_.labels)) return {ColumnRole::label};
    // A quantity may be a rate of flow.
    if (meaning == Meaning::order && options_.quantity && profile.is_full() && profile.low > 0 &&
        roles_.values.empty()) {
      return {ColumnRole::studied};
    }
    if (meaning == Meaning::order || (!options_.quantity && source_of(c))) {
      return {ColumnRole::rates, "holds rates"};
    }
    if (!may_be_errors(c) && !profile.values.empty()) {
      return {ColumnRole::left_out, is_resolution(meaning) ? "describes the mesh" : "counts"};
    }
    const Behaviour does = behaviour(c);
    // A norm may be that of the solution, but what is called an error is one.
    const bool says_error =
        meaning == Meaning::error && !contains(lower_case(roles_.names[c]), "norm");
    if (const auto errors = does > Behaviour::falls && !says_error && !options_.quantity
                                ? error_of(c)
                                : std::nullopt) {
      return {ColumnRole::left_out,
              fmt::format("is a value, and {} is the error", quote(roles_.names[*errors]))};
    }
    if (meaning == Meaning::error || has_rates(c)) return {ColumnRole::studied};
    if (lower_case(roles_.names[c]) == "cfl") return {ColumnRole::left_out, "is a setting"};
    if (meaning == Meaning::cost) return rule_on_cost(c, does);
    if (roles_.resolution && !names_a_field(column.name) &&
        is_spacing_for(profile, profiles_[*roles_.resolution])) {
      return {column.name.empty() && roles_.values.empty() && c + 1 < profiles_.size()
                  ? ColumnRole::left_out
                  : ColumnRole::in_doubt,
              "is an exact multiple of h"};
    }
    if (options_.quantity || does <= Behaviour::falls) return {ColumnRole::studied};
    constexpr const char* words[] = {
        "", "", "", "tends to a limit other than 0", "does not fall", "grows", "is constant"};
    return {ColumnRole::in_doubt, words[static_cast<int>(does)]};
  }

  /// No cost falls as the mesh is refined, but the first run often pays for a warm-up.
  [[nodiscard]] ColumnRole rule_on_cost(std::size_t c, Behaviour does) const {
    const ColumnProfile& profile = profiles_[c];
    if (profile.high <= 0 || sequences_.empty() || sequences_[0].size() < 2) {
      return {ColumnRole::left_out, "is a cost"};
    }
    if (does == Behaviour::vanishes && (grid_.rows.size() > 2 || roles_.names[c].size() <= 2)) {
      return {ColumnRole::studied};
    }
    Sequences later = sequences_;
    for (std::vector<std::size_t>& rows : later) rows.erase(rows.begin());
    const Behaviour when_warm = behaviour_of(grid_.columns[c], later);
    const std::vector<Number>& numbers = grid_.columns[c].numbers;
    // Timings scatter, and do not creep down to a limit as a stalled error does.
    const bool creeps_down = does == Behaviour::settles && grid_.rows.size() > 3 &&
                             numbers[sequences_[0].back()].value < numbers[sequences_[0][0]].value;
    const bool falls =
        later[0].size() > 1 && (when_warm == Behaviour::vanishes || when_warm == Behaviour::falls);
    return falls || creeps_down
               ? ColumnRole{ColumnRole::in_doubt, "is named like a cost, but falls"}
               : ColumnRole{ColumnRole::left_out, "is a cost"};
  }

  /// If nothing looks like an error, the user is shown that what there is does not converge.
  void study_what_remains() {
    for (const ColumnRole::Kind kind : {ColumnRole::in_doubt, ColumnRole::left_out}) {
      for (std::size_t c = 0; c < profiles_.size(); ++c) {
        const ColumnProfile& profile = profiles_[c];
        if (column_roles_[c].kind != kind || c == roles_.resolution) continue;
        const bool is_other = profile.meaning != Meaning::unknown || profile.counts_up;
        if (profile.values.empty() || (kind == ColumnRole::left_out && is_other)) continue;
        column_roles_[c].kind = ColumnRole::studied;
        roles_.values.push_back(c);
        if (behaviour(c) != Behaviour::settles || !options_.columns.empty()) continue;
        roles_.warnings.push_back(quote(roles_.names[c]) +
                                  " tends to a limit other than 0; if it is a computed value, give "
                                  "--quantity or --limit");
      }
      if (!roles_.values.empty()) return;
    }
  }

  /// With the errors that they derive from, by choice those that their place suggests: in turn if
  /// they are equally many, and else the ones to their left.
  void pair_rates() {
    const auto count = std::ranges::count(column_roles_, ColumnRole::rates, &ColumnRole::kind);
    for (std::size_t c = 0, i = 0; c < column_roles_.size(); ++c) {
      if (column_roles_[c].kind != ColumnRole::rates) continue;
      std::optional<std::size_t> source;
      const bool is_in_turn = count == std::ssize(roles_.values);
      if (!is_in_turn && is_in(c - 1, roles_.values) && (i > 0 || c - 1 == roles_.values[0])) {
        source = c - 1;
      } else if (is_in_turn || (i < roles_.values.size() && derives_from(c, roles_.values[i]))) {
        source = roles_.values[i];
      }
      ++i;
      if ((!source || !derives_from(c, *source)) && source_of(c)) source = source_of(c);
      if (!source) continue;
      roles_.own_orders.emplace_back(c, *source);
      column_roles_[c].reason.clear();
    }
  }

  void select_columns() {
    const std::vector<std::size_t> found = std::exchange(roles_.values, {});
    for (const std::string& wanted : options_.columns) {
      const auto column = find_column(roles_.names, wanted);
      if (!column) continue;
      add_once(roles_.values, *column);
      std::erase(roles_.labels, *column);
    }
    std::ranges::copy_if(found, std::back_inserter(roles_.passed_over),
                         [&](std::size_t c) { return !is_in(c, roles_.values); });
    column_roles_.clear();
  }

  void describe() {
    constexpr std::size_t most_named = 30;
    const std::string as[] = {"h", fmt::format("a count of cells in {}D", roles_.dimension),
                              fmt::format("a count of points in {}D", roles_.dimension), "a degree",
                              fmt::format("a level that divides h by {:.3g}", roles_.ratio)};
    roles_.reading =
        !roles_.resolution
            ? fmt::format("Each row refines the one before by {}.", roles_.ratio)
            : fmt::format("The resolution is {}, taken as {}{}.",
                          quote(roles_.names[*roles_.resolution]), as[roles_.kind],
                          roles_.follows_rates ? ", since the printed rates then follow" : "");
    if (!roles_.own_orders.empty()) roles_.reading += " The table's own orders were computed anew.";
    std::vector<std::string> left;
    for (std::size_t c = 0; c < column_roles_.size(); ++c) {
      const auto& [kind, reason] = column_roles_[c];
      const std::string name = quote(roles_.names[c]);
      if (kind == ColumnRole::studied || reason.empty()) continue;
      if (left.size() < most_named) left.push_back(fmt::format("{} {}", name, reason));
      if (kind != ColumnRole::in_doubt) continue;
      roles_.unjudged.push_back(fmt::format(
          "{} may be an error, but {}; name the columns to study with --columns", name, reason));
    }
    if (!left.empty()) roles_.reading += fmt::format(" Left out: {}.", fmt::join(left, "; "));
  }

  const Grid& grid_;
  const TableOptions& options_;
  Profiles profiles_;
  std::vector<ColumnRole> column_roles_;
  Sequences sequences_;
  Roles roles_;
};

}  // namespace

Roles decide_roles(const Grid& grid, const TableOptions& options) {
  return RoleChooser(grid, options).roles();
}

}  // namespace convstudy::study
