// What the terminal shows unless more is asked for.
#pragma once

#include <convstudy/results.hpp>

#include "reports/document.hpp"

namespace convstudy::reports {

inline constexpr std::size_t brief_width = 80;

/// A study's first tables, as many as fit a screen, and a summary of the rest. Results of other
/// kinds are whole.
[[nodiscard]] Document brief_document(const Results& results);

}  // namespace convstudy::reports
