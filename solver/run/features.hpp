// Surveys everything that a run is given: its solution, source, coefficients and boundary data.
#pragma once

#include "solver/run/sampling.hpp"
#include "solver/run/survey.hpp"

namespace convstudy::solver {

struct Findings {
  Features features{};
  /// The ends of stretches of time in which no step can miss anything, from 0 to the final time.
  std::vector<double> times{};
  Marks marks{};
  /// For the cost: the source's panels in the mean, and the most of the solution at a measured
  /// time.
  double panels_of_source = 0, panels_of_solution = 0;
  /// If not empty, what could not be followed. All else is then empty.
  std::string doubt{};
};

/// The scheme must outlive the findings.
[[nodiscard]] Findings find_features(const Scheme& scheme, const Run& run,
                                     double budget = survey_budget);

/// By how much the exact solution fails to solve the equation by itself. It is 0 only if every
/// feature of the solution has been looked at.
[[nodiscard]] Residual surveyed_residual(const Model& model, double final_time);

/// Whether each is a sum of polynomials times exponentials, which has no narrow features.
[[nodiscard]] bool is_exponential_sum(const Graph& graph, const std::vector<int>& expressions);

}  // namespace convstudy::solver
