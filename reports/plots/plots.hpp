#pragma once

#include <string>

#include "reports/document.hpp"

namespace convstudy::reports {

[[nodiscard]] std::string write_svg(const Figure& figure);

/// For a page, whose colours they take: one panel, or the sample of a line for a legend.
[[nodiscard]] std::string write_inline_svg(const Panel& panel);
[[nodiscard]] std::string write_inline_svg(const Line& sample);

/// A figure environment, for \input. It needs pgfplots.
[[nodiscard]] std::string write_pgfplots(const Figure& figure);

}  // namespace convstudy::reports
