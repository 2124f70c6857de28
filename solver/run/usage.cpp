#include "solver/run/usage.hpp"

#include "solver/equation/writing.hpp"
#include "solver/run/steppers.hpp"
#include "solver/run/validate.hpp"
#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

/// The weights of the stages that u_t needs, and then those that only the start or a norm reads.
using WeightsInUse = std::array<std::vector<qd_real>, 2>;

WeightsInUse weights_in_use(const Model& model, const Run& run) {
  const Scheme scheme(model, run.method, run.theta, run.lambda);
  const std::vector<bool> needed = scheme.needed_for(Part::all);
  WeightsInUse used;
  for (int i = 0; i < std::ssize(scheme.rules); ++i) {
    const Stage& stage = model.stages.list[i];
    if (needed[model.stages.result_of(i)] && scheme.fluxes[i - stage.row()].uses_weight) {
      used[0].push_back(scheme.weights.of(stage));
    }
  }
  int depths = 0;
  const auto include = [&](Needs needs, int depth) {
    depths =
        std::max(depths, needs == Needs::corrections ? model.order()
                                                     : depth + int{needs == Needs::projection});
  };
  include(
      find_named(initial_conditions(), "initial condition", initial_condition(model, run.method))
          .needs,
      0);
  for (const int variable : variables_of(model, run)) {
    for (const std::string& name : run.norms) {
      include(name == "flux" ? Needs::projection : find_named(norms(), "norm", name).needs,
              variable / model.size());
    }
  }
  const std::vector<qd_real>& all = scheme.weights.by_variable;
  used[1].assign(all.begin(), all.begin() + model.variable(0, depths));
  return used;
}

}  // namespace

Usage usage_of(const Model& model, const Run& run) {
  Usage usage;
  const WeightsInUse weights = weights_in_use(model, run);
  const auto vary = [&](const char* key, double Run::*weight) {
    Run other = run;
    other.*weight += 1.0 / 64;
    const WeightsInUse varied = weights_in_use(model, other);
    if (varied != weights) usage.keys.emplace(key);
    usage.has_flux_pair |= varied[0] != weights[0];
  };
  vary("theta", &Run::theta);
  vary("lambda", &Run::lambda);

  const auto any_norm = [&](auto has) {
    return std::ranges::any_of(
        run.norms, [&](const std::string& name) { return has(find_named(norms(), "norm", name)); });
  };
  const Method& method = run.method;
  const Weights chosen = choose_weights(model, method, run.theta, run.lambda);
  const std::string initial = initial_condition(model, method);
  const Needs of_start = find_named(initial_conditions(), "initial condition", initial).needs;
  const std::pair<const char*, bool> keys[] = {
      {"weights", !weights[0].empty() || !weights[1].empty()},
      {"convection_flux", std::ranges::any_of(model.stages.list,
                                              [&](const Stage& stage) {
                                                return chosen.takes_convection_flux(stage);
                                              })},
      {"ends", !model.periodic && model.order() == 4},
      {"corrections", of_start == Needs::corrections || any_norm([](const Norm& norm) {
                        return norm.needs == Needs::corrections;
                      })},
      {"breakpoints", (initial == "l2" || initial == "ggr") && method.quadrature.empty()},
      {"points", any_norm([](const Norm& norm) { return norm.takes_points; })},
      {"normalise", !method.relative && any_norm([](const Norm& norm) { return norm.root > 0; })},
      {"seed", method.mesh.kind == MeshKind::random},
      {"final_time", !model.is_steady}};
  for (const auto& [key, is_used] : keys) {
    if (is_used) usage.keys.emplace(key);
  }
  usage.names = model.scope.notes->names;
  usage.is_split = tableaus_of(method.stepper, method.tableau).size() > 1;
  if (!usage.is_split) return usage;
  usage.explicit_terms = write_part(model, Part::transport);
  usage.implicit_terms = write_part(model, Part::stiff);
  return usage;
}

}  // namespace convstudy::solver
