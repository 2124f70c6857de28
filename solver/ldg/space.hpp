#pragma once

#include <array>

#include "solver/core/mesh.hpp"
#include "solver/core/table.hpp"
#include "solver/ldg/model.hpp"

namespace convstudy::solver {

/// The weights of u, p, q and r, where v^(w) = w v^- + (1 - w) v^+ and minus is the left cell.
template <Real T>
std::array<T, num_variables> flux_weights(double theta, double lambda) {
  return {T(theta), 1.0 - T(lambda), T(lambda), 1.0 - T(theta)};
}

/// Piecewise polynomials of degree k on a mesh, with the weights of the fluxes.
template <Real T>
struct Space {
  Mesh<T> mesh;
  int k = 1;
  std::array<T, num_variables> weights;

  [[nodiscard]] int cells() const { return mesh.cells(); }
  [[nodiscard]] Field<T> zero_field() const { return Field<T>(k + 1, cells()); }
};

template <Real T>
Space<T> make_space(const Model& model, const Run& run) {
  return {make_mesh(convert<T>(model.left), convert<T>(model.right), run.cells, run.method.mesh,
                    model.periodic()),
          run.k, flux_weights<T>(run.theta, run.lambda)};
}

/// Without periodicity, u and q are given at the left end of the domain, p and r at the right.
constexpr bool starts_at_left(int variable) { return variable % 2 == 0; }

/// A field's value at the right end of a cell, where every L_m is 1.
template <Real T>
T right_trace(const Field<T>& v, int cell) {
  T sum = 0;
  for (int m = v.rows() - 1; m >= 0; --m) sum += v(m, cell);
  return sum;
}

/// A field's value at the left end of a cell, where L_m is (-1)^m.
template <Real T>
T left_trace(const Field<T>& v, int cell) {
  T sum = 0;
  for (int m = v.rows() - 1; m >= 0; --m) sum = v(m, cell) - sum;
  return sum;
}

}  // namespace convstudy::solver
