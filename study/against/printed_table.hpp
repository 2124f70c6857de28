// Reads which error each number of somebody's table is.
#pragma once

#include <convstudy/study.hpp>
#include <filesystem>

#include "study/against/concordance.hpp"

namespace convstudy::study {

struct PrintedTable {
  std::vector<PrintedError> values{};
  std::vector<std::string> warnings{};
};

/// Reads `study.against`, and gives the study that table's degrees, meshes, variables and norms.
/// The table is empty if the study names none. A relative path starts from `folder`, or else here.
/// @throws std::invalid_argument if the two do not fit.
[[nodiscard]] PrintedTable fit_to_table(Study& study, const std::filesystem::path& folder);

}  // namespace convstudy::study
