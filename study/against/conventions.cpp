#include "study/against/conventions.hpp"

#include <cmath>
#include <set>

#include "study/common/messages.hpp"
#include "study/input/keys.hpp"
#include "study/sweep/prepare.hpp"

namespace convstudy::study {
namespace {

using Values = std::vector<std::string>;

Values other_starts(const Study& prepared) {
  Values names = names_of(solver::initial_conditions());
  // With up to three points, Gauss-Lobatto points are equispaced.
  if (prepared.k.back() <= 2) std::erase(names, "equispaced");
  // The paper's own starts are the least likely in other people's tables.
  std::stable_partition(names.begin(), names.end(), [](const std::string& name) {
    return find_named(solver::initial_conditions(), "initial condition", name).needs !=
           solver::Needs::corrections;
  });
  std::erase(names, prepared.method.initial);
  return names;
}

Values other_sides(const Study& prepared, const solver::Description& problem) {
  Values pairs{"1:1", "0:0"};
  if (problem.order >= 4) pairs.insert(pairs.end(), {"1:0", "0:1"});
  std::erase(pairs, fmt::format("{}:{}", prepared.flux[0].theta, prepared.flux[0].lambda));
  return pairs;
}

bool ends_between_steps(const Study& study) {
  Study shortened = study;
  shortened.method.shorten_last_step = true;
  const std::vector<Series> equal = series_of(study), other = series_of(shortened);
  for (std::size_t s = 0; s < equal.size(); ++s) {
    for (std::size_t i = 0; i < equal[s].levels.size(); ++i) {
      if (std::abs(*equal[s].levels[i].dt / *other[s].levels[i].dt - 1) > 1e-9) return true;
    }
  }
  return false;
}

bool some_norm(const Study& study, auto has) {
  return std::ranges::any_of(study.norms, [&](const std::string& name) {
    return has(find_named(solver::norms(), "norm", name));
  });
}

}  // namespace

Study with_conventions(Study study, const Conventions& conventions) {
  Overrides overrides;
  for (const auto& [key, value] : conventions) overrides.emplace_back(key, value);
  Request request{std::move(study)};
  apply_overrides(request, overrides);
  return std::move(request.study);
}

std::vector<Conventions> ways_to_solve(const Study& study, const Study& prepared,
                                       const solver::Analysis& problem) {
  const solver::Description& kind = problem.description();
  const Method& method = study.method;
  std::vector<Conventions> all;
  const auto vary = [&](const std::string& key, bool is_open, const Values& values) {
    if (!is_open || study.given.contains(key)) return;
    Conventions& others = all.emplace_back();
    for (const std::string& value : values) others.push_back({key, value});
  };
  vary("initial", method.initial.empty() && !kind.is_steady, other_starts(prepared));
  // Finer rules agree with exact integration to more digits than tables print.
  vary("quadrature", method.quadrature.empty(),
       {"lobatto:k+1", "gauss:k+1", "lobatto:k+2", "gauss:k+2"});
  Values fluxes{"global_lax_friedrichs", "central", "upwind"};
  if (prepared.method.convection_flux == ConvectionFlux::godunov) {
    fluxes.insert(fluxes.begin(), "lax_friedrichs");
  }
  if (prepared.flux[0].theta != 1) fluxes.emplace_back("biased");
  vary("convection_flux",
       kind.has_convection_flux && method.convection_flux == ConvectionFlux::godunov, fluxes);
  vary("flux",
       kind.order > 1 && study.flux.empty() && method.weights.empty() &&
           method.weights_by_equation.empty(),
       other_sides(prepared, kind));
  vary("last_step", !method.dt.empty() && !method.shorten_last_step && ends_between_steps(prepared),
       {"shorten"});
  return all;
}

std::vector<std::string> point_rules(const Study& prepared) {
  Values rules{prepared.method.points};
  if (!rules[0].empty() || prepared.given.contains("points") ||
      !some_norm(prepared, [](const solver::Norm& norm) { return norm.takes_points; })) {
    return rules;
  }
  std::set<std::pair<std::string, std::vector<int>>> seen;
  const auto add = [&](const std::string& kind, int per_degree, int constant) {
    std::vector<int> counts;
    for (const int k : prepared.k) counts.push_back(per_degree * k + constant);
    const bool is_lobatto = kind == "lobatto" || (kind == "equispaced" && counts.back() == 2);
    if (counts[0] < (kind == "gauss" ? 1 : 2) ||
        !seen.emplace(is_lobatto ? "lobatto" : kind, counts).second) {
      return;
    }
    const char* const multiples[] = {"", "k", "2*k"};
    rules.push_back(fmt::format("{}:{}{}", kind, multiples[per_degree],
                                per_degree == 0 ? std::to_string(constant)
                                : constant > 0  ? fmt::format("+{}", constant)
                                                : ""));
  };
  for (const std::string kind : {"gauss", "lobatto", "equispaced"}) {
    add(kind, 1, 1);
    for (int count = 1; count <= std::max(10, 2 * prepared.k.back() + 2); ++count) {
      add(kind, 0, count);
    }
    for (const auto& [per_degree, constant] :
         {std::pair{1, 0}, {1, 2}, {1, 3}, {2, 0}, {2, 1}, {2, 2}}) {
      add(kind, per_degree, constant);
    }
  }
  for (const int count : {11, 12, 15, 16, 20, 21}) add("equispaced", 0, count);
  // On a rectangle these would be thousands of points in each cell.
  for (const int count : {30, 40, 41, 50, 51, 100, 101}) {
    if (prepared.problem.y_ends.empty()) add("equispaced", 0, count);
  }
  return rules;
}

std::vector<std::string> scalings(const Study& prepared) {
  Values keys;
  if (prepared.method.normalise || prepared.method.relative) return keys;
  if (!prepared.given.contains("normalise") &&
      some_norm(prepared, [](const solver::Norm& norm) { return norm.root > 0; })) {
    keys.emplace_back("normalise");
  }
  if (!prepared.given.contains("relative")) keys.emplace_back("relative");
  return keys;
}

}  // namespace convstudy::study
