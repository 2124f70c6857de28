
#include <algorithm>
#include <cmath>

#include "study/common/text.hpp"
#include "study/table/evidence/evidence.hpp"
#include "study/table/table.hpp"

namespace convstudy::study {
namespace {

/// Other meshes must fit the printed rates by this share better than the named ones.
constexpr double least_gain = 0.005;
/// Meshes are seldom refined by a smaller factor. Printed rates that would need one may instead be
/// wrong by a factor of two.
constexpr double least_refinement = 1.45;

struct ColumnRole {
  enum Kind { studied, rates, label, left_out, in_doubt } kind = left_out;
  std::string reason{};
};

class RoleChooser {
 public:
  RoleChooser(const Grid& grid, const TableOptions& options) : grid_(grid), options_(options) {
    roles_.names = column_names(grid);
    for (const GridColumn& column : grid.columns) profiles_.emplace_back(column);
    column_roles_.resize(profiles_.size());
  }

  Roles roles() && {
    choose_meshes();
    for (std::size_t c = 0; c < profiles_.size(); ++c) {
      if (c != roles_.resolution) column_roles_[c] = rule_on(c);
      if (column_roles_[c].kind == ColumnRole::studied) roles_.values.push_back(c);
    }
    if (roles_.values.empty()) study_what_remains();
    pair_rates();
    if (!options_.columns.empty()) select_columns();
    describe();
    return std::move(roles_);
  }

 private:
  // The meshes.

  void adopt(Meshes meshes) {
    static_cast<Meshes&>(roles_) = evidence_.meshes = std::move(meshes);
    roles_.labels.clear();
    for (std::size_t c = 0; c < profiles_.size(); ++c) {
      if (c != roles_.resolution && evidence_.is_label(c)) roles_.labels.push_back(c);
    }
    evidence_.labels = roles_.labels;
    evidence_.relations.sequences.clear();
    try {
      for (const TableBlock& block : blocks_of(grid_, roles_)) {
        auto& rows = evidence_.relations.sequences.emplace_back();
        for (const TableLevel& level : block.levels) rows.push_back(level.row);
      }
    } catch (const std::invalid_argument&) {
      return;  // the fault is reported when the blocks are studied
    }
  }

  /// The names decide, unless the printed rates follow from other meshes and not from those.
  void choose_meshes() {
    std::optional<Meshes> named;
    std::string refusal;
    try {
      adopt(named.emplace(named_meshes(grid_, profiles_, options_)));
    } catch (const std::invalid_argument& error) {
      if (!(options_.h + options_.cells + options_.points + options_.degree).empty()) throw;
      refusal = error.what();
    }
    std::optional<Meshes> best = named;
    double least = named ? evidence_.misfit_of_rates() : 1;
    // Rates stand after errors, and not after a resolution.
    if (named && named->is_guess && named->resolution.value_or(0) + 1 < profiles_.size() &&
        evidence_.looks_like_rates(named->resolution.value_or(0) + 1)) {
      least = std::max(least, largest_misfit);
    }
    bool has_rates = false;
    for (std::size_t c = 0; c < profiles_.size(); ++c) has_rates |= evidence_.looks_like_rates(c);
    std::vector<Meshes> rivals;
    if (has_rates && least > least_gain) rivals = rival_meshes(grid_, profiles_, options_, named);
    for (const Meshes& rival : rivals) {
      adopt(rival);
      const double misfit = evidence_.misfit_of_rates();
      if (misfit >= std::min(least - least_gain, largest_misfit)) continue;
      if (rival.dimension > 1 && !options_.dimension &&
          evidence_.mean_refinement() < least_refinement) {
        if (best) {
          best->warnings = {fmt::format(
              "its printed rates follow if {} counts cells in {} dimensions; if it does, give "
              "--dimension {}",
              quote(roles_.names[rival.resolution.value_or(0)]), rival.dimension, rival.dimension)};
        }
        continue;
      }
      best = rival;
      least = misfit;
      follows_rates_ = true;
    }
    if (!best) refuse("{}", refusal);
    adopt(*best);
  }

  /// The errors of which a column is the order, the slope or the ratio.
  [[nodiscard]] std::optional<std::size_t> source_of(std::size_t c) const {
    const bool starts_blank = grid_.columns[c].numbers[0].kind == Number::blank;
    for (const std::size_t other : evidence_.neighbours_of(c)) {
      if ((other < c ? column_roles_[other].kind == ColumnRole::studied
                     : starts_blank && evidence_.may_be_errors(other)) &&
          evidence_.derives_from(c, other)) {
        return other;
      }
    }
    return std::nullopt;
  }

