// The stages with their weights and their rules at the ends, ready to be evaluated.
#pragma once

#include "solver/core/legendre.hpp"
#include "solver/core/linear_solvers.hpp"
#include "solver/equation/flux.hpp"
#include "solver/plain/description.hpp"

namespace convstudy::solver {

struct StageRule {
  std::optional<Function> nonlinear;
  /// For the first stage of a flux vector: f, and its Jacobian in the unknowns by rows. After that
  /// of a single equation comes f''.
  SplitTape flux, speed;
  std::array<FaceFlux, 2> ends;  ///< Unless the domain is periodic.
};

/// What the source needs of the exact solution.
struct SourceTapes {
  struct Part {
    std::vector<int> inside;
    Tape at_nodes;  ///< The argument of each stage in `stages`.
  };

  /// The source of each unknown. If it is integrated `by_parts`, these are each time
  /// derivative less the nonlinear terms of its equation, the unknowns, and then each stage's
  /// nonlinear terms.
  std::vector<Part> parts;
  /// The source is the sum of the parts, each times its factor of time. Where time can be
  /// separated, the parts do not vary; otherwise there is one.
  Tape factors;
  bool by_parts = false;
  std::vector<int> stages{};
  Tape surveyed{};  ///< The functions whose features quadrature must resolve.
};

class Scheme {
 public:
  Scheme(const Model& checked_model, const Run& run);

  const Model& model;
  Weights weights;
  std::vector<FaceFlux> fluxes;                             ///< As `interior_fluxes` gives them.
  std::vector<StageRule> rules;                             ///< For each stage.
  std::vector<std::optional<Function>> nonlinear_rates;     ///< For each unknown.
  std::vector<std::optional<Function>> nonlinear_implicit;  ///< The same of `Part::stiff`.
  std::optional<PointRule> quadrature;                      ///< If the method fixes one.
  std::optional<SourceTapes> source;

  /// Constant Jacobians, by part, degree and cells. All attempts of a run share them.
  mutable std::map<std::array<int, 3>, std::shared_ptr<const Jacobian>> known_jacobians;

  [[nodiscard]] const std::optional<Function>& nonlinear_rate(int unknown, Part part) const {
    static const std::optional<Function> none;
    return part == Part::transport
               ? none
               : (part == Part::all ? nonlinear_rates : nonlinear_implicit)[unknown];
  }
  /// Marks every variable on which the marked ones depend.
  void mark_dependencies(std::vector<bool>& marked) const;
  /// The variables that a part of u_t needs.
  [[nodiscard]] std::vector<bool> needed_for(Part part) const;

  /// The number of Gauss points that integrates all nonlinear terms exactly for degree k, if they
  /// are polynomials.
  [[nodiscard]] std::optional<int> exact_points(int k) const;
};

/// Each equation in plain arithmetic, solved for its time derivative.
[[nodiscard]] std::vector<std::string> write_equations(const Model& model);

/// The terms of the rates that belong to a part, without any source; empty if there are none.
[[nodiscard]] std::string write_part(const Model& model, Part part);

/// The exact solution and the initial value of each unknown, likewise.
[[nodiscard]] std::vector<std::string> write_data(const Model& model);

/// The equation in the scheme's variables, and then a line for each stage that it needs.
/// `weights` are those of each depth, as they are to be written.
[[nodiscard]] std::vector<WrittenStage> write_scheme(const Scheme& scheme,
                                                     const std::vector<std::string>& weights);

}  // namespace convstudy::solver
