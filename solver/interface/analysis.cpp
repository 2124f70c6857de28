#include "solver/interface/analysis.hpp"

#include "solver/equation/model.hpp"
#include "solver/equation/scheme.hpp"
#include "solver/fourier/symbol.hpp"
#include "solver/inspect/data.hpp"
#include "solver/inspect/validate.hpp"
#include "solver/measure/norms.hpp"
#include "solver/plain/names.hpp"
#include "solver/run/plan.hpp"

namespace convstudy::solver {

double evaluate_constant(std::string_view text, const NamedNumbers& names) {
  return leading(parse_constant(text, {names.begin(), names.end()}));
}

bool needs_y(const Problem& problem) {
  const Scope scope;
  try {
    const Model on_an_interval(problem, {}, scope);
  } catch (const std::invalid_argument&) {
    // Any other fault is reported when the problem is used.
  }
  return scope.notes->y;
}

Analysis::Analysis(const Problem& problem, const Method& method)
    : model_(std::make_shared<Model>(problem, method)), description_(describe(*model_)) {}

void Analysis::validate(const Run& run) const { solver::validate(*model_, run); }

void Analysis::require_regular(double final_time) const {
  require_finite(*model_, final_time);
  if (model_->exact_has_jumps) static_cast<void>(needs_source(*model_, final_time));
  for (const double share : {0.382, 1.0}) {
    if (const auto x = several_values_at(*model_, share * final_time)) {
      refuse(
          "the implicit \"exact\" has several values at x = {:.3g}, t = {:g}: a shock has formed; "
          "use an earlier final time",
          *x, share * final_time);
    }
    if (model_->has_exact()) require_well_posed(*model_, model_->exact, share * final_time);
  }
  if (model_->is_steady) require_regular_steady(*model_);
}

std::string Analysis::initial_condition(const Method& method) const {
  return solver::initial_condition(*model_, method);
}

std::vector<int> Analysis::variables(const Run& run) const { return variables_of(*model_, run); }

bool Analysis::is_parabolic() const { return damps_short_waves(*model_); }

std::vector<double> Analysis::weights(const Run& run) const {
  return rounded(choose_weights(*model_, run).of_projection);
}

bool Analysis::offers(const Norm& norm, const Run& run, int variable) const {
  const MeshShape& mesh = run.method.mesh;
  if (norm.needs == Needs::filter &&
      (mesh.kind == MeshKind::formula || (mesh.kind != MeshKind::uniform && mesh.amplitude != 0))) {
    return false;
  }
  return suits(norm, run) &&
         is_available(norm.needs, *model_, choose_weights(*model_, run), variable);
}

std::optional<double> Analysis::longest_step(const Run& run) const { return step_of(*model_, run); }

double Analysis::excess_growth(const Run& run) const {
  const Scheme scheme(*model_, run);
  return growth_of(scheme, run, extent(*model_, run.times.back())).excess;
}

std::string Analysis::remedy_for_instability(const Run& run) const {
  return solver::remedy_for_instability(Scheme(*model_, run), extent(*model_, run.times.back()));
}

Usage Analysis::usage(const Run& run) const { return usage_of(*model_, run); }

std::optional<double> Analysis::layer_thinner_than(double h, double time) const {
  // A polynomial of any usual degree misses a feature so much thinner than its cell.
  constexpr double far_thinner = 8;
  if (model_->axes() > 1 || !model_->has_exact()) return std::nullopt;
  const double width = steepest_scale(*model_, time);
  return width > 0 && width * far_thinner < h ? std::optional(width) : std::nullopt;
}

std::vector<std::string> Analysis::reading() const {
  return model_->is_in_shorthand ? write_equations(*model_) : std::vector<std::string>();
}

std::vector<std::string> Analysis::reading_of_data() const {
  return model_->has_data_in_shorthand ? write_data(*model_) : std::vector<std::string>();
}

std::vector<WrittenStage> Analysis::written_scheme(const Run& run) const {
  Model model = *model_;
  // A run keeps a source that is zero without a proof, but a reader need not be told of it.
  model.has_source &= surveyed_residual(model, run.times.back()).relative > 0;
  return write_scheme(Scheme(model, run), written_weights(*model_, run.method, run.lambda));
}

bool Analysis::solves_the_equation() const { return solver::solves_the_equation(*model_); }

Residual Analysis::residual(double final_time) const {
  return surveyed_residual(*model_, final_time);
}

std::optional<std::string> Analysis::stray_jump(double final_time) const {
  const Jump jump = largest_jump(*model_, final_time);
  return jump.share > visible_jump ? std::optional(jump.what) : std::nullopt;
}

double Analysis::periodicity_defect(double final_time) const {
  // A pulse may reach an end and pass it within the run.
  std::vector<double> times{0, final_time};
  if (!is_exponential_sum(model_->graph, model_->exact)) {
    constexpr int even_times = 16;
    for (int i = 1; i < even_times; ++i) times.push_back(final_time * i / even_times);
    for (const qd_real& end : {model_->domain[0].low, model_->domain[0].high}) {
      const double y = model_->domain[model_->axes() - 1].place(0.5);
      const auto windows =
          survey(model_->tape(model_->solution()),
                 {leading(end), leading(end), 0, final_time, y, y}, survey_budget / 10);
      for (std::size_t i = 0; windows && i < windows->size(); i += 1 + windows->size() / 64) {
        times.push_back((*windows)[i].end);
      }
    }
  }
  return solver::periodicity_defect(*model_, times);
}

std::vector<double> Analysis::amplitudes(double time) const {
  std::vector<double> all = solver::amplitudes(*model_, time);
  for (std::size_t m = 0; m < all.size() && !model_->has_exact(); ++m) {
    all[m] *= std::exp(
        exact_eigenvalue(2 * pi<double>() * static_cast<double>(m) / model_->length()).real() *
        time);
  }
  return all;
}

std::complex<double> Analysis::exact_eigenvalue(double kappa) const {
  const Complex<double> value = exact_symbol(uniform_scheme(*model_, {}), kappa)(0, 0);
  return {value.re, value.im};
}

std::optional<EigenvalueError> Analysis::eigenvalue_error(const Run& run, double kappa) const {
  return solver::eigenvalue_error(uniform_scheme(*model_, run), kappa);
}

Stability Analysis::stability(const Run& run) const {
  const Modes modes = examine(uniform_scheme(*model_, run), waves_to_examine(run.cells / 2));
  static const StabilityRegion region(ssp_rk3());
  return {modes.excess_growth == 0, region.largest_step(modes.eigenvalues)};
}

}  // namespace convstudy::solver
