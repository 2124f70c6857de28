#pragma once

#include <map>

#include "solver/time/scattering.hpp"

namespace convstudy::solver {

/// Solves (shift + L) u = f in double for four complex shifts at once, in O(N), by joining cells
/// pairwise into ever longer stretches. Stretches of one length on a uniform mesh are alike, so
/// there the factors take O(log N) time and memory.
class ShiftedSolver {
 public:
  ShiftedSolver(const LinearPart& part, const LaneComplex& shift);

  /// `values` holds f by (cell, mode), and then u.
  void solve(LaneMatrix& values);

 private:
  /// Cells first..middle-1 joined with cells middle..last.
  struct Join {
    int first, middle, last, junction;
  };

  const LaneMatrix& scattering_of(const LinearPart& part, int first, int last);
  /// For low degrees the number of modes is fixed, so that loops unroll; 0 stands for any.
  template <int fixed_modes>
  void solve_for(LaneMatrix& values);
  template <class Eight, int fixed_modes>
  void sweep_up(const LaneMatrix& values);
  template <class Eight, int fixed_modes>
  void sweep_down(LaneMatrix& values);
  [[nodiscard]] const Leaf& leaf(int cell) const { return leaves_[uniform_ ? 0 : cell]; }

  bool uniform_;
  std::vector<Leaf> leaves_;
  std::vector<Junction> junctions_;
  std::map<int, int> junction_of_length_;  ///< On a uniform mesh.
  std::vector<Join> joins_;                ///< Parts before wholes.
  LaneMatrix closure_;
  /// By (cell, signal). A stretch keeps its signals at its end cells: outputs, and later inputs.
  LaneMatrix signals_;
};

template <Real T>
LinearPart linear_part(const Model& model, const Space<T>& space) {
  LinearPart part{space.k, model.order(), {}, {}, model.boundary, {}};
  for (int d = 0; d < num_variables; ++d) {
    part.coefficients[d] = leading(model.linear[d]);
    part.weights[d] = leading(space.weights[d]);
  }
  for (const T& width : space.mesh.widths) part.widths.push_back(leading(width));
  return part;
}

}  // namespace convstudy::solver