  [[nodiscard]] bool holds_rates(std::size_t c) const {
    const ColumnProfile& profile = profiles_[c];
    if (profile.meaning != Meaning::order) return !options_.quantity && source_of(c);
    // "2nd order" may head the errors of a method of that order, and "strain rate" those of a
    // field.
    const bool full = profile.values.size() == grid_.rows.size() && profile.low > 0;
    const bool decays = full && (profile.high > 3 * profile.low && profile.low < 0.1);
    return !(decays || (full && options_.quantity && roles_.values.empty())) || source_of(c);
  }

  // The ruling.

  [[nodiscard]] ColumnRole rule_on_words(std::size_t c) const {
    const ColumnProfile& profile = profiles_[c];
    const GridColumn& column = grid_.columns[c];
    // One that is named for a norm may list the norms' names.
    const bool may_have_been_errors =
        profile.meaning == Meaning::error
            ? profile.texts == 0 || meaning_of(column.texts[0]) != Meaning::error
            : profile.texts == 0 && profile.meaning == Meaning::unknown;
    if (may_have_been_errors && !column.name.empty() && c >= roles_.resolution.value_or(1)) {
      return {ColumnRole::in_doubt, "has no numbers"};
    }
    return {ColumnRole::label};
  }

  [[nodiscard]] ColumnRole rule_on(std::size_t c) const {
    const ColumnProfile& profile = profiles_[c];
    const Meaning meaning = profile.meaning;
    if (profile.values.empty() && profile.not_finite == 0) return rule_on_words(c);
    if (is_in(c, roles_.labels)) return {ColumnRole::label};
    if (holds_rates(c)) return {ColumnRole::rates, "holds rates"};
    if (!evidence_.may_be_errors(c) && meaning != Meaning::order) {
      return {ColumnRole::left_out, is_resolution(meaning) ? "describes the mesh" : "counts"};
    }
    const Behaviour does = evidence_.behaviour(c);
    // A norm may be that of the solution, but what is called an error is one.
    const bool says_error =
        meaning == Meaning::error && !contains(lower_case(roles_.names[c]), "norm");
    if (does > Behaviour::falls && !says_error && !options_.quantity) {
      if (const auto errors = evidence_.error_of(c)) {
        return {ColumnRole::left_out,
                fmt::format("is a value, and {} is the error", quote(roles_.names[*errors]))};
      }
    }
    if (meaning == Meaning::error || meaning == Meaning::order || is_field(profiles_, c)) {
      return {ColumnRole::studied};
    }
    if (lower_case(roles_.names[c]) == "cfl") return {ColumnRole::left_out, "is a setting"};
    if (meaning == Meaning::cost) return rule_on_cost(c, does);
    if (options_.quantity || does <= Behaviour::falls || evidence_.is_confirmed(c)) {
      return {ColumnRole::studied};
    }
    return {ColumnRole::in_doubt, words_for(does)};
  }

  /// No cost falls as the mesh is refined, but the first run often pays for a warm-up.
  [[nodiscard]] ColumnRole rule_on_cost(std::size_t c, Behaviour does) const {
    if (does == Behaviour::vanishes && profiles_[c].high > 0 &&
        (grid_.rows.size() > 2 || roles_.names[c].size() <= 2)) {
      return {ColumnRole::studied};
    }
    Sequences later = evidence_.relations.sequences;
    for (std::vector<std::size_t>& rows : later) rows.erase(rows.begin());
    const Behaviour when_warm = behaviour_of(grid_.columns[c], later);
    if (when_warm <= Behaviour::falls && profiles_[c].high > 0 && when_warm != Behaviour::fails) {
      return {ColumnRole::in_doubt, "is named like a cost, but falls"};
    }
    // Timings scatter, and do not creep down to a limit as a stalled error does.
    if (does == Behaviour::settles && grid_.rows.size() > 3) {
      const std::vector<std::size_t>& rows = evidence_.relations.sequences[0];
      const std::vector<Number>& numbers = grid_.columns[c].numbers;
      if (numbers[rows.back()].value < numbers[rows[0]].value) {
        return {ColumnRole::in_doubt, "is named like a cost, but falls to a limit"};
      }
    }
    return {ColumnRole::left_out, "is a cost"};
  }

