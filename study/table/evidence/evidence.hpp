// All that speaks for or against a column: its name, its values, and its neighbours.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "study/common/names.hpp"
#include "study/input/request.hpp"
#include "study/table/readers/grid.hpp"

namespace convstudy::study {

/// What the values of a column look like.
struct ColumnProfile {
  explicit ColumnProfile(const GridColumn& column);

  [[nodiscard]] bool is_numeric() const {
    return values.size() + not_finite > texts || (texts == 1 && values.size() == 1);
  }
  [[nodiscard]] bool varies() const { return is_numeric() && high > low; }

  /// As a parameter has: at most half as many as there are rows.
  [[nodiscard]] bool has_few_values() const;

  Meaning meaning;
  std::vector<double> values;  ///< The finite ones.
  std::size_t texts = 0, blanks = 0, not_finite = 0, repeats = 0;
  double low = 0, high = 0;
  bool written_whole = true, integers = true;
  bool counts_up = true;  ///< As an index does.
};

/// Whether a column named h is the error of a field h, such as a water depth. It is if it falls
/// faster than the cells grow.
[[nodiscard]] bool is_field(const std::vector<ColumnProfile>& profiles, std::size_t column);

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

/// As the end of a sentence, such as "grows".
[[nodiscard]] const char* words_for(Behaviour behaviour);

struct Meshes {
  std::optional<std::size_t> resolution{};  ///< Its column; absent with --ratio.
  enum Kind { spacing, cells, points, degree, level } kind = spacing;
  int dimension = 1;
  double ratio = 2;       ///< By which each level, or else each row, divides h.
  bool is_guess = false;  ///< Nothing told what the resolution is.
  std::vector<std::string> warnings{};

  [[nodiscard]] double h_of(double value) const;
};

/// What the options, the names, or else the look of the first column suggest.
/// @throws std::invalid_argument naming the option that settles it.
[[nodiscard]] Meshes named_meshes(const Grid& grid, const std::vector<ColumnProfile>& profiles,
                                  const TableOptions& options);

/// The other columns, dimensions and ratios that the options and the names leave open.
[[nodiscard]] std::vector<Meshes> rival_meshes(const Grid& grid,
                                               const std::vector<ColumnProfile>& profiles,
                                               const TableOptions& options,
                                               const std::optional<Meshes>& named);

/// Rates that are off by more than this share, beyond their rounding, do not follow.
inline constexpr double largest_misfit = 0.03;

/// The columns of one table, in blocks.
struct Relations {
  const Grid& grid;
  Sequences sequences;

  /// The median share by which `rates` differ from the orders of `errors` on these meshes, beyond
  /// what rounding explains. Infinite if nothing can be compared.
  [[nodiscard]] double misfit(std::size_t rates, std::size_t errors, const Meshes& meshes) const;

  /// The same for the factors by which the errors fall, which hold on any meshes.
  [[nodiscard]] double misfit_as_ratios(std::size_t ratios, std::size_t errors) const;

  /// Whether most of a column is the order, the slope or the ratio of another, in any dimension.
  /// A column whose name speaks against it must be that throughout.
  [[nodiscard]] bool derives_from(std::size_t derived, std::size_t errors, const Meshes& meshes,
                                  bool throughout) const;

  /// Whether `errors` is the distance of `values` from the column `exact`, or else from one number
  /// or from the mesh before. It may be relative, or in per cent.
  [[nodiscard]] bool is_distance(std::size_t errors, std::size_t values,
                                 std::optional<std::size_t> exact) const;
};

/// For one choice of the meshes.
struct ColumnEvidence {
  const std::vector<ColumnProfile>& profiles;
  Relations relations;
  Meshes meshes{};
  std::vector<std::size_t> labels{};

  /// The mean misfit of the printed rates, each against the column that it fits best.
  [[nodiscard]] double misfit_of_rates() const;

  [[nodiscard]] double mean_refinement() const;
  [[nodiscard]] std::vector<std::size_t> neighbours_of(std::size_t c) const;
  /// Text, or a parameter that stays the same for several rows.
  [[nodiscard]] bool is_label(std::size_t c) const;

  [[nodiscard]] bool is_count(std::size_t c) const;
  [[nodiscard]] bool looks_like_rates(std::size_t c) const;
  [[nodiscard]] bool may_be_errors(std::size_t c) const;
  [[nodiscard]] bool derives_from(std::size_t c, std::size_t source) const;
  /// The column that holds the error of this one, or of which this is the exact value.
  [[nodiscard]] std::optional<std::size_t> error_of(std::size_t values) const;

  /// Whether another column holds its rates, or it is the difference of others.
  [[nodiscard]] bool is_confirmed(std::size_t c) const;

  [[nodiscard]] Behaviour behaviour(std::size_t c) const;
};

}  // namespace convstudy::study
