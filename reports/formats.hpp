#pragma once

#include <convstudy/results.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace convstudy::reports {

struct Format {
  std::string_view name;
  std::string_view file;  ///< In an output folder; empty for none.
  std::string (*render)(const Results&);
};

[[nodiscard]] const std::vector<Format>& formats();

/// The format "brief" or "text", in colour if asked.
[[nodiscard]] std::string for_terminal(const Results& results, bool brief, bool has_colour);

}  // namespace convstudy::reports
