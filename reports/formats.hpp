#pragma once

#include <convstudy/reports.hpp>
#include <convstudy/results.hpp>
#include <map>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "reports/common/files.hpp"

namespace convstudy::reports {

struct Format {
  std::string_view name;
  std::string_view file;  ///< In an output folder; empty for none.
  std::string (*render)(const Results&);
};

[[nodiscard]] const std::vector<Format>& formats();

/// The format "brief" or "text", in colour if asked.
[[nodiscard]] std::string for_terminal(const Results& results, bool brief, bool has_colour);

/// What `Style::files` may hold.
inline constexpr std::string_view kinds_of_files[] = {"json", "latex",    "html",
                                                      "csv",  "markdown", "plots"};

}  // namespace convstudy::reports
