// The differences of a field from that of the level before.
#include <algorithm>
#include <array>
#include <utility>

#include "study/field/norms.hpp"

namespace convstudy::study {
namespace {

/// Two coordinates are the same within this share of the fine grid's mean spacing.
constexpr double same_place = 1e-2;

/// For each axis. One along which nothing varies has no say.
std::vector<double> tolerances_of(const PointSet& field) {
  std::vector<double> extents;
  for (const std::vector<double>& axis : field.axes) {
    const auto [low, high] = std::ranges::minmax(axis);
    extents.push_back(high - low);
  }
  const auto varying = std::max<double>(
      1, static_cast<double>(std::ssize(extents) - std::ranges::count(extents, 0.0)));
  const double side = std::pow(static_cast<double>(field.size()), 1 / varying);
  for (double& extent : extents) extent = extent > 0 ? same_place * extent / side : 1;
  return extents;
}

/// The points of a field, hashed by the box that each lies in.
class PointIndex {
 public:
  PointIndex(const PointSet& field, std::vector<double> tolerances)
      : field_(field),
        tolerances_(std::move(tolerances)),
        first_(2 * field.size(), none),
        next_(field.size()) {
    for (std::size_t i = 0; i < next_.size(); ++i) {
      next_[i] = std::exchange(first_[slot(field, i, 0)], i);
    }
  }

  /// Calls visit(index, distance) for each point within the tolerance of point i of `other`.
  template <class Visit>
  void for_each_near(const PointSet& other, std::size_t i, Visit visit) const {
    std::array<std::size_t, 8> slots{};
    for (unsigned corner = 0; corner < 1U << tolerances_.size(); ++corner) {
      slots[corner] = slot(other, i, corner + 1);
      if (std::count(slots.begin(), slots.begin() + corner, slots[corner]) > 0) continue;
      for (std::size_t j = first_[slots[corner]]; j != none; j = next_[j]) {
        double distance = 0;
        for (std::size_t axis = 0; axis < tolerances_.size(); ++axis) {
          distance = std::max(
              distance, std::abs(field_.axes[axis][j] - other.axes[axis][i]) / tolerances_[axis]);
        }
        if (distance <= 1) visit(j, distance);
      }
    }
  }

 private:
  static constexpr std::size_t none = ~std::size_t{0};

  /// Of the point itself for 0, and else of a corner of its tolerance.
  [[nodiscard]] std::size_t slot(const PointSet& of, std::size_t i, unsigned corner) const {
    constexpr double tolerances_in_a_box = 47.3;  // in step with no grid
    std::uint64_t hash = 0;
    for (std::size_t axis = 0; axis < tolerances_.size(); ++axis) {
      const double shift = corner == 0 ? 0 : ((corner - 1) >> axis & 1U) != 0 ? 1 : -1;
      const double place = (of.axes[axis][i] - field_.axes[axis][0]) / tolerances_[axis] + shift;
      const double box = std::clamp(std::floor(place / tolerances_in_a_box + 0.4), -1e18, 1e18);
      hash = hash * 0x9E3779B97F4A7C15 + static_cast<std::uint64_t>(static_cast<std::int64_t>(box));
    }
    return hash % first_.size();
  }

