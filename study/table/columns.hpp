// What the values of a table's columns show, alone and in relation to one another.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "study/common/names.hpp"
#include "study/table/readers/grid.hpp"

namespace convstudy::study {

struct ColumnProfile {
  explicit ColumnProfile(const GridColumn& given);

  [[nodiscard]] bool is_numeric() const {
    return values.size() + not_finite > texts || (texts == 1 && values.size() == 1);
  }
  [[nodiscard]] bool is_full() const { return values.size() == column->numbers.size(); }
  [[nodiscard]] bool varies() const {
    return is_numeric() && (high > low || column->numbers.size() == 1);
  }
  /// As a parameter has: at most half as many as there are rows.
  [[nodiscard]] bool has_few_values() const;
  [[nodiscard]] bool is_count() const {
    return counts_up || (written_whole && not_finite == 0 && high > 0);
  }
  [[nodiscard]] bool looks_like_orders() const {
    return meaning != Meaning::error && values.size() > 3 && low > 0.3 && high < 40 &&
           high < 2 * low;
  }
  /// It is named for rates, lacks a first value, or has values of the size of orders.
  [[nodiscard]] bool may_hold_rates() const;

  const GridColumn* column;
  Meaning meaning;
  std::vector<double> values;  ///< The finite ones.
  std::size_t texts = 0, blanks = 0, not_finite = 0, repeats = 0;
  double low = 0, high = 0;
  bool written_whole = true, integers = true;
  bool counts_up = true;  ///< As an index does.
};

using Profiles = std::vector<ColumnProfile>;

/// Columns that belong together stand no farther apart.
inline constexpr std::size_t farthest_columns = 24;

/// The rows of each block, from coarse to fine.
using Sequences = std::vector<std::vector<std::size_t>>;

/// From the most like an error to the least.
enum class Behaviour {
  fails,     ///< It is not finite somewhere.
  vanishes,  ///< It falls at every step, or is zero.
  falls,     ///< It ends far below its largest value, but not by falling at every step.
  settles,   ///< It tends to a limit other than zero.
  wanders,
  grows,
  stays
};

/// That of the block in which it is most like an error.
[[nodiscard]] Behaviour behaviour_of(const GridColumn& column, const Sequences& sequences);

/// The p in a = C b^p, between the rows in which b is least and largest; 0 if there is none.
[[nodiscard]] double power_between(const ColumnProfile& a, const ColumnProfile& b);

/// Whether a column is a mesh width, with a round constant, for the spacings or counts in `mesh`.
/// The counts may be totals in two or three dimensions.
[[nodiscard]] bool is_spacing_for(const ColumnProfile& column, const ColumnProfile& mesh);

/// Whether `errors` is the distance of `values` from the column `exact`, or else from one number or
/// from the mesh before. It may be relative, or in per cent.
[[nodiscard]] bool is_distance(const GridColumn& errors, const GridColumn& values,
                               const GridColumn* exact, const Sequences& sequences);

/// How the meshes of a table are told.
struct Meshes {
  std::optional<std::size_t> resolution{};  ///< Its column; absent with --ratio.
  enum Kind { spacing, cells, points, degree, level } kind = spacing;
  int dimension = 1;
  double ratio = 2;            ///< By which each level, or else each row, divides h.
  bool is_guess = false;       ///< No name or option told what the resolution is.
  bool follows_rates = false;  ///< The printed rates chose it over what the names suggest.
  std::vector<std::string> warnings{};

  [[nodiscard]] double h_of(double value) const;
};

/// Rates that are off by more than this share, beyond their rounding, do not follow.
inline constexpr double largest_misfit = 0.03;

/// One printed rate, beside what a column of errors gives for that step.
struct PrintedRate {
  std::size_t row;
  Number printed;
  double fall, rounding;  ///< The logarithm of the errors' ratio, and its rounding.
  double refinement;      ///< The logarithm of the ratio of h.

  /// The share by which it differs from a multiple of the order, beyond what rounding explains.
  [[nodiscard]] double misfit_as_order(double multiple = 1) const;
  [[nodiscard]] double misfit_as_ratio() const;
};

[[nodiscard]] std::vector<PrintedRate> printed_rates(const Grid& grid, std::size_t rates,
                                                     std::size_t errors, const Meshes& meshes,
                                                     const Sequences& sequences);

/// Infinite if there are no rates.
[[nodiscard]] double median_misfit(const std::vector<PrintedRate>& rates,
                                   const std::function<double(const PrintedRate&)>& misfit);

}  // namespace convstudy::study
