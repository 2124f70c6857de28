#pragma once

#include <functional>

#include "solver/run/schedule.hpp"
#include "solver/time/integrator.hpp"

namespace convstudy::solver {

/// Carries one attempt's solution from its initial data through the stops of its schedule.
template <Real T>
class March {
 public:
  March(const Plan& plan, const Effort& effort, Stepper stepper);

  /// Calls observe(stop, u) at each stop. Returns the outcome and the final coefficients.
  Solution run(const std::function<void(const Stop&, const Field<T>&)>& observe);

  /// For each of the run's times, the most by which round-off has been amplified so
  /// far, relative to the solution's largest size. It is 1 where that is too little to matter.
  [[nodiscard]] std::vector<double> amplifications();

  [[nodiscard]] const Discretisation<T>& discretisation() const { return discretisation_; }
  /// What the implicit iteration may have left in u, and what the stepper has left out.
  [[nodiscard]] double iteration_error() const { return iteration_error_ + neglected_; }
  /// The round-off in u that the iteration has met so far.
  [[nodiscard]] double noise() const { return noise_; }

 private:
  void shake_nodes();
  [[nodiscard]] std::unique_ptr<Integrator<T>> make_integrator(const Field<T>& u, double tolerance,
                                                               bool may_split);
  [[nodiscard]] std::unique_ptr<Integrator<T>> implicit_integrator(const Field<T>& u,
                                                                   double tolerance, double bound,
                                                                   bool may_split);
  [[nodiscard]] Field<T> initial_state() const;
  [[nodiscard]] double guess_iteration_error(const Field<T>& u) const;

  const Plan& plan_;
  Effort effort_;
  Stepper stepper_;
  Discretisation<T> discretisation_;
  std::optional<Discretisation<double>> of_fast_waves_;
  double iteration_error_ = 0, neglected_ = 0, noise_ = 0;
};

}  // namespace convstudy::solver
