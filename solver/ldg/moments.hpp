// L2 projections of given functions, by Gauss quadrature.
#pragma once

#include "solver/ldg/space.hpp"

namespace convstudy::solver {

template <Real T>
class Moments {
 public:
  Moments(const Space<T>& space, int num_points);

  /// The quadrature points, by (point, cell).
  [[nodiscard]] const std::vector<T>& points() const { return points_; }

  /// Modes 0..k of the function that has these values at `points()`.
  void project(const T* values, Field<T>& modes) const;

  /// Modes 0..k of a tape's first output, with each cell split at the breakpoints inside it.
  [[nodiscard]] Field<T> project_piecewise(const Tape& function, const T& t,
                                           const std::vector<qd_real>& breakpoints) const;

 private:
  const Space<T>& space_;
  Table<T> weights_;  ///< (m + 1/2) w_i L_m(xi_i), by (m, i).
  std::vector<T> points_;
};

/// A smooth function, as much of it as the projections need.
template <Real T>
struct Sampled {
  Field<T> modes;            ///< Its L2 projection.
  std::vector<T> at_nodes;   ///< Its N + 1 values at the nodes.
  std::vector<T> at_points;  ///< Its values at the quadrature points.
};

/// Each output of the tape at time t.
template <Real T>
[[nodiscard]] std::vector<Sampled<T>> sample(const Space<T>& space, const Moments<T>& moments,
                                             const Tape& tape, const T& t);

}  // namespace convstudy::solver
