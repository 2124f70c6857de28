#pragma once

#include <string>

#include "study/cli/options.hpp"

namespace convstudy::cli {

[[nodiscard]] std::string help_text(const Command& command);
[[nodiscard]] std::string man_page();
[[nodiscard]] std::string completion_script();

}  // namespace convstudy::cli
