#pragma once

#include <string>

#include "solver/equation/model.hpp"
#include "solver/plain/description.hpp"

namespace convstudy::solver {

[[nodiscard]] Description describe(const Model& model);

/// The variables that a run measures, numbered as in `Model::variable`.
/// @throws std::invalid_argument for one that the problem lacks.
[[nodiscard]] std::vector<int> variables_of(const Model& model, const Run& run);

/// The method's initial condition, or the one that suits the problem if it names none.
[[nodiscard]] std::string initial_condition(const Model& model, const Method& method);

/// Whether each wave evolves by itself: linear and periodic, without source, on a uniform mesh.
[[nodiscard]] bool suits_fourier(const Model& model, const Method& method);

/// @throws std::invalid_argument naming the value, the cause and the remedy.
void validate(const Model& model, const Run& run);

/// The same for its times alone.
void require_times(const Run& run);

/// The longest step of a run, if its method has a step rule.
[[nodiscard]] std::optional<double> step_of(const Model& model, const Run& run);

}  // namespace convstudy::solver
