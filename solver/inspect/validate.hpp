// Whether a run is valid and stable, and which of its settings take part.
#pragma once

#include <string>

#include "solver/equation/model.hpp"
#include "solver/equation/scheme.hpp"
#include "solver/inspect/data.hpp"
#include "solver/plain/description.hpp"
#include "solver/time/integrator.hpp"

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

// Which settings take part in a run. That is read off its scheme, its start and its norms.

[[nodiscard]] Usage usage_of(const Model& model, const Run& run);

// Whether the scheme is stable, from its eigenvalues. Errors cannot tell: L-stable steps damp a
// mode that grows fast enough.

/// The highest wavenumber that the mesh carries, about the norm of D.
[[nodiscard]] inline double mesh_wavenumber(int k, double h) { return (k + 1) * (k + 2) / h; }

/// The scheme with its coefficients frozen where the highest one that varies is least and greatest.
[[nodiscard]] std::vector<UniformScheme> frozen_schemes(const Scheme& scheme, const Run& run,
                                                        const Extent& extent);

/// Rates at which modes grow.
struct Growth {
  double excess = 0;         ///< Beyond the equation's own; 0 if the scheme is stable.
  double of_conditions = 0;  ///< Under conditions that feed the solution, as Robin's may.
};
[[nodiscard]] Growth growth_of(const Scheme& scheme, const Run& run, const Extent& extent);

/// What would make an unstable scheme stable, in words.
[[nodiscard]] std::string remedy_for_instability(const Scheme& scheme, const Extent& extent);

[[nodiscard]] FreeConstants free_constants(const Model& model, const Run& run);

/// @throws std::invalid_argument if a steady problem, linearised about its solution, is singular.
void require_regular_steady(const Model& model);

/// The largest stable step of an explicit method on a uniform periodic mesh; it may be infinite.
[[nodiscard]] double stable_step(const Scheme& scheme, const Run& run, const Extent& extent,
                                 const Butcher& method);

/// For constant coefficients on such a mesh: the logarithm of the factor by which the steps of an
/// explicit method amplify some wave more than the scheme itself does.
[[nodiscard]] double log_amplification(const Scheme& scheme, const Run& run, const Butcher& method,
                                       double steps);

}  // namespace convstudy::solver
