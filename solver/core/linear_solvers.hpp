// Solvers of (shift - J) z = f. Four shifts are solved side by side, one in each vector lane.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string_view>

#include "solver/core/dense.hpp"
#include "solver/core/simd.hpp"

namespace convstudy::solver {

// Four complex systems that differ only in a shift are solved side by side, one in each lane.

inline constexpr int num_lanes = 4;
using Lanes = Vec4d;
using LaneComplex = Complex<Lanes>;
using LaneMatrix = ComplexMatrix<Lanes>;

inline LaneComplex broadcast(double value) { return {Lanes{} + value, Lanes{}}; }

/// The least |re| + |im| of the lanes. The shifts are of one size, so they can share their pivots.
inline double least_magnitude(const LaneComplex& z) {
  double least = std::abs(z.re[0]) + std::abs(z.im[0]);
  for (int lane = 1; lane < num_lanes; ++lane) {
    least = std::min(least, std::abs(z.re[lane]) + std::abs(z.im[lane]));
  }
  return least;
}

/// The base of a class that is used through pointers, and never copied.
struct Interface {
  Interface() = default;
  Interface(const Interface&) = delete;
  Interface& operator=(const Interface&) = delete;
  virtual ~Interface() = default;
};

/// Solves (shift - J) z = f in double, for the Jacobian J of some system.
class ShiftedSolve : public Interface {
 public:
  /// `values` holds f, transposed from the system's fields, and then z.
  virtual void solve(LaneMatrix& values) = 0;

  /// For a real shift, and an f that is stored as a field is.
  virtual Table<double> solve_real(Table<double> f) {
    LaneMatrix lanes(f.columns(), f.rows());
    for (int m = 0; m < f.rows(); ++m) {
      for (int j = 0; j < f.columns(); ++j) lanes(j, m) = broadcast(f(m, j));
    }
    solve(lanes);
    for (int m = 0; m < f.rows(); ++m) {
      for (int j = 0; j < f.columns(); ++j) f(m, j) = lanes(j, m).re[0];
    }
    return f;
  }
};

/// All that differs between the solves on an interval, a periodic rectangle and a bounded one.
struct Jacobian {
  std::string_view name;  ///< Of the linear solver; empty if that depends on the shift.
  std::function<std::unique_ptr<ShiftedSolve>(const LaneComplex& shift)> factor;
};

struct SparseEntry {
  int row, column;
  double value;
};

/// Rows and columns count the entries of what a `ShiftedSolve` is given.
struct SparseMatrix {
  std::vector<SparseEntry> entries;
  std::vector<int> order;  ///< In which they should be eliminated, cell by cell.
  int cell_size;
};

/// For a real shift, and entries that are renumbered in that order. Only the real part of the first
/// lane is solved for.
[[nodiscard]] std::unique_ptr<ShiftedSolve> real_sparse_solve(const SparseMatrix& jacobian,
                                                              double shift);

/// Solves A x = b by restarted GMRES, for an A near the identity. `x` holds b, and then the
/// solution, or the best that `most_products` give. apply(v) overwrites v with A v.
void solve_by_gmres(const std::function<void(std::span<double>)>& apply, std::span<double> x,
                    double tolerance, int most_products);

}  // namespace convstudy::solver
