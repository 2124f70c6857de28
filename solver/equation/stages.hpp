// Equations as their LDG scheme has them. The variables are the m unknowns, and then the stages
//     v_{m+i} = D_{w_i} Pi g_i(x, t, the variables before it),
// and each rate u_t is one more function of them. Pi is the L2 projection. The operator, the
// source, the Jacobian and the symbol are all derived from this list.
#pragma once

#include "solver/equation/unknowns.hpp"
#include "solver/expression/terms.hpp"

namespace convstudy::solver {

/// A constant times one of the variables.
struct Term {
  int variable;
  qd_real coefficient;
};

/// A function of the variables. Only its rest, which is what no constants combine, needs
/// quadrature.
struct Combination {
  std::vector<Term> linear;
  int rest = Graph::zero;
};

enum class FluxKind {
  weighted,    ///< The weight of its depth.
  convective,  ///< The method's convection flux, and upwind at the ends.
  advective,   ///< The weight theta, and upwind at the ends.
  bracketed    ///< That of (u)_x: advective, unless the method names a convection flux.
};

/// Unless it is weighted, a stage is one of m in a row, which are the parts of one flux vector.
struct Stage {
  int argument;       ///< g
  Combination parts;  ///< The same, by its variables.
  int depth;
  FluxKind kind = FluxKind::weighted;
  int axis = 0;
  int unknown = 0;  ///< Whose equation gives it its weight.

  /// Its place in its flux vector; 0 if it is weighted.
  [[nodiscard]] int row() const { return kind == FluxKind::weighted ? 0 : unknown; }
  [[nodiscard]] bool starts_a_flux_vector() const {
    return kind != FluxKind::weighted && unknown == 0;
  }
};

/// The terms of u_t that an operator applies.
enum class Part { all, transport, stiff };

/// u_t = transport + stiff + forcing. Transport is convection and constants times u_x.
struct Rate {
  Combination transport{}, stiff{};
  int forcing = Graph::zero;  ///< The terms without an unknown.

  [[nodiscard]] Combination part(Part which) const;
};

struct Stages {
  /// The first of them give the plain derivatives of the unknowns along each axis, whether a rate
  /// needs them or not.
  std::vector<Stage> list;
  std::vector<int> variables;  ///< The node of each; -1 where no expression can name it.
  int order = 0;
  std::vector<Rate> rates;

  [[nodiscard]] int unknowns() const { return static_cast<int>(rates.size()); }
  [[nodiscard]] int result_of(int stage) const { return unknowns() + stage; }
  /// The stage that differentiates a derivative along an axis, which is numbered as in
  /// `Model::variable`.
  [[nodiscard]] int stage_after(int derivative, int axis) const {
    return axis * order * unknowns() + derivative;
  }
  /// The same for a plain variable.
  [[nodiscard]] int stage_that_reads(int variable, int axis) const {
    return variable < unknowns() ? stage_after(variable, axis) : variable;
  }
  /// That derivative as a variable.
  [[nodiscard]] int plain(int derivative, int axis) const {
    return derivative < unknowns() ? derivative
                                   : result_of(stage_after(derivative - unknowns(), axis));
  }
};

/// On a `bounded` domain a constant times u_x has a stage of its own, except at fourth order, where
/// it shares the flux of u as in the paper. In a system it is convection.
[[nodiscard]] Stages derive_stages(Graph& graph, const std::vector<Unknown>& unknowns, int axes,
                                   bool bounded);

/// Marks the variables that a function names.
void mark_variables(const Graph& graph, const Stages& stages, const Combination& function,
                    std::vector<bool>& marked);

}  // namespace convstudy::solver
