#pragma once

#include <convstudy/results.hpp>
#include <map>

namespace convstudy::study {

struct DiffOptions {
  double tolerance = 0;                   ///< Relative, beside the uncertainties.
  std::map<std::string, double> floor{};  ///< By name; errors below it have not moved.
  bool worse = false;                     ///< Whether to mark the changes for the worse.
};

/// What moved, appeared or vanished.
[[nodiscard]] Results diff(const Results& before, const Results& after, const DiffOptions& options);

}  // namespace convstudy::study
