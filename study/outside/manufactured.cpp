#include "study/outside/manufactured.hpp"

#include "solver/plain/description.hpp"
#include "study/common/messages.hpp"
#include "study/input/request.hpp"
#include "study/input/values.hpp"
#include "study/orders/series.hpp"

namespace convstudy {
namespace study {

using solver::Manufactured;

std::optional<std::string> manufactured_text(const Study& study, const Series& series,
                                             std::string_view name) {
  constexpr Named<Manufactured::Function> functions[] = {{"source", Manufactured::source},
                                                         {"exact", Manufactured::exact},
                                                         {"initial", Manufactured::initial}};
  if (name == "final_time") return fmt::format("{}", study.final_time);
  const std::size_t point = name.find('.');
  const auto* function =
      std::ranges::find(functions, name.substr(0, point), &Named<Manufactured::Function>::name);
  if (function == std::end(functions)) return std::nullopt;
  return within(fmt::format("{{{}}}", name), [&] {
    const Manufactured solution(problem_of(study, series.parameters));
    const std::vector<std::string>& unknowns = solution.unknowns();
    if (point == std::string_view::npos && unknowns.size() > 1) {
      refuse("a system has one for each unknown; write {{{}.{}}}", name, unknowns[0]);
    }
    const auto unknown = point == std::string_view::npos
                             ? unknowns.begin()
                             : std::ranges::find(unknowns, name.substr(point + 1));
    if (unknown == unknowns.end()) {
      refuse("{}", unknown_name("unknown", name.substr(point + 1), unknowns));
    }
    return solution.expression(function->value, static_cast<int>(unknown - unknowns.begin()),
                               study.language);
  });
}

void validate_manufactured(const Study& study) {
  // A function returns its own errors, whatever problem the study holds.
  if (study.solver) return;
  // A program may set a command on an example, whose equation was never meant for it.
  if (study.given.contains("command") && study.given.contains("equation") &&
      study.problem.equation_text.empty() && study.problem.equations.empty()) {
    refuse(R"(an outside solver's equation is text; write it like "u_t = u_xx")");
  }
  if (!has_exact(study) && !study.given.contains("equation")) {
    if (!study.given.contains("final_time")) return;
    refuse(
        R"("final_time" is when a field is compared with "exact"; add that, or sweep the time under "parameters")");
  }
  const Manufactured solution(first_problem(study));
  if (study.field.empty()) return;
  solution.require_values();
  // A program that fills in a study itself has no keys.
  const bool lacks_time = !study.given.empty() && !study.given.contains("final_time") &&
                          study.final_time == Study().final_time;
  if (lacks_time && solution.coordinates().ends_with('t')) {
    refuse(
        "the exact solution depends on t; give the time at which the field is written, like "
        "`final_time = 1`");
  }
}

std::vector<std::string> manufactured_warnings(const Study& study, const std::vector<Series>& all) {
  std::map<decltype(Series::parameters), double> smallest;
  std::vector<std::string> warnings;
  if (study.solver || !has_exact(study)) return warnings;
  for (const Series& series : all) {
    double& error = smallest.try_emplace(series.parameters, INFINITY).first->second;
    error = std::min(error, smallest_error(series));
  }
  for (const auto& [parameters, error] : smallest) {
    // A solver whose errors are large has other troubles, and would lose every term in them.
    constexpr double converged = 1e-2;
    std::ranges::copy(
        Manufactured(problem_of(study, parameters)).warnings(error < converged ? error : 0),
        std::back_inserter(warnings));
  }
  return warnings;
}

}  // namespace study

SourceCode manufactured_source(const Study& study) {
  for (const auto& [name, values] : study.parameters) {
    if (study::is_outside(study) && values.size() == 1) continue;
    if (values.size() != 1) {
      study::refuse(
          "a source is for one problem, and the parameter {} has {} values; give it one, like "
          "`parameters = {}=1`",
          study::quote(name), values.size(), name);
    }
    study::within(name, [&text = values[0]] { return solver::evaluate_constant(text); });
  }
  const solver::Manufactured solution(study::first_problem(study));
  return {solution.listing(study.language), solution.unknowns(), solution.free_names(),
          solution.warnings()};
}

}  // namespace convstudy
