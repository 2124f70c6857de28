#include "study/outside/field.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <sstream>
#include <utility>

#include "study/common/messages.hpp"
#include "study/common/number.hpp"
#include "study/common/text.hpp"

namespace convstudy::study {
namespace {

/// Two coordinates are the same within this share of the fine grid's mean spacing.
constexpr double same_place = 1e-2;

/// Returns false if the line holds anything but numbers.
bool read_row(std::string_view line, std::vector<double>& row) {
  const auto is_blank = [](char c) {
    return c == ' ' || c == '\t' || c == ',' || c == ';' || c == '\r';
  };
  row.clear();
  for (const char *at = line.data(), *end = at + line.size();
       (at = std::find_if_not(at, end, is_blank)) != end;) {
    const char* stop = std::find_if(at, end, is_blank);
    if (const std::optional<double> value = plain_number({at, stop})) {
      row.push_back(*value);
    } else {
      const Number number = read_number({at, stop}, Decimal::point_only);
      if (!number.is_value()) return false;
      row.push_back(number.value);
    }
    at = stop;
  }
  return true;
}

FieldFile read_rows(std::istream& stream) {
  FieldFile field;
  std::vector<double> row;
  std::size_t number = 0;
  for (std::string line; std::getline(stream, line);) {
    ++number;
    const bool is_numbers =
        read_row(std::string_view(line).substr(line.starts_with("\uFEFF") ? 3 : 0), row);
    if (is_numbers ? row.empty()
                   : field.values.empty() || contains("#%", trim(line).substr(0, 1))) {
      continue;
    }
    if (field.values.empty() && row.size() >= 2 && row.size() <= 4) {
      field.axes.resize(row.size() - 1);
    }
    if (!is_numbers || field.axes.empty() || row.size() != field.axes.size() + 1 ||
        !std::ranges::all_of(row, [](double value) { return std::isfinite(value); })) {
      refuse("line {}, {}, is not x [y [z]] and one value, all finite and alike on every line",
             number, quote(line));
    }
    for (std::size_t axis = 0; axis < field.axes.size(); ++axis) {
      field.axes[axis].push_back(row[axis]);
    }
    field.values.push_back(row.back());
  }
  if (field.values.empty()) refuse("it has no rows of x [y [z]] value");
  return field;
}

/// For each axis. One along which nothing varies has no say.
std::vector<double> tolerances_of(const FieldFile& field) {
  std::vector<double> extents;
  for (const std::vector<double>& axis : field.axes) {
    const auto [low, high] = std::ranges::minmax(axis);
    extents.push_back(high - low);
  }
  const auto varying = std::max<double>(
      1, static_cast<double>(std::ssize(extents) - std::ranges::count(extents, 0.0)));
  const double side = std::pow(static_cast<double>(field.values.size()), 1 / varying);
  for (double& extent : extents) extent = extent > 0 ? same_place * extent / side : 1;
  return extents;
}

/// The points of a field, hashed by the box that each lies in.
class PointIndex {
 public:
  PointIndex(const FieldFile& field, std::vector<double> tolerances)
      : field_(field),
        tolerances_(std::move(tolerances)),
        first_(2 * field.values.size(), none),
        next_(field.values.size()) {
    for (std::size_t i = 0; i < next_.size(); ++i) {
      next_[i] = std::exchange(first_[slot(field, i, 0)], i);
    }
  }

