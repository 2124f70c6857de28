// An equation as its LDG scheme has it: a list of stages
//     v_{i+1} = D_{w_i} Pi g_i(x, t, v_0 ... v_i),   v_0 = u,
// and u_t as one more function of them. Pi is the L2 projection. The operator, the source, the
// Jacobian and the symbol are all derived from this list.
#pragma once

#include <vector>

#include "solver/expression/terms.hpp"

namespace convstudy::solver {

/// A constant times one of the variables v_i.
struct Term {
  int variable;
  qd_real coefficient;
};

/// A function of the variables. Only its rest needs quadrature.
struct Combination {
  std::vector<Term> linear;
  int rest = Graph::zero;
};

enum class FluxKind {
  weighted,    ///< The weight of its depth.
  convective,  ///< The method's convection flux, and upwind at the ends.
  advective    ///< The weight theta, and upwind at the ends.
};

struct Stage {
  int argument;       ///< g
  Combination parts;  ///< The same, by its variables.
  int depth;
  FluxKind kind = FluxKind::weighted;
  int axis = 0;
};

/// The terms of u_t that an operator applies.
enum class Part { all, transport, stiff };

struct Stages {
  /// The first `order` of them give the plain derivatives of u, whether u_t needs them or not.
  std::vector<Stage> list;
  std::vector<int> variables;  ///< The node of each v_i; -1 where no expression can name it.
  int order = 0;
  /// u_t = transport + stiff + forcing. Transport is convection and constants times u_x.
  Combination transport, stiff;
  int forcing = Graph::zero;  ///< The terms without u.

  [[nodiscard]] Combination rate(Part part) const;
};

/// The stages of u_t = `rate`. On a `bounded` domain a constant times u_x has a stage of its own,
/// except at fourth order, where it shares the flux of u as in the paper.
[[nodiscard]] Stages derive_stages(Graph& graph, int rate, bool bounded);

/// Marks the variables that a function names.
void mark_variables(const Graph& graph, const Stages& stages, const Combination& function,
                    std::vector<bool>& marked);

}  // namespace convstudy::solver
