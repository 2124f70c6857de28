// The linear part of the scheme as a network. Each variable sends one signal each way through
// every node: its flux, in the direction that its weight favours, and the defect between flux and
// trace the other way. A stretch of cells answers its eight inputs with eight outputs.
//
// With these signals a cell integrates from r down to u and never differentiates, so no entry
// grows like a power of 1/h, and double precision serves on any mesh.
#pragma once

#include <array>

#include "solver/core/complex_matrix.hpp"
#include "solver/core/eight.hpp"
#include "solver/ldg/space.hpp"

namespace convstudy::solver {

/// Four shifts are solved side by side, one in each lane of a vector.
inline constexpr int num_lanes = 4;
using Lanes = Four;
using LaneComplex = Complex<Lanes>;
using LaneMatrix = ComplexMatrix<Lanes>;

/// The shifts are of one size, so they can share their pivots.
inline double pivot_size(const LaneComplex& z) {
  double smallest = std::abs(z.re[0]) + std::abs(z.im[0]);
  for (int lane = 1; lane < num_lanes; ++lane) {
    smallest = std::min(smallest, std::abs(z.re[lane]) + std::abs(z.im[lane]));
  }
  return smallest;
}

/// Signals 0..3 are at a stretch's left end, and 4..7 at its right end.
inline constexpr int num_signals = 2 * num_variables;

/// L = alpha D u + beta D p + sigma D q + gamma D r, with zero boundary data, in double.
struct LinearPart {
  int k;
  int order;
  std::array<double, num_variables> coefficients, weights;
  Boundary boundary;
  std::vector<double> widths;
};

/// A stretch that is solved directly, with f and u listed cell by cell.
struct Leaf {
  LaneMatrix scattering;  ///< outputs = scattering * inputs, for f = 0.
  LaneMatrix emission;    ///< outputs = emission * f, for inputs = 0.
  LaneMatrix response;    ///< u = response * (f, inputs).
};

/// One cell of the system (shift + L) u = f.
[[nodiscard]] Leaf cell_leaf(const LinearPart& part, double width, const LaneComplex& shift);

/// Two neighbouring stretches as one. Their eight inner signals are the first one's right end,
/// then the second one's left end.
struct Junction {
  LaneMatrix scattering;
  LaneMatrix inner_from_inner;  ///< Inner inputs, from the inner outputs that f alone causes.
  LaneMatrix inner_from_outer;  ///< What the outer inputs add to them.
  /// Outer outputs from inner inputs. Row i uses only the four of its own stretch.
  LaneMatrix outer_from_inner;
};

[[nodiscard]] Junction join(const LinearPart& part, const LaneMatrix& first,
                            const LaneMatrix& second);

/// The inputs of the whole domain that meet its boundary conditions, from the outputs of f alone.
[[nodiscard]] LaneMatrix boundary_closure(const LinearPart& part, const LaneMatrix& scattering);

}  // namespace convstudy::solver
