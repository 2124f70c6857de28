#pragma once

#include "solver/ldg/derivative.hpp"

namespace convstudy::solver {

/// The weak form of f(u)_x for f = c u^2 / 2, integrated exactly, on interleaved fields.
template <Real T>
class Convection {
 public:
  Convection(const Space<T>& space, const T& c, ConvectionFlux flux, int copies);

  /// Subtracts the term from `rate`. Without periodicity the flux at each end is f(u_flux).
  void subtract(const Field<T>& u, const typename Derivative<T>::Traces& traces,
                const AlignedVector<T>& u_flux, const AlignedVector<T>& inverse_widths,
                Field<T>& rate);

 private:
  void set_squares_at_nodes(const typename Derivative<T>::Traces& traces,
                            const AlignedVector<T>& u_flux);

  /// One term of the integral of u^2 L_m' over [-1, 1]: weight * u_a * u_b.
  struct Product {
    int a, b;
    T weight;
  };

  const Space<T>& space_;
  T c_;
  ConvectionFlux flux_;
  int copies_;
  std::vector<std::vector<Product>> products_;  ///< For each m.
  AlignedVector<T> squares_;                    ///< The flux of u^2 at the nodes.
  AlignedVector<T> bracket_;
};

}  // namespace convstudy::solver
