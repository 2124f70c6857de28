#include "study/sweep/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "study/common/text.hpp"
#include "study/input/keys.hpp"
#include "study/input/values.hpp"
#include "study/orders/series.hpp"

namespace convstudy::study {
namespace {

/// The time over which a residual or a growing mode acts. For a steady problem it is 1.
double span_of(const Study& study) { return study.final_time > 0 ? study.final_time : 1; }

void warn_of_projection(const Study& study, const solver::Description& problem,
                        std::vector<std::string>& warnings) {
  // With other ends, the projection starts from the end that its weight favours, and is
  // well-conditioned.
  if (problem.periodic || !problem.has_ends_by_parity) return;
  const auto low = std::ranges::find_if(
      study.flux, [](Flux flux) { return std::min(flux.theta, flux.lambda) < 0.5; });
  if (low == study.flux.end()) return;
  warnings.push_back(fmt::format(
      "the flux {}:{} has a weight w below 1/2, which makes the projection ill-conditioned on a "
      "domain that is not periodic: each cell multiplies an error by |1 - w|/|w|, so errors can "
      "grow with N. Use weights above 1/2",
      low->theta, low->lambda));
}

/// For the first series that is unstable on its finest mesh, whichever shard runs it.
void warn_of_instability(const Study& study, Analyses& problems,
                         std::vector<std::string>& warnings) {
  // A mode that grows by less than this over the run is not told from a stable one.
  constexpr double least_growth = 0.01;
  for (const Series& series : series_of(study)) {
    const solver::Analysis& problem = problems.of(series);
    const Run run = run_of(study, series, series.levels.back());
    const double excess = problem.excess_growth(run);
    // A typed flux is itself under study, so it is judged however short the run.
    const bool is_typed = solver::has_typed_fluxes(run.method);
    if (!(excess * std::max(span_of(study), is_typed ? 1.0 : 0.0) > least_growth)) continue;
    const std::string cause =
        is_typed ? "its fluxes create energy"
                 : fmt::format("with the weights {:g} it leans downwind{}",
                               fmt::join(problem.weights(run), ", "),
                               problem.description().periodic ? "" : " or its ends feed it");
    warnings.push_back(fmt::format(
        "the scheme is unstable for {}: {}, and on {} cells a mode grows at the rate {:.1e}{}; {}",
        describe(series), cause, run.cells, excess,
        study.final_time > 0 ? ", even where time steps hide that"
                             : " in the equation with u_t added",
        with_options(problem.remedy_for_instability(run))));
    return;
  }
}

/// Why a key that was given may play no part.
constexpr Named<std::string_view> causes_of_no_effect[] = {
    {"theta", "no flux of this scheme has that weight"},
    {"lambda", "no flux of this scheme has that weight"},
    {"weights", "no flux of this scheme has a weight"},
    {"convection_flux", "the equation has no convective term, such as (u^2/2)_x or (u)_x"},
    {"penalty", "only the schemes sipg, iipg, nipg and ddg have one"},
    {"implicit", "the stepper is no IMEX pair; add one like `stepper = imex2`, with `dt`"},
    {"ends", "it is a rule for equations of fourth order with boundaries"},
    {"corrections", "neither the initial data nor a norm has correction functions"},
    {"breakpoints", "the initial data are not integrated piece by piece"},
    {"points", "none of these norms is measured at points"},
    {"normalise", "none of these norms is an absolute integral"},
    {"seed", "the mesh is not random"},
    {"final_time", "the problem is steady"}};

void warn_of_unused_settings(const Study& study, const solver::Usage& usage,
                             std::vector<std::string>& warnings) {
  const auto warn = [&](std::string_view what, std::string_view cause) {
    warnings.push_back(with_options(fmt::format("{} has no effect: {}", what, cause)));
  };
  // Saved settings spell out the defaults, and must run again without a warning.
  const Json settings = settings_of({study}), defaults = settings_of({});
  const auto is_default = [&](std::string_view key) {
    return defaults.contains(key) && settings.value(key, Json()) == defaults[key];
  };
  for (const auto& [key, cause] : causes_of_no_effect) {
    if (study.given.contains(key) && !usage.keys.contains(std::string(key)) && !is_default(key)) {
      warn(fmt::format("`{}`", key), cause);
    }
  }
  const bool names_pairs =
      study.flux.size() > 1 || (study.given.contains("flux") && study.flux[0].theta != 1);
  const auto sets_lambda = [](const Flux& flux) { return flux.lambda != flux.theta; };
  if (names_pairs && !usage.has_flux_pair && !study.given.contains("theta") &&
      !study.given.contains("lambda")) {
    warn(usage.keys.contains("theta")
             ? "beyond the start and the places where errors are measured, `flux`"
             : "`flux`",
         solver::has_typed_fluxes(study.method) ? "the typed fluxes name neither theta nor lambda"
         : study.given.contains("weights")      ? "`weights` names neither theta nor lambda"
                                           : "convection has a flux of its own; to weight it by "
                                             "theta, use `convection_flux = biased`");
  } else if (study.given.contains("flux") && !usage.keys.contains("lambda") &&
             std::ranges::any_of(study.flux, sets_lambda)) {
    warn("the second weight of `flux`", "no flux of this scheme has that weight");
  }

  // These settings are read apart from the problem's formulas.
  std::string others;
  for (const char* key :
       {"domain", "weights", "dt", "expected", "breakpoints", "equation", "mesh", "order_in"}) {
    if (settings.contains(key) &&
        (key != std::string_view("equation") || settings[key].is_object())) {
      others += dump_json_line(settings[key]);
    }
  }
  for (std::size_t depth = 0; depth < study.problem.where.size(); ++depth) {
    for (const auto& [name, text] : study.problem.where) {
      others += contains(others, name) && !contains(others, text) ? text : "";
    }
  }
  const auto check = [&](const auto& definitions) {
    for (const auto& [name, value] : definitions) {
      if (!usage.names.contains(name) && !contains(others, name)) {
        warn(quote(name), "no formula names it");
      }
    }
  };
  check(study.parameters);
  check(study.problem.where);

  if (usage.is_split && study.method.implicit.empty() &&
      (usage.explicit_terms.empty() || usage.implicit_terms.empty())) {
    warnings.push_back(with_options(
        fmt::format("{} has nothing to split, and takes every term of the equation {}; its "
                    "explicit part is convection, constants times u_x, and the source, unless you "
                    "give `implicit`",
                    name_of(stepper_names, study.method.stepper),
                    usage.explicit_terms.empty() ? "implicitly" : "explicitly")));
  }
}

/// A defect of the exact solution is named if it exceeds this share of the smallest error, or of
/// 1e-2.
constexpr double visible_share = 0.01;

}  // namespace

std::vector<StudyWarnings::Defect> StudyWarnings::defects_of_exact(
    const Study& study, const solver::Analysis& problem) {
  std::vector<Defect> defects;
  if (!study.dt.empty() || !problem.description().has_exact) return defects;
  if (problem.description().has_a_periodic_axis) {
    const double defect = problem.periodicity_defect(study.final_time);
    defects.push_back(
        {defect,
         fmt::format("the exact solution is periodic only to about {:.1e}, by which it or a "
                     "derivative differs between the ends during the run. Errors near that size "
                     "will stall; widen "
                     "the domain, use another boundary, or wrap a travelling pulse around with "
                     "mod, as in mod(x - t, 1)",
                     defect)});
  }
  if (study.problem.derive_source) return defects;
  if (const auto jump = problem.stray_jump(study.final_time)) {
    defects.push_back(
        {INFINITY,
         fmt::format(
             R"("exact" has {} that the equation does not carry, so the errors will not vanish)",
             *jump)});
  }
  const solver::Residual residual = problem.residual(study.final_time);
  defects.push_back(
      {residual.absolute * span_of(study),
       fmt::format(
           R"("exact" does not solve the equation: its residual is {:.1e} of the largest term, so the errors will not )"
           R"(vanish. Correct it, or remove "source": "none" to have the source term derived)",
           residual.relative)});
  return defects;
}

StudyWarnings::StudyWarnings(const Study& study, Analyses& problems) {
  for (const Series& series : series_of(study)) {
    if (of_exact_.contains(series.parameters)) continue;
    const solver::Analysis& problem = problems.of(series);
    warn_of_projection(study, problem.description(), certain_);
    of_exact_[series.parameters] = defects_of_exact(study, problem);
  }
  warn_of_instability(study, problems, certain_);
  warn_of_unused_settings(study, usage_in(study, problems), certain_);
}

std::vector<std::string> StudyWarnings::warnings(const std::vector<Series>& all) const {
  std::set<std::string> distinct(certain_.begin(), certain_.end());
  for (const Series& series : all) {
    const double visible = visible_share * std::min(smallest_error(series), 1e-2);
    for (const Defect& one : of_exact_.at(series.parameters)) {
      if (one.size > visible) distinct.insert(one.warning);
    }
  }
  return {distinct.begin(), distinct.end()};
}

}  // namespace convstudy::study
