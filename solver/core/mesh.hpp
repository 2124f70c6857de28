#pragma once

#include <convstudy/solver.hpp>
#include <vector>

#include "solver/core/scalar.hpp"

namespace convstudy::solver {

enum Side { left_side, right_side };

constexpr Side opposite_of(Side side) { return side == left_side ? right_side : left_side; }

/// Cell j lies between nodes j and j + 1.
template <Real T>
struct Mesh {
  std::vector<T> nodes, widths;
  bool periodic = true;
  bool uniform = true;  ///< The widths are equal to the last bit.

  [[nodiscard]] int cells() const { return static_cast<int>(widths.size()); }
  [[nodiscard]] T length() const { return nodes.back() - nodes.front(); }
  [[nodiscard]] double smallest_width() const;
  /// Where the reference points in [-1, 1] lie in every cell, by (point, cell).
  [[nodiscard]] std::vector<T> map_points(const std::vector<T>& reference) const;
};

/// A uniform mesh, or a random one. That depends on the seed and the number of cells alone, on
/// every platform.
template <Real T>
[[nodiscard]] Mesh<T> make_mesh(const T& left, const T& right, int cells, const MeshShape& shape,
                                bool periodic);

}  // namespace convstudy::solver
