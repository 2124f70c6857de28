// Whether the scheme is stable, from its eigenvalues. Errors cannot tell: L-stable steps damp a
// mode that grows fast enough.
#pragma once

#include "solver/equation/scheme.hpp"
#include "solver/run/sampling.hpp"
#include "solver/time/tableau.hpp"

namespace convstudy::solver {

/// The highest wavenumber that the mesh carries, about the norm of D.
[[nodiscard]] inline double mesh_wavenumber(int k, double h) { return (k + 1) * (k + 2) / h; }

/// The scheme with its coefficients frozen where the highest one that varies is least and greatest.
[[nodiscard]] std::vector<UniformScheme> frozen_schemes(const Scheme& scheme, const Run& run,
                                                        const Extent& extent);

/// How fast the worst mode outgrows the equation; 0 if the scheme is stable.
[[nodiscard]] double excess_growth(const Scheme& scheme, const Run& run, const Extent& extent);

/// What would make an unstable scheme stable, in words.
[[nodiscard]] std::string remedy_for_instability(const Scheme& scheme, const Extent& extent);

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
