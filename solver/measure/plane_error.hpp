// The two norms that need a search of each piece, on a rectangle.
#pragma once

#include "solver/measure/error_function.hpp"

namespace convstudy::solver {

[[nodiscard]] Measurement maximum_on_rectangle(const ErrorFunction& error);
[[nodiscard]] double l1_on_rectangle(const ErrorFunction& error);

}  // namespace convstudy::solver
