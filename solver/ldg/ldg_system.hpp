#pragma once

#include "solver/ldg/discretisation.hpp"
#include "solver/time/system.hpp"

namespace convstudy::solver {

/// A part of the semi-discrete equations, as a stepper sees it. The source belongs to transport.
template <Real T>
[[nodiscard]] std::unique_ptr<System<T>> ldg_system(const Discretisation<T>& discretisation,
                                                    int copies, Part part = Part::all,
                                                    bool with_source = true);

}  // namespace convstudy::solver
