#pragma once

#include <string_view>

#include "reports/document.hpp"

namespace convstudy::reports {

/// A formula in plain text, such as "hat(u) = theta*u^- + (1 - theta)*u^+", with its LaTeX.
/// Only what is recognised becomes markup, so the text may be a user's.
[[nodiscard]] Text formula(std::string_view plain);

}  // namespace convstudy::reports
