// The mathematics that layouts write for LaTeX, as markup that needs no script and no font.
#pragma once

#include <string>

#include "reports/document.hpp"

namespace convstudy::reports {

/// Everything but the tags that these write themselves is escaped.
[[nodiscard]] std::string to_html(const Text& text);
[[nodiscard]] std::string to_svg(const Text& text);

}  // namespace convstudy::reports
