#pragma once

#include <map>
#include <utility>

#include "solver/shifted/scattering.hpp"

namespace convstudy::solver {

/// Solves (shift - J) u = f in O(N), by joining cells pairwise into ever longer stretches.
/// Where the cells are alike, so are stretches of one length: the factors then take O(log N) time
/// and memory, and short stretches are solved directly.
class ShiftedSolver final : public ShiftedSolve {
 public:
  ShiftedSolver(const Linearisation& jacobian, const LaneComplex& shift);

  void solve(LaneMatrix& values) override;

 private:
  /// Leaves first..middle-1 joined with leaves middle..last.
  struct Join {
    int first, middle, last;
    const Junction* junction;
  };
  /// What a stretch's factors depend on: its first cell, or -1 if that does not matter; its length.
  using Kind = std::pair<int, int>;

  struct Setting {
    const Linearisation& jacobian;
    Scales scales;
    LaneComplex shift;
  };

  [[nodiscard]] static Kind kind_of(const Linearisation& jacobian, int first, int cells);
  Leaf& leaf_of(const Setting& setting, int first, int cells);
  /// Lists a stretch's leaves and joins, and returns its scattering matrix.
  LaneMatrix& add_stretch(const Setting& setting, int first, int cells);

  template <class Eight>
  void sweep_up(const LaneComplex* f);
  template <class Eight>
  void sweep_down(LaneComplex* f);
  /// The signals at the left end of one leaf and at the right end of another, as one vector.
  LaneComplex* gather(int first, int last, int offset = 0);

  int width_;
  std::map<Kind, Leaf> known_leaves_;
  std::map<Kind, Junction> known_junctions_;
  std::vector<const Leaf*> leaves_;  ///< From left to right.
  std::vector<Join> joins_;          ///< Parts before wholes.
  LaneMatrix closure_;
  /// By (leaf, signal). A stretch keeps its signals at its end leaves: outputs, and later inputs.
  LaneMatrix signals_;
  LaneMatrix scratch_;
};

}  // namespace convstudy::solver