  /// Calls visit(index, distance) for each point within the tolerance of point i of `other`.
  template <class Visit>
  void for_each_near(const FieldFile& other, std::size_t i, Visit visit) const {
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
  [[nodiscard]] std::size_t slot(const FieldFile& of, std::size_t i, unsigned corner) const {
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

  const FieldFile& field_;
  std::vector<double> tolerances_;
  std::vector<std::size_t> first_, next_;
};

/// The fine value at each coarse point, or nothing unless there is one at all of them.
std::optional<std::vector<double>> at_shared_points(const FieldFile& coarse, const FieldFile& fine,
                                                    std::size_t& shared) {
  const PointIndex index(coarse, tolerances_of(fine));
  std::vector<double> values(coarse.values.size()), nearest(values.size(), 2);
  for (std::size_t i = 0; i < fine.values.size(); ++i) {
    index.for_each_near(fine, i, [&](std::size_t j, double distance) {
      if (distance == nearest[j] && values[j] != fine.values[i]) {
        refuse(
            "the point at x = {} has two values; write one for each point, or each cell's average",
            fine.axes[0][i]);
      }
      if (distance < nearest[j]) {
        std::tie(nearest[j], values[j]) = std::pair(distance, fine.values[i]);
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

/// For the centres of a tensor grid whose cells are each split evenly.
std::optional<std::vector<double>> over_nested_cells(const FieldFile& coarse,
                                                     const FieldFile& fine) {
  const std::vector<double> tolerances = tolerances_of(fine);
  std::vector<std::size_t> of_coarse(coarse.values.size()), of_fine(fine.values.size());
  double cells = 1, parts = 1;
  for (std::size_t axis = 0; axis < fine.axes.size(); ++axis) {
    const double tolerance = tolerances[axis];
    const std::vector<double> centres = distinct(coarse.axes[axis], tolerance),
                              inner = distinct(fine.axes[axis], tolerance);
    const std::size_t ratio = inner.size() / centres.size();
    if (ratio * centres.size() != inner.size()) return std::nullopt;
    for (std::size_t j = 0; j < centres.size(); ++j) {
      if (std::abs((inner[j * ratio] + inner[(j + 1) * ratio - 1]) / 2 - centres[j]) > tolerance) {
        return std::nullopt;
      }
    }
    number_along(coarse.axes[axis], centres, tolerance, 1, of_coarse);
    number_along(fine.axes[axis], inner, tolerance, ratio, of_fine);
    cells *= static_cast<double>(centres.size());
    parts *= static_cast<double>(ratio);
  }
  if (cells != static_cast<double>(of_coarse.size())) return std::nullopt;
  std::vector<double> sums(of_coarse.size()), counts(sums.size()), means;
  for (std::size_t i = 0; i < of_fine.size(); ++i) {
    sums[of_fine[i]] += fine.values[i];
    ++counts[of_fine[i]];
  }
  if (std::ranges::count(counts, parts) != std::ssize(counts)) return std::nullopt;
  means.reserve(sums.size());
  for (const std::size_t cell : of_coarse) means.push_back(sums[cell] / parts);
  return means;
}

}  // namespace

FieldFile read_field(const std::filesystem::path& file) {
  std::ifstream stream(file, std::ios::binary);
  std::string start(1000, ' ');
  stream.read(start.data(), std::ssize(start));
  // UTF-16 and UTF-32 show by their zeros, and old line endings by their lack of a line feed.
  if (start.find('\0') != std::string::npos || !contains(start, "\n")) {
    std::istringstream decoded(decode(read_file(file.string(), results_limit)).text);
    return read_rows(decoded);
  }
  stream.clear();
  return read_rows(stream.seekg(0));
}

NamedErrors field_differences(const FieldFile& coarse, const FieldFile& fine) {
  if (coarse.axes.size() != fine.axes.size()) {
    refuse("it has {} coordinates, and the level before {}", fine.axes.size(), coarse.axes.size());
  }
  if (fine.values.size() < coarse.values.size()) {
    refuse(
        "it has {} points, fewer than the {} of the level before; list the levels from coarse to "
        "fine",
        fine.values.size(), coarse.values.size());
  }
  std::size_t shared = 0;
  std::optional<std::vector<double>> values = at_shared_points(coarse, fine, shared);
  if (!values) values = over_nested_cells(coarse, fine);
  if (!values) {
    refuse(
        "it has only {} of the {} points of the level before, and its cells are not nested in "
        "those either; "
        "refine by a whole factor, or write the field at fixed points",
        shared, coarse.values.size());
  }
  double sum = 0, squares = 0, largest = 0;
  for (std::size_t i = 0; i < values->size(); ++i) {
    const double difference = std::abs((*values)[i] - coarse.values[i]);
    sum += difference;
    squares += difference * difference;
    largest = std::max(largest, difference);
  }
  const auto count = static_cast<double>(values->size());
  return {{"l1", sum / count}, {"l2", std::sqrt(squares / count)}, {"linf", largest}};
}

}  // namespace convstudy::study
