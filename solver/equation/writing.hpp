#pragma once

#include "solver/equation/scheme.hpp"
#include "solver/plain/written_stage.hpp"

namespace convstudy::solver {

/// Each equation in plain arithmetic, solved for its time derivative.
[[nodiscard]] std::vector<std::string> write_equations(const Model& model);

/// The terms of the rates that belong to a part, without any source; empty if there are none.
[[nodiscard]] std::string write_part(const Model& model, Part part);

/// The exact solution and the initial value of each unknown, likewise.
[[nodiscard]] std::vector<std::string> write_data(const Model& model);

/// The equation in the scheme's variables, and then a line for each stage that it needs.
/// `weights` are those of each depth, as they are to be written.
[[nodiscard]] std::vector<WrittenStage> write_scheme(const Scheme& scheme,
                                                     const std::vector<std::string>& weights);

}  // namespace convstudy::solver
