// The functions that an expression may call.
#pragma once

#include <span>
#include <string_view>

#include "solver/expression/graph.hpp"

namespace convstudy::solver {

struct NamedFunction {
  std::string_view name;
  int (*of_one)(Graph&, int argument);
  int (*of_two)(Graph&, int first, int second) = nullptr;
};

[[nodiscard]] std::span<const NamedFunction> functions();

/// Whether a user may define this name: it is one word, and not a coordinate or a basic function.
[[nodiscard]] bool is_free_name(std::string_view name);

/// Whether it is a constant, a function or an operator of ours.
[[nodiscard]] bool is_builtin_name(std::string_view name);

inline constexpr std::string_view operators[] = {"laplace", "div", "grad", "dot", "frac"};

}  // namespace convstudy::solver
