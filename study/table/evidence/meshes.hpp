// The ways in which a table may give its mesh sizes.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "study/input/request.hpp"
#include "study/table/evidence/profile.hpp"

namespace convstudy::study {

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
[[nodiscard]] Meshes named_meshes(const Grid& grid, const std::vector<Profile>& profiles,
                                  const TableOptions& options);

/// The other columns, dimensions and ratios that the options and the names leave open.
[[nodiscard]] std::vector<Meshes> rival_meshes(const Grid& grid,
                                               const std::vector<Profile>& profiles,
                                               const TableOptions& options,
                                               const std::optional<Meshes>& named);

}  // namespace convstudy::study
