// The errors of a field against the exact solution, and where they lie.
#include <algorithm>
#include <array>
#include <numeric>

#include "study/field/norms.hpp"

namespace convstudy::study {
namespace {

/// Times that differ by less than this share differ by their printing.
constexpr double same_time = 1e-5;

using Found = std::pair<const PointSet*, const FieldColumn*>;

Found column_of(const std::vector<PointSet>& field, const std::string& name, bool may_take_any) {
  std::vector<Found> all;
  std::vector<std::string> names;
  for (const PointSet& set : field) {
    for (const FieldColumn& column : set.columns) {
      all.emplace_back(&set, &column);
      names.push_back(column.name);
    }
  }
  const auto found = find_in_any_case(names, name);
  if (found != names.end()) return all[found - names.begin()];
  if (may_take_any && all.size() == 1) return all[0];
  refuse("it has no values named {}, only '{}'; say which to take, like `arrays = {}={}`", name,
         fmt::join(names, "', '"), may_take_any ? name : "u", names[0]);
}

const double* axis_of(const PointSet& set, char name) {
  const std::size_t place = set.axis_names.find(name);
  return place == std::string::npos ? nullptr : set.axes[place].data();
}

std::optional<double> last_time(const PointSet& set) {
  const double* times = axis_of(set, 't');
  return times == nullptr ? set.time : *std::max_element(times, times + set.size());
}

void check_axes(const PointSet& set, const solver::Manufactured& solution, double time,
                Level& level) {
  const bool is_steady = !contains(solution.coordinates(), "t");
  for (const char name : {'x', 'y', 'z'}) {
    const double* axis = axis_of(set, name);
    const bool is_needed = solution.coordinates().find(name) != std::string::npos;
    if (is_needed && axis == nullptr) {
      refuse(
          "the exact solution depends on {0}, and it has no such column; name one {0} in its "
          "header",
          name);
    }
    if (!is_needed && axis != nullptr &&
        std::adjacent_find(axis, axis + set.size(), std::not_equal_to{}) != axis + set.size()) {
      level.notices.push_back(
          fmt::format("the field extends along {0}, but the exact solution does not depend on it, "
                      "so a fault along {0} would pass",
                      name));
    }
  }
  if (const std::optional<double> last = last_time(set);
      last && !is_steady && !(std::abs(*last - time) <= same_time * std::abs(time))) {
    refuse("its last time is {}, and the final time is {}; make the last step end there", *last,
           time);
  }
}

/// The exact solution less the field at each point, or NaN where that does not count. Returns too
/// the steepest slope of the solution, if `exact` has slopes.
std::pair<std::vector<double>, double> nodal_errors(const PointSet& set, const FieldColumn& column,
                                                    const ExactField& exact, bool must_be_finite) {
  std::vector<double> errors;
  reserve_large(errors, set.size());
  errors.resize(set.size(), NAN);
  std::vector<float> slopes(exact.has_slopes ? set.size() : 1);
  const double *times = axis_of(set, 't'), last = last_time(set).value_or(0);
  for_each_block(errors.size(), [&](std::size_t first, std::size_t end) {
    const std::size_t n = end - first;
    const std::vector<double> zeros(n);
    std::array<const double*, 3> axes{axis_of(set, 'x'), axis_of(set, 'y'), axis_of(set, 'z')};
    for (const double*& axis : axes) axis = axis == nullptr ? zeros.data() : axis + first;
    const solver::ExactValues evaluate = exact.values();
    const double* value = evaluate(axes, static_cast<int>(n));
    for (std::size_t i = first; i < end; ++i, ++value) {
      if ((times != nullptr && times[i] != last) || (!set.weights.empty() && set.weights[i] == 0)) {
        continue;
      }
      if (!std::isfinite(column.values[i])) {
        refuse("its value is not finite at its point {}; the solver may have blown up", i + 1);
      }
      if (std::isfinite(*value)) {
        errors[i] = *value - column.values[i];
      } else if (must_be_finite) {
        refuse(
            "the exact solution is not finite at its point {}; choose one that is, on the whole "
            "domain",
            i + 1);
      }
      const double slope =
          exact.has_slopes ? std::hypot(value[n], value[2 * n], value[3 * n]) : NAN;
      if (std::isfinite(slope)) slopes[i] = static_cast<float>(slope);
    }
  });
  return {std::move(errors), std::ranges::max(slopes)};
}

/// Where these errors at the points lie, as a sentence.
std::string distribution_of(const PointSet& set, const std::vector<double>& errors, double offset,
                            const FieldNorms& nodal) {
  // Shares of the mean square, and of the largest error.
  constexpr double nearly_all = 0.9, little = 0.01;
  const double mean = nodal.signed_sum / nodal.weight, mean_square = nodal.squares / nodal.weight;
  if (mean * mean > nearly_all * mean_square) {
    return fmt::format(
        "The error is nearly a constant, {:.2g}; if the equations leave one free, as for a "
        "pressure, give `up_to_constant`.",
        -mean);
  }
  const auto size_at = [&](std::size_t i) { return std::abs(errors[i] - offset); };
  std::size_t worst = 0;
  while (size_at(worst) != nodal.largest) ++worst;
  std::vector<std::tuple<const double*, double, double>> boxes;  // an axis, its middle and its half
  std::vector<std::string> place;
  for (const char name : {'x', 'y', 'z'}) {
    const double* axis = axis_of(set, name);
    if (axis == nullptr) continue;
    const auto [low, high] = std::minmax_element(axis, axis + errors.size());
    if (*low == *high) continue;
    boxes.emplace_back(axis, (*low + *high) / 2, (*high - *low) / 2);
    place.push_back(fmt::format("{} = {:.3g}", name, axis[worst]));
  }
  const auto outwardness = [&](std::size_t i) {
    double most = 0;
    for (const auto& [axis, middle, half] : boxes) {
      most = std::max(most, std::abs(axis[i] - middle) / half);
    }
    return most;
  };
  // A wave's crest may lie at the boundary by chance, but another then lies well inside.
  bool has_an_equal_inside = false;
  for (std::size_t i = 0; i < errors.size(); ++i) {
    has_an_equal_inside |= size_at(i) > nearly_all * nodal.largest && outwardness(i) < 0.5;
  }
  const double side = std::pow(static_cast<double>(errors.size()),
                               1 / std::max(static_cast<double>(boxes.size()), 1.0));
  const bool has_facets = set.cells && set.cells->kind.obstacle == nullptr;
  const bool is_confined = mean_square < little * nodal.largest * nodal.largest;
  if ((!has_an_equal_inside || (is_confined && has_facets)) &&
      (has_facets ? is_at_boundary(set, worst) : outwardness(worst) > 1 - 3 / side)) {
    return fmt::format(
        "The error is largest at the boundary, near {}; check the boundary conditions first.",
        joined(place));
  }
  return is_confined ? fmt::format("The error is confined to a few places, and largest near {}.",
                                   joined(place))
                     : "The error is spread throughout the domain.";
}

bool takes_as_elements(const PointSet& set, const std::string& field_as) {
  if (field_as != "elements") {
    return field_as.empty() && set.cells && set.cells->kind.degree > 1 &&
           set.cells->kind.obstacle == nullptr;
  }
  if (!set.cells) {
    refuse("it has no cells to integrate over; write VTK, or give `field_as = points`");
  }
  if (const char* obstacle = set.cells->kind.obstacle) {
    refuse("it has {}, which cannot be integrated; write other cells, or give `field_as = points`",
           obstacle);
  }
  return true;
}

}  // namespace

std::vector<Error> FieldNorms::errors(const std::string& variable,
                                      const std::vector<std::string>& norms, bool has_weights,
                                      double noise) const {
  // An error below so many units of a file's rounding may be no more than that.
  constexpr double within_rounding = 2;
  // A larger share of doubt would show in an order's first decimal.
  constexpr double most_uncertainty = 0.02;
  const double scale = has_weights ? 1 : weight;
  std::vector<Error> all;
  for (const std::string& norm : norms) {
    const double value = norm == "l1"     ? sum / scale
                         : norm == "linf" ? largest
                                          : std::sqrt((norm == "l2" ? squares : slopes) / scale);
    all.push_back({.variable = variable,
                   .norm = norm,
                   .value = value,
                   .resolved = (largest == 0 || largest >= within_rounding * noise) &&
                               uncertainty < most_uncertainty,
                   .exact = largest == 0});
    if (uncertainty > 0 && (norm == "l2" || norm == "h1")) {
      all.back().uncertainty = uncertainty * value;
    }
  }
  return all;
}

FieldNorms nodal_norms(const std::vector<double>& differences, const std::vector<double>& weights,
                       double offset) {
  FieldNorms norms;
  for (std::size_t i = 0; i < differences.size(); ++i) {
    if (!std::isnan(differences[i])) {
      norms.add(differences[i] - offset, weights.empty() ? 1 : weights[i]);
    }
  }
  if (norms.sum < 0 || norms.squares < 0) {
    refuse("its negative weights make a norm negative; use a rule with positive ones");
  }
  return norms;
}

double noise_of(const FieldColumn& column) {
  return column.rounding < coarser_than_double ? 0 : column.rounding * largest_size(column.values);
}

void add_exact_errors(const std::vector<PointSet>& field, const solver::Manufactured& solution,
                      const Study& study, const std::vector<std::string>& norms, Level& level) {
  const std::vector<std::string>& unknowns = solution.unknowns();
  for (int i = 0; i < std::ssize(unknowns); ++i) {
    const auto named = study.arrays.find(unknowns[i]);
    const bool is_named = named != study.arrays.end();
    const auto [set, column] =
        column_of(field, is_named ? named->second : unknowns[i], unknowns.size() == 1 && !is_named);
    check_axes(*set, solution, study.final_time, level);
    const bool as_elements = takes_as_elements(*set, study.field_as), has_h1 = is_in("h1", norms);
    if (has_h1 && !as_elements) {
      refuse("h1 needs the slopes of finite elements; give `field_as = elements`");
    }
    level.field_as = as_elements ? "elements" : "points";
    const auto exact = [&](bool has_slopes) {
      return ExactField{solution.evaluators(i, study.final_time, has_slopes), has_slopes,
                        is_in(unknowns[i], study.problem.up_to_constant)};
    };
    const ExactField at_points = exact(set->misplacement > 0);
    const auto [errors, steepest] = nodal_errors(*set, *column, at_points, !as_elements);
    FieldNorms nodal = nodal_norms(errors, set->weights);
    const double offset = at_points.up_to_constant ? nodal.signed_sum / nodal.weight : 0;
    if (offset != 0) nodal = nodal_norms(errors, set->weights, offset);
    // The slopes of piecewise constants are no approximation.
    const FieldNorms sums =
        as_elements ? element_norms(*set, *column, exact(has_h1 && !set->is_by_cell)) : nodal;
    // Below this share of the true mean square, the errors at the nodes tell nothing of it.
    constexpr double telling = 0.05;
    const std::string where =
        nodal.squares > telling * sums.squares ? distribution_of(*set, errors, offset, nodal)
        : sums.largest > 0 ? "The values are far better at the nodes than between them, so the "
                             "degree of the cells that are written limits the order."
                           : "";
    for (Error& error : sums.errors(unknowns[i], norms, !set->weights.empty(),
                                    noise_of(*column) + set->misplacement * steepest)) {
      if (error.norm == "h1" && set->is_by_cell) error = {unknowns[i], "h1"};
      if (error.value && !error.resolved) {
        level.message = sums.errors("", {"l2"}, true, 0)[0].resolved
                            ? too_few_digits
                            : "the error's integrals do not settle, as if `exact` were singular or "
                              "far from resolved";
      }
      error.where = where;
      level.errors.push_back(std::move(error));
    }
  }
}

double mesh_size_of(const std::vector<PointSet>& field) {
  const PointSet& set = field[0];
  if (!set.cells || set.weights.empty()) {
    refuse("it has no cells to give h; write VTK, or print h and name that output");
  }
  const double volume = std::accumulate(set.weights.begin(), set.weights.end(), 0.0);
  return std::pow(volume / static_cast<double>(set.cells->chosen.size()),
                  1.0 / set.cells->kind.dimension);
}

}  // namespace convstudy::study
