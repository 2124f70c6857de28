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
  double narrowest_panel = infinity;
  bool is_sharp_in_u = false;  ///< Samples of the coefficients may then miss their extremes.
  /// If not empty, what could not be followed. All else is then empty.
  std::string doubt{};
};

/// The scheme must outlive the findings.
[[nodiscard]] Findings find_features(const Scheme& scheme, const Run& run,
                                     double budget = survey_budget);

/// Whether it is proved that the exact solution solves the equation without a derived source.
[[nodiscard]] bool solves_the_equation(const Model& model);

/// By how much it fails to, at samples that meet its features. A result of 0 proves nothing.
[[nodiscard]] Residual surveyed_residual(const Model& model, double final_time);

/// Whether each is a sum of polynomials times exponentials, and so holds few waves.
[[nodiscard]] bool is_exponential_sum(const Graph& graph, const std::vector<int>& expressions);

}  // namespace convstudy::solver
