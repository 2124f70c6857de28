// The discrete derivative of g in a cell of width h, from the fluxes at the cell's two ends:
//     (D g)_m = (2m + 1)/h [ right - (-1)^m left - 2 (g_{m-1} + g_{m-3} + ...) ]
// The symbol and the Jacobian take the bracket from here; the operator has it vectorised.
#pragma once

#include <utility>

namespace convstudy::solver {

/// Calls emit(m, bracket) for each mode in turn, where mode(m) gives g_m.
template <class Value, class Mode, class Emit>
[[gnu::always_inline]] inline void for_each_bracket(int modes, const Value& left,
                                                    const Value& right, Mode mode, Emit emit) {
  Value bracket = right - left, next = right + left;
  for (int m = 0; m < modes; ++m) {
    emit(m, bracket);
    if (m + 1 == modes) break;
    const Value g = mode(m);
    bracket = std::exchange(next, bracket) - (g + g);
  }
}

}  // namespace convstudy::solver
