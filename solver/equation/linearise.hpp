// The wave speeds that a flux reads, and its slopes in the traces.
#pragma once

#include "solver/core/characteristics.hpp"
#include "solver/equation/flux.hpp"

namespace convstudy::solver {

/// The Jacobian A of a flux vector at the traces from each side, by (entry of A, point).
template <Real T>
using FaceJacobians = std::array<const Table<T>*, 2>;

/// Fills `values`, by (row, point). The points are of so many interleaved `copies` of a state.
/// Godunov's flux needs more than A, and is left to the caller.
template <Real T>
void find_waves(Waves waves, const FaceJacobians<T>& jacobians, int copies,
                Characteristics& characteristics, Table<T>& values);

/// The slope of one row of a flux in one trace, at each point.
template <Real T>
struct TraceSlope {
  int row, variable;
  Side side;
  std::vector<T> values;
};

/// The slopes of a flux's formula, by the chain rule. Those of wave speeds are left out, since they
/// multiply a jump. `inputs` are its other inputs at each point, and `data_slopes` are those of its
/// data.
template <Real T>
[[nodiscard]] std::vector<TraceSlope<T>> linearise(const FaceFlux& flux, int points,
                                                   std::vector<const T*> inputs,
                                                   const FaceJacobians<T>& jacobians,
                                                   const std::vector<Table<T>>& data_slopes = {});

}  // namespace convstudy::solver
