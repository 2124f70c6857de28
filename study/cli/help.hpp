#pragma once

#include <string>

#include "study/cli/options.hpp"

namespace convstudy::cli {

[[nodiscard]] std::string help_text(const Command& command);
/// Nothing if there is no such topic.
[[nodiscard]] std::optional<std::string> topic_text(std::string_view topic);
[[nodiscard]] std::string man_page();
[[nodiscard]] std::string completion_script();

}  // namespace convstudy::cli
