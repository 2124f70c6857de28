#pragma once

#include <string>

#include "solver/ldg/model.hpp"

namespace convstudy::solver {

inline constexpr int max_degree = 12;
inline constexpr int max_cells = 100'000;

/// The method's initial condition, or the one that suits the problem if it names none.
[[nodiscard]] std::string initial_condition(const Model& model, const Method& method);

/// The number l of correction functions.
[[nodiscard]] inline int correction_count(const Method& method, int k) {
  return method.corrections.value_or(k);
}

/// Whether each wave evolves by itself: linear and periodic, without source, on a uniform mesh.
[[nodiscard]] bool suits_fourier(const Model& model, const Method& method);

/// About how many bytes the run needs in this precision.
[[nodiscard]] double estimated_memory(const Run& run, Precision precision);

/// The bytes that this process can have.
[[nodiscard]] double available_memory();

/// @throws std::invalid_argument naming the value, the cause and the remedy.
void validate(const Model& model, const Run& run);

}  // namespace convstudy::solver
