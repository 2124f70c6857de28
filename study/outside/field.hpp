// Solution files, and their differences between two levels.
#pragma once

#include <convstudy/study.hpp>
#include <filesystem>

namespace convstudy::study {

struct FieldFile {
  std::vector<std::vector<double>> axes;  ///< One to three coordinates of each point.
  std::vector<double> values;
};

/// Rows of `x [y [z]] value`, after any lines of text.
/// @throws std::invalid_argument naming the line at fault.
[[nodiscard]] FieldFile read_field(const std::filesystem::path& file);

/// l1, l2 and linf: the mean, the root mean square and the largest difference over the coarse
/// points. Each is compared with the same point of `fine`, or else with the mean of the cells
/// inside its own.
/// @throws std::invalid_argument with the reason why neither is possible.
[[nodiscard]] NamedErrors field_differences(const FieldFile& coarse, const FieldFile& fine);

}  // namespace convstudy::study
