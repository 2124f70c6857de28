// How short the steps of a run must be.
#pragma once

#include "solver/run/plan.hpp"

namespace convstudy::solver {

/// The highest wavenumber that the mesh carries, about the norm of D.
[[nodiscard]] inline double mesh_wavenumber(int k, double h) { return (k + 1) * (k + 2) / h; }

/// An L-stable step that is far too long damps a wave away, and two such runs would agree on the
/// wrong answer. This is the fastest oscillation or growth among the waves that outlive the run,
/// in a precision with the epsilon `rounding`.
[[nodiscard]] double fastest_lasting_rate(const Plan& plan, double rounding);

/// RK3's step is this times h^order: the user's number, the paper's, or half the stable limit.
[[nodiscard]] double cfl_number(const Plan& plan);

/// The largest stable value of that number on a uniform periodic mesh.
[[nodiscard]] double stable_cfl_number(const Plan& plan);

}  // namespace convstudy::solver
