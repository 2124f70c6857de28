// Any input must give a result or a refusal. The fuzzers and the seeded tests share these.
#pragma once

#include <algorithm>
#include <convstudy/reports.hpp>
#include <stdexcept>
#include <string>
#include <string_view>

#include "reports/common/document.hpp"
#include "solver/expression/calculus.hpp"
#include "solver/expression/evaluator.hpp"
#include "solver/expression/parser.hpp"
#include "solver/interface/analysis.hpp"
#include "study/table/table.hpp"

namespace convstudy::testing {

/// Returns whether the text was an expression.
inline bool exercise_expression(std::string_view text) {
  try {
    solver::Calculus graph;
    const int function = solver::parse_expression(graph, text);
    const solver::Tape tape = solver::make_tape(graph, {function, graph.partial(function, {2, 1})});
    static_cast<void>(solver::evaluate<double>(tape, {0.0, -0.7}, 0.1));
    static_cast<void>(solver::evaluate<dd_real>(tape, {dd_real(0.3)}, dd_real(0.1)));
    return true;
  } catch (const std::invalid_argument&) {
    return false;
  }
}

/// Returns whether the text was an equation that has a scheme.
inline bool exercise_equation(std::string_view text) {
  try {
    const solver::Analysis analysis(
        {.right = 1, .exact = "2 + sin(x - t)", .equation_text = std::string(text)});
    for (const solver::WrittenStage& line : analysis.written_scheme({})) {
      static_cast<void>(reports::formula(line.definition));
    }
    static_cast<void>(analysis.reading());
    static_cast<void>(analysis.excess_growth({1, 4}));
    return true;
  } catch (const std::invalid_argument&) {
    static_cast<void>(reports::formula(text));
    return false;
  }
}

/// Returns whether the text was a flux, a penalty, a measure, a mesh or an implicit part.
inline bool exercise_formula(std::string_view text) {
  const std::string formula(text);
  const Problem problem{.right = 1,
                        .boundary = Boundary::dirichlet,
                        .exact = "2 + sin(x - t)",
                        .equation_text = "u_t + (u^2/2)_x = u_xx",
                        .where = {{"a", "2*u_x"}}};
  const Method methods[] = {{.hats = {{"u", formula}}},
                            {.hats = {{"p", formula}, {"right.p", formula}}},
                            {.scheme = "sipg", .penalty = formula},
                            {.convection_formulas = {{"*", formula}}},
                            {.measures = {{"own", formula}}},
                            {.mesh = {.kind = MeshKind::formula, .formulas = {formula}}},
                            {.stepper = Stepper::imex1, .dt = "0.1", .implicit = {{"*", formula}}}};
  static_cast<void>(reports::formula(text));
  return std::ranges::count_if(methods, [&](const Method& method) {
           try {
             const solver::Analysis analysis(problem, method);
             Run run{.k = 1, .cells = 2, .times = {0}, .method = method};
             if (!method.measures.empty()) run.norms = {"own"};
             analysis.validate(run);
             static_cast<void>(analysis.written_scheme(run));
             static_cast<void>(analysis.usage(run));
             static_cast<void>(solve(problem, run));
             return true;
           } catch (const std::invalid_argument&) {
             return false;
           }
         }) > 0;
}

/// Returns whether the text was a table. Its length chooses the options.
/// @throws std::logic_error if its results do not survive being saved.
inline bool exercise_table(std::string_view text) {
  study::TableOptions options;
  if (text.size() % 5 == 1) options.ratio = 2;
  if (text.size() % 3 == 1) options.expected = {"2"};
  options.quantity = text.size() % 7 == 1;
  Results results;
  try {
    results = study::read_table("table", std::string(text), options).results;
  } catch (const std::invalid_argument&) {
    return false;
  }
  for (const char* format : {"text", "latex", "csv", "markdown", "html"}) {
    static_cast<void>(render(results, format));
  }
  const std::string saved = render(results, "json");
  if (render(read_results(saved), "json") != saved) {
    throw std::logic_error("the round trip changed " + saved);
  }
  return true;
}

}  // namespace convstudy::testing
