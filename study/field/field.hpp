// Solutions that a solver has written to a file: text, .npy or VTK.
#pragma once

#include <cmath>
#include <convstudy/results.hpp>
#include <filesystem>
#include <string>
#include <vector>

#include "solver/interface/manufactured.hpp"
#include "study/common/text.hpp"

namespace convstudy::study {

/// It holds for the file, and for what that unpacks to.
inline constexpr SizeLimit field_limit{4096, "a field"};

struct FieldColumn {
  std::string name;  ///< Empty if the file gives none.
  std::vector<double> values{};
  double rounding = 0;  ///< Of the file's digits, as a share of the largest value.
};

/// Values on one set of points. VTK has two such sets: its points and its cells' centroids.
struct PointSet {
  std::string axis_names{};  ///< Such as "xy".
  std::vector<std::vector<double>> axes{};
  std::vector<FieldColumn> columns{};
  std::vector<double> weights{};  ///< Empty if the file gives none.

  [[nodiscard]] std::size_t size() const { return columns.empty() ? 0 : columns[0].values.size(); }
};

/// `unknowns` are the names to look for, if they are known.
/// @throws std::invalid_argument with the cause and a remedy.
[[nodiscard]] std::vector<PointSet> read_field(const std::filesystem::path& file,
                                               const std::vector<std::string>& unknowns = {});

/// Adds the errors of each unknown, and notices, to a level.
/// @throws std::invalid_argument if the field lacks an unknown or a coordinate, or is of another
/// time.
void add_exact_errors(const std::vector<PointSet>& field, const solver::Manufactured& solution,
                      double time, Level& level);

/// Over the coarse points. Each is compared with the same point of `fine`, or else with the mean of
/// the cells inside its own.
/// @throws std::invalid_argument with the reason why neither is possible.
[[nodiscard]] std::vector<Error> field_differences(const std::vector<PointSet>& coarse,
                                                   const std::vector<PointSet>& fine);

}  // namespace convstudy::study
