// The Runge-Kutta methods whose steps are part of the method under study.
#pragma once

#include <convstudy/solver.hpp>

#include "solver/time/tableau.hpp"

namespace convstudy::solver {

/// One tableau, or an explicit one for transport and an implicit one for the rest.
/// None for a stepper that has no time error.
/// @throws std::invalid_argument if the user's tableau is malformed or fully implicit.
[[nodiscard]] std::vector<Butcher> tableaus_of(Stepper stepper, const Tableau& own = {});

/// Whether a tableau alone is explicit, and so has a stable limit.
[[nodiscard]] inline bool is_explicit(const std::vector<Butcher>& tableaus) {
  return tableaus.size() == 1 && tableaus[0].is_explicit();
}

}  // namespace convstudy::solver
