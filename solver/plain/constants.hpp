#pragma once

#include <map>
#include <string>
#include <string_view>

namespace convstudy::solver {

using NamedNumbers = std::map<std::string, double, std::less<>>;

/// The value of an expression that has no variable, but may use `names`.
/// @throws std::invalid_argument with a caret under the character at fault, or if it is not finite.
[[nodiscard]] double evaluate_constant(std::string_view text, const NamedNumbers& names = {});

}  // namespace convstudy::solver
