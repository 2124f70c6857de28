// What is given on the boundary.
#pragma once

#include "solver/equation/model.hpp"

namespace convstudy::solver {

/// Sets what each side of the model's domain gives, and the rule for the ends.
void read_conditions(Model& model, const Problem& problem);

/// @throws std::invalid_argument unless each side gives what the equations need there.
void require_conditions(const Model& model);

}  // namespace convstudy::solver
