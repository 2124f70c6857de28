#include "solver/ldg/projection.hpp"

namespace convstudy::solver {

template <Real T>
double closing_weight(const Space<T>& space, int variable, int cell) {
  if (!space.mesh.periodic) {
    if (space.from_left[variable] && cell == space.cells() - 1) return 1;
    if (!space.from_left[variable] && cell == 0) return 0;
  }
  return leading(space.weights[variable]);
}

template <Real T>
Field<T> close(const Space<T>& space, int variable, Field<T> v, const std::vector<T>& target) {
  const int n = space.cells();
  const T w = space.weights[variable];
  const double sign = space.k % 2 == 0 ? 1 : -1;
  T* top = v.row(space.k);
  std::fill_n(top, n, T(0));
  const auto target_at = [&](int node) { return target.empty() ? T(0) : target[node]; };

  // At the node to the right of cell j:  w c_j + sign (1 - w) c_{j+1} = gap_j.
  std::vector<T> gap(n);
  for (int j = 0; j < n; ++j) {
    const T plus = left_trace(v, (j + 1) % n);
    gap[j] = (target_at(j + 1) - plus) - w * (right_trace(v, j) - plus);
  }

  // Sweep so that c = gap / pivot + ratio * (the c before it). If periodic, |ratio| < 1.
  const bool leftward = space.mesh.periodic ? w > 0.5 : space.from_left[variable];
  const T inverse_pivot = 1.0 / (leftward ? w : sign * (1.0 - w));
  const T ratio = -(leftward ? sign * (1.0 - w) : w) * inverse_pivot;
  const auto cell = [&](int step) { return leftward ? n - 1 - step : step; };
  const auto own_part = [&](int j) { return gap[leftward ? j : (j + n - 1) % n] * inverse_pivot; };

  T c;
  if (space.mesh.periodic) {
    // One turn from zero leaves the last value short by ratio^N times itself.
    T last = 0, turn = 1;
    for (int step = 0; step < n; ++step) {
      last = own_part(cell(step)) + ratio * last;
      turn = magnitude(turn) > 1e-100 ? turn * ratio : T(0);
    }
    c = own_part(cell(0)) + ratio * last / (1.0 - turn);
  } else {
    c = leftward ? target_at(n) - right_trace(v, n - 1) : sign * (target_at(0) - left_trace(v, 0));
  }
  top[cell(0)] = c;
  for (int step = 1; step < n; ++step) top[cell(step)] = c = own_part(cell(step)) + ratio * c;
  return v;
}

template <Real T>
Field<T> integrate_in_cells(const Space<T>& space, const Field<T>& v) {
  // I L_0 = (h/2)(L_0 + L_1), and I L_m = (h/2)(L_{m+1} - L_{m-1}) / (2m + 1).
  Field<T> integral = space.zero_field();
  for (int m = 0; m < space.k; ++m) {
    const int below = std::max(m - 1, 0);
    const T from_below = T(1) / (4.0 * below + 2), from_above = T(1) / (4.0 * m + 6);
    for (int j = 0; j < space.cells(); ++j) {
      integral(m, j) = space.mesh.widths[j] * (from_below * v(below, j) - from_above * v(m + 1, j));
    }
  }
  return integral;
}

#define INSTANTIATE(T)                                                            \
  template double closing_weight(const Space<T>&, int, int);                      \
  template Field<T> close(const Space<T>&, int, Field<T>, const std::vector<T>&); \
  template Field<T> integrate_in_cells(const Space<T>&, const Field<T>&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)

}  // namespace convstudy::solver
