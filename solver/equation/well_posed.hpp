// What the linearised equations say about short waves.
#pragma once

#include "solver/equation/model.hpp"

namespace convstudy::solver {

/// Checks the equations, linearised about these values at this time.
/// @throws std::invalid_argument with the reason, if they are ill-posed.
void require_well_posed(const Model& model, const Expressions& values, double time);

/// Of the first coefficient of the highest derivatives, on the initial data.
[[nodiscard]] int sign_of_top_coefficient(const Model& model);

/// The sign of c for which c times this even derivative, on the left side, damps short waves.
[[nodiscard]] inline int damping_sign(int order) { return order % 4 == 0 ? 1 : -1; }

/// The most waves of first-order equations that enter somewhere on a side, or -1 if all leave.
[[nodiscard]] int incoming_waves(const Model& model, int axis, Side side);

/// Whether every short wave decays at a rate like that of the highest derivative.
[[nodiscard]] bool damps_short_waves(const Model& model);

}  // namespace convstudy::solver