  const PointSet& field_;
  std::vector<double> tolerances_;
  std::vector<std::size_t> first_, next_;
};

/// The fine value at each coarse point, or nothing unless there is one at all of them.
std::optional<std::vector<double>> at_shared_points(const PointSet& coarse, const PointSet& fine,
                                                    const std::vector<double>& column,
                                                    std::size_t& shared) {
  const PointIndex index(coarse, tolerances_of(fine));
  std::vector<double> values(coarse.size()), nearest(values.size(), 2);
  for (std::size_t i = 0; i < fine.size(); ++i) {
    index.for_each_near(fine, i, [&](std::size_t j, double distance) {
      if (distance == nearest[j] && values[j] != column[i]) {
        refuse(
            "the point at x = {} has two values; write one for each point, or each cell's average",
            fine.axes[0][i]);
      }
      if (distance < nearest[j]) {
        std::tie(nearest[j], values[j]) = std::pair(distance, column[i]);
      }
    });
  }
  shared = values.size() - std::ranges::count(nearest, 2);
  return shared == values.size() ? std::optional(std::move(values)) : std::nullopt;
}

std::vector<double> distinct(std::vector<double> places, double tolerance) {
  places.erase(std::unique(places.begin(), places.end()), places.end());
  if (!std::ranges::is_sorted(places)) std::ranges::sort(places);
  places.erase(std::unique(places.begin(), places.end(),
                           [&](double a, double b) { return b - a <= tolerance; }),
               places.end());
  return places;
}

/// Adds an axis to each point's number in a grid of `places`, which are taken in groups of `ratio`.
void number_along(const std::vector<double>& axis, const std::vector<double>& places,
                  double tolerance, std::size_t ratio, std::vector<std::size_t>& numbers) {
  std::size_t at = 0;
  for (std::size_t i = 0; i < axis.size(); ++i) {
    const auto is_at = [&](std::size_t place) {
      return place < places.size() && std::abs(places[place] - axis[i]) <= tolerance;
    };
    if (!is_at(at) && !is_at(++at)) {
      at = std::ranges::lower_bound(places, axis[i] - tolerance) - places.begin();
    }
    numbers[i] = numbers[i] * (places.size() / ratio) + at / ratio;
  }
}

/// For the centres of a tensor grid whose cells are each split alike: evenly, unless their sizes
/// are given.
std::optional<std::vector<double>> over_nested_cells(const PointSet& coarse, const PointSet& fine,
                                                     const std::vector<double>& column) {
  const std::vector<double> tolerances = tolerances_of(fine);
  const bool has_sizes = !coarse.weights.empty() && !fine.weights.empty();
  // The smallest cell of a stretched grid may be this share of the mean.
  const double smallest = has_sizes ? 1e-4 : 1;
  std::vector<std::size_t> of_coarse(coarse.size()), of_fine(fine.size());
  double cells = 1, parts = 1;
  for (std::size_t axis = 0; axis < fine.axes.size(); ++axis) {
    const double tolerance = smallest * tolerances[axis];
    const std::vector<double> centres = distinct(coarse.axes[axis], tolerance),
                              inner = distinct(fine.axes[axis], tolerance);
    const std::size_t ratio = inner.size() / centres.size();
    if (ratio * centres.size() != inner.size()) return std::nullopt;
    for (std::size_t j = 0; j < centres.size(); ++j) {
      const double low = inner[j * ratio], high = inner[(j + 1) * ratio - 1];
      if (std::abs((low + high) / 2 - centres[j]) >
          tolerance + (has_sizes ? (high - low) / 2 : 0)) {
        return std::nullopt;
      }
    }
    number_along(coarse.axes[axis], centres, tolerance, 1, of_coarse);
    number_along(fine.axes[axis], inner, tolerance, ratio, of_fine);
    cells *= static_cast<double>(centres.size());
    parts *= static_cast<double>(ratio);
  }
  if (cells != static_cast<double>(of_coarse.size())) return std::nullopt;
  std::vector<double> sums(of_coarse.size()), sizes(sums.size()), means;
  for (std::size_t i = 0; i < of_fine.size(); ++i) {
    const double size = has_sizes ? fine.weights[i] : 1;
    sums[of_fine[i]] += size * column[i];
    sizes[of_fine[i]] += size;
  }
  // Sizes that are printed with five digits still add up so well.
  constexpr double same_size = 1e-4;
  means.reserve(sums.size());
  for (const std::size_t cell : of_coarse) {
    const double whole = has_sizes ? coarse.weights[means.size()] : parts;
    if (!(std::abs(sizes[cell] - whole) < same_size * whole)) return std::nullopt;
    means.push_back(sums[cell] / sizes[cell]);
  }
  return means;
}

/// The fine values where the coarse ones are.
std::vector<double> restricted(const PointSet& coarse, const PointSet& fine,
                               const std::vector<double>& column) {
  if (coarse.axis_names != fine.axis_names) {
    refuse("it has {} coordinates, and the level before {}", fine.axes.size(), coarse.axes.size());
  }
  if (fine.axes.size() > 3) refuse("it has four coordinates; write one time only");
  if (fine.size() < coarse.size()) {
    refuse(
        "it has {} points, fewer than the {} of the level before; list the levels from coarse to "
        "fine",
        fine.size(), coarse.size());
  }
  const auto is_finite = [](const std::vector<double>& numbers) {
    return std::ranges::all_of(numbers, [](double number) { return std::isfinite(number); });
  };
  if (!is_finite(column) || !std::ranges::all_of(fine.axes, is_finite) ||
      !std::ranges::all_of(coarse.axes, is_finite)) {
    refuse("it holds a number that is not finite; the solver may have blown up");
  }
  std::size_t shared = 0;
  std::optional<std::vector<double>> values = at_shared_points(coarse, fine, column, shared);
  if (!values) values = over_nested_cells(coarse, fine, column);
  if (values) return std::move(*values);
  refuse(
      "it has only {} of the {} points of the level before, and its cells are not nested in those "
      "either; "
      "refine by a whole factor, give a stretched grid's cell sizes in a column `volume`, or give "
      "`exact`",
      shared, coarse.size());
}

}  // namespace

std::vector<Error> field_differences(const std::vector<PointSet>& coarse,
                                     const std::vector<PointSet>& fine, const Study& study,
                                     const std::vector<std::string>& norms) {
  if (!std::ranges::equal(coarse, fine, [](const PointSet& a, const PointSet& b) {
        return names_of(a.columns) == names_of(b.columns);
      })) {
    refuse("its columns are not those of the level before; write the same on each");
  }
  const bool is_alone = fine.size() == 1 && fine[0].columns.size() == 1;
  std::vector<Error> errors;
  for (std::size_t set = 0; set < fine.size(); ++set) {
    const std::vector<double>& weights = coarse[set].weights;
    for (std::size_t c = 0; c < fine[set].columns.size(); ++c) {
      const FieldColumn &before = coarse[set].columns[c], &after = fine[set].columns[c];
      const auto named = std::ranges::find_if(
          study.arrays, [&](const auto& entry) { return entry.second == before.name; });
      if (named == study.arrays.end() && !study.arrays.empty()) continue;
      const std::string name = !study.arrays.empty() ? named->first : is_alone ? "u" : before.name;
      std::vector<double> values = restricted(coarse[set], fine[set], after.values);
      for (std::size_t i = 0; i < values.size(); ++i) values[i] -= before.values[i];
      FieldNorms sums = nodal_norms(values, weights);
      if (is_in(name, study.problem.up_to_constant)) {
        sums = nodal_norms(values, weights, sums.signed_sum / sums.weight);
      }
      std::ranges::copy(
          sums.errors(name, norms, !weights.empty(), noise_of(before) + noise_of(after)),
          std::back_inserter(errors));
    }
  }
  if (errors.empty()) refuse("it has none of the `arrays`; correct their names");
  return errors;
}

}  // namespace convstudy::study