  /// If nothing looks like an error, the user is shown that what there is does not converge.
  void study_what_remains() {
    for (const bool counts_too : {false, true}) {
      for (std::size_t c = 0; c < profiles_.size(); ++c) {
        const ColumnProfile& profile = profiles_[c];
        const bool is_whole_number = counts_too && column_roles_[c].kind == ColumnRole::left_out &&
                                     c != roles_.resolution &&
                                     profile.meaning == Meaning::unknown && !profile.counts_up;
        if (!is_whole_number &&
            (column_roles_[c].kind != ColumnRole::in_doubt || profile.values.empty())) {
          continue;
        }
        column_roles_[c].kind = ColumnRole::studied;
        roles_.values.push_back(c);
        if (evidence_.behaviour(c) != Behaviour::settles || !options_.columns.empty()) continue;
        roles_.warnings.push_back(
            fmt::format("{} tends to a limit other than 0; if it is a computed value, give "
                        "--quantity or --limit",
                        quote(roles_.names[c])));
      }
      if (!roles_.values.empty()) return;
    }
  }

  /// With the errors that they derive from, by choice those that their place suggests: in turn if
  /// they are equally many, and else the ones to their left.
  void pair_rates() {
    const auto count = static_cast<std::size_t>(
        std::ranges::count(column_roles_, ColumnRole::rates, &ColumnRole::kind));
    for (std::size_t c = 0, i = 0; c < column_roles_.size(); ++c) {
      if (column_roles_[c].kind != ColumnRole::rates) continue;
      std::optional<std::size_t> source;
      const auto after = std::ranges::upper_bound(roles_.values, c);
      if (count == roles_.values.size()) {
        source = roles_.values[i];
      } else if (after != roles_.values.begin() && after[-1] + 1 == c &&
                 (i > 0 || after - 1 == roles_.values.begin())) {
        source = after[-1];
      }
      ++i;
      if (!source || !evidence_.derives_from(c, *source)) {
        source = source_of(c) ? source_of(c) : source;
      }
      if (!source) continue;
      roles_.own_orders.emplace_back(c, *source);
      column_roles_[c].reason.clear();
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
      if (!column || is_in(*column, roles_.values)) continue;
      roles_.values.push_back(*column);
      std::erase(roles_.labels, *column);
    }
    column_roles_.clear();
  }

  [[nodiscard]] std::string meshes_in_words() const {
    if (!roles_.resolution) {
      return fmt::format("Each row refines the one before by {}.", roles_.ratio);
    }
    const std::string as[] = {"h", fmt::format("a count of cells in {}D", roles_.dimension),
                              fmt::format("a count of points in {}D", roles_.dimension), "a degree",
                              fmt::format("a level that divides h by {:.3g}", roles_.ratio)};
    return fmt::format("The resolution is {}, taken as {}{}.{}",
                       quote(roles_.names[*roles_.resolution]), as[roles_.kind],
                       follows_rates_ ? ", since the printed rates then follow" : "",
                       roles_.is_guess ? " If that is wrong, name it with --h or --cells." : "");
  }

  void describe() {
    constexpr std::size_t most_named = 30;
    std::vector<std::string> taken, left;
    for (std::size_t c = 0; c < column_roles_.size(); ++c) {
      const auto& [kind, reason] = column_roles_[c];
      const std::string name = quote(roles_.names[c]);
      if (kind == ColumnRole::studied && taken.size() < most_named) taken.push_back(name);
      if (kind == ColumnRole::studied || reason.empty()) continue;
      if (left.size() < most_named) left.push_back(fmt::format("{} {}", name, reason));
      if (kind != ColumnRole::in_doubt) continue;
      roles_.unjudged.push_back(fmt::format(
          "{} may be an error, but {}; name the columns to study with --columns", name, reason));
    }
    roles_.reading = meshes_in_words();
    if (!roles_.own_orders.empty()) roles_.reading += " The table's own orders were computed anew.";
    if (left.empty()) return;
    roles_.reading += fmt::format(" Studied: {}. Left out, unless named with --columns: {}.",
                                  fmt::join(taken, ", "), fmt::join(left, "; "));
  }

  const Grid& grid_;
  const TableOptions& options_;
  std::vector<ColumnProfile> profiles_;
  ColumnEvidence evidence_{profiles_, {grid_, {}}};
  std::vector<ColumnRole> column_roles_;
  Roles roles_;
  bool follows_rates_ = false;
};

}  // namespace

Roles decide_roles(const Grid& grid, const TableOptions& options) {
  return RoleChooser(grid, options).roles();
}

}  // namespace convstudy::study
