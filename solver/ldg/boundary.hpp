// The fluxes at the ends of a domain that is not periodic.
#pragma once

#include "solver/ldg/model.hpp"

namespace convstudy::solver {

enum Side { left_side, right_side };

/// A variable's flux is its boundary data if `prescribed`. Otherwise it is its trace, plus
/// penalty / h^power times the trace less the data of the variable `penalised`.
struct EndFlux {
  bool prescribed = false;
  double penalty = 0;
  int power = 0;
  int penalised = 0;
};

constexpr EndFlux end_flux(Boundary boundary, int variable, Side side) {
  constexpr EndFlux data{.prescribed = true}, trace{};
  // Rows u, p, q, r; columns left and right.
  constexpr EndFlux mixed[num_variables][2] = {
      {data, trace}, {trace, data}, {data, trace}, {trace, data}};
  constexpr EndFlux dirichlet[num_variables][2] = {
      {data, data},
      {data, data},
      {{.penalty = 10, .power = 1, .penalised = 1}, trace},
      {trace, {.penalty = 15, .power = 3, .penalised = 0}}};
  return (boundary == Boundary::mixed ? mixed : dirichlet)[variable][side];
}

template <Real T>
T penalty_factor(const EndFlux& rule, const T& h) {
  T factor = rule.penalty;
  for (int i = 0; i < rule.power; ++i) factor /= h;
  return factor;
}

}  // namespace convstudy::solver
