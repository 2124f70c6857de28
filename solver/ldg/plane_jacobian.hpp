#pragma once

#include <memory>

#include "solver/core/lanes.hpp"
#include "solver/fourier/frozen.hpp"
#include "solver/ldg/discretisation.hpp"

namespace convstudy::solver {

/// The Jacobian of a part of u_t on a rectangle. Each slope is frozen at the middle of its range,
/// which the Fourier transform can solve with. If it must be `exact`, that only preconditions
/// GMRES.
class PlaneJacobian {
 public:
  PlaneJacobian(std::shared_ptr<const Discretisation<double>> on, Part part, Field<double> u,
                double time, bool exact);

  [[nodiscard]] std::unique_ptr<ShiftedSolve> factor(const LaneComplex& shift) const;

  class Product;

 private:
  UniformScheme frozen_;
  std::shared_ptr<Product> product_;
};

}  // namespace convstudy::solver
