#pragma once

#include "solver/time/integrator.hpp"
#include "solver/time/refinement.hpp"
#include "solver/time/system.hpp"

namespace convstudy::solver {

template <Real T>
class SteadyIntegrator final : public Integrator<T> {
 public:
  explicit SteadyIntegrator(std::unique_ptr<System<T>> system)
      : system_(std::move(system)), refinement_(epsilon<T>, 0, system_->has_constant_jacobian()) {}

  Outcome advance(Field<T>& u, const T& from, const T& to, std::int64_t steps) override;
  [[nodiscard]] double noise() const override { return refinement_.noise(); }

 private:
  std::unique_ptr<System<T>> system_;
  Refinement refinement_;
};

/// Without a mass term, u' = F(u) becomes 0 = F(u). Newton's method solves that from the u given.
template <Real T>
[[nodiscard]] std::unique_ptr<Integrator<T>> steady_solver(std::unique_ptr<System<T>> system);

}  // namespace convstudy::solver
