// `convstudy growth` and `convstudy fluxmap`: flux pairs over time, and over the plane of weights.
#pragma once

#include <convstudy/results.hpp>
#include <convstudy/study.hpp>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "solver/interface/analysis.hpp"
#include "study/input/keys.hpp"
#include "study/input/request.hpp"

namespace convstudy::study {

/// Why the symbol does not describe a study, or nothing if it does.
[[nodiscard]] std::optional<std::string> why_no_symbol(const solver::Description& problem,
                                                       const Method& method);

/// The wavenumber with the largest amplitude at t = 0.
[[nodiscard]] double strongest_wave(const solver::Analysis& problem);

/// The wavenumbers given, moved onto the domain's own. Without any, that of the wave whose
/// amplitude times its growth rate is largest for the upwind flux, since its error sets the slope.
/// @throws std::invalid_argument for one that does not fit the domain or the mesh.
[[nodiscard]] std::vector<double> choose_waves(const solver::Analysis& problem,
                                               std::vector<double> wavenumbers, const Study& study,
                                               int k, int cells);

/// The error of the wave with the largest growth rate; nothing if none can be resolved.
[[nodiscard]] std::optional<solver::EigenvalueError> worst_error(
    const solver::Analysis& problem, const Run& run, const std::vector<double>& wavenumbers);

/// A local minimum of `cost` in the box from `low` to `high`, by Nelder and Mead's simplex method,
/// which needs no smoothness: a growth rate has a cone at each zero. `step` sizes the first
/// simplex. It stops once the costs there differ by less than the share `enough`.
[[nodiscard]] Flux minimise(const std::function<double(Flux)>& cost, Flux start, Flux step,
                            Flux low, Flux high, double enough = 0);

// Which flux pair gives the least error at the final time, from runs of the whole problem.

/// The schemes of a map: a prepared study with one degree and mesh, at each pair of weights or of
/// values of parameters. Safe in several threads.
class Family {
 public:
  explicit Family(Study prepared, std::vector<std::string> over = {});

  [[nodiscard]] const Study& study() const { return study_; }
  /// A member as an entry of `Study::alternatives`.
  [[nodiscard]] std::pair<std::string, std::string> choice_of(Flux point) const;
  [[nodiscard]] Run run_at(Flux point) const;
  [[nodiscard]] solver::Analysis analysis_at(Flux point) const;
  [[nodiscard]] Solution solve_at(Flux point) const;

 private:
  [[nodiscard]] Problem problem_at(Flux point) const;

  Study study_;
  std::vector<std::string> over_;
  solver::Analysis analysis_;
  mutable solver::References runs_;
};

/// For a family whose map has been computed. It is never worse
/// than the upwind pair, even if that lies outside the map.
[[nodiscard]] FluxAdvice advise(const Family& family, const FluxMap& map,
                                const Execution& execution);

/// Says what a reader should know beside the gain. `upwind` is that pair's error over time.
void add_remarks(FluxAdvice& advice, const Curve* upwind);

/// One history for each scheme, value of a parameter, degree, flux and mesh of a prepared study.
/// The built-in choice of stepper is left to this function unless `keep_stepper` is set. Growth
/// rates are for the worst of `wavenumbers`, or if there are none as `choose_waves` says.
[[nodiscard]] Results growth(const Study& study, const Sampling& sampling,
                             std::vector<double> wavenumbers, const Execution& execution,
                             bool keep_stepper = false);

/// The same problem by LDG, with only the upwind weights.
[[nodiscard]] Study with_upwind_ldg(Study study);

/// With the exponential for its stepper, if the study's waves evolve by themselves.
[[nodiscard]] Study with_fourier_stepper(Study study);

/// Whether the user has left a key to the command. An example's own settings are those of its
/// table.
[[nodiscard]] bool is_left_to_default(std::string_view key, const Request& request, bool is_example,
                                      const Overrides& overrides);

/// A final time at which errors have built up, and the solution is still regular. With
/// `must_last`, it has not decayed beyond all precision either.
[[nodiscard]] double long_time(const Study& study, bool must_last);

/// Fills in what `growth` defaults to, where the request has not said.
void complete_growth_request(Request& request, bool is_example, const Overrides& overrides);

/// Fills in what `fluxmap` defaults to, where the request has not said.
void complete_flux_map_request(Request& request, bool is_example, const Overrides& overrides);

/// Maps the request's thetas and lambdas, refines the stable pair of least growth rate, and finds
/// that of least error. Of several degrees or meshes in a study file it takes one.
/// @throws std::invalid_argument if the symbol does not describe the problem.
[[nodiscard]] Results flux_map(Request request);

}  // namespace convstudy::study
