#pragma once

#include <string>

#include "reports/document.hpp"

namespace convstudy::reports {

/// As a file of its own, or as an element of an HTML page.
[[nodiscard]] std::string write_svg(const Figure& figure, bool standalone);

/// A figure environment for \input.
[[nodiscard]] std::string write_pgfplots(const Figure& figure);

}  // namespace convstudy::reports
