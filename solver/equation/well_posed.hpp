#pragma once

#include "solver/equation/model.hpp"

namespace convstudy::solver {

/// Checks the equation, linearised about its initial data, and the conditions at its ends.
/// Returns the sign of its highest coefficient.
/// @throws std::invalid_argument with the reason, if the problem is ill-posed.
[[nodiscard]] int require_well_posed(const Model& model);

/// The same for the equation alone, about the exact solution at a later time.
void require_well_posed_at(const Model& model, double time);

}  // namespace convstudy::solver
