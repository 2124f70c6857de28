#include "solver/interface/manufactured.hpp"

#include <set>

#include "solver/expression/evaluator.hpp"
#include "solver/manufactured/manufacture.hpp"
#include "solver/plain/names.hpp"

namespace convstudy::solver {
namespace {

/// write(problem) without expanding and with it, whichever is shorter.
template <class Write>
std::string shorter_form(const Problem& problem, bool keeps_pi, Write write) {
  Manufacture nested(problem, keeps_pi, false);
  std::string text = write(nested);
  try {
    Manufacture expanded(problem, keeps_pi, true);
    if (std::string other = write(expanded); other.size() < text.size()) return other;
  } catch (const std::invalid_argument&) {
    // It has too many terms.
  }
  return text;
}

}  // namespace

std::vector<std::string> language_names() { return names_of(languages()); }

std::string real_literal(double value, std::string_view language) {
  return find_named(languages(), "language", language).number(value);
}

Manufactured::Manufactured(Problem problem) : problem_(std::move(problem)) {
  Manufacture read(problem_, false, false);
  unknowns_ = read.unknowns();
  free_names_ = read.free_names();
  Calculus& graph = read.algebra.graph;
  std::set<std::string> names;
  for (int i = 0; i < std::ssize(unknowns_); ++i) {
    const int node = read.exact(i);
    const bool is_implicit = graph[node].op == Op::root;
    for (const int part : graph.nodes_of({is_implicit ? graph.root_definition : node})) {
      if (graph[part].op > Op::constant && graph[part].op <= Op::symbol &&
          graph[part].op != Op::root) {
        names.insert(read.name_of(part));
      }
    }
    if (is_implicit && names.contains("z")) {
      refuse("an implicit `exact` cannot hold z; give it explicitly");
    }
  }
  for (const char* letter : {"x", "y", "z", "t"}) {
    coordinates_ += names.erase(letter) > 0 ? letter : "";
  }
  if (!names.empty()) first_without_value_ = *names.begin();
}

std::vector<std::string> Manufactured::reading() const {
  return Manufacture(problem_, true, false).reading();
}

std::vector<std::string> Manufactured::warnings(double smallest_error) const {
  // The sizes are rough, so a term counts as lost only if it is plainly below the error.
  constexpr double lost_share = 0.1;
  std::vector<std::string> vanishing, warnings;
  for (const auto& [term, weight] : Manufacture(problem_, false, false).weights_of_terms()) {
    if (weight == 0) {
      vanishing.push_back(term);
    } else if (weight < lost_share * smallest_error) {
      warnings.push_back(
          fmt::format("the term {} changes the solution by far less than the smallest error, so a "
                      "fault in it would pass; give it a larger coefficient for the test",
                      term));
    }
  }
  if (vanishing.empty()) return warnings;
  warnings.push_back(fmt::format(
      "the exact solution makes {} vanish, so a fault in {} would pass; choose one that varies "
      "more",
      fmt::join(vanishing, " and "), vanishing.size() == 1 ? "that term" : "those terms"));
  return warnings;
}

std::vector<std::string> Manufactured::pairings() const {
  std::vector<std::string> equations = problem_.equations, lines;
  if (!problem_.equation_text.empty()) equations.insert(equations.begin(), problem_.equation_text);
  for (std::size_t i = 0; i < equations.size() && equations.size() > 1; ++i) {
    std::ranges::replace_if(
        equations[i], [](char c) { return c == '\n' || c == '\r'; }, ' ');
    lines.push_back(fmt::format("source_{} goes on the right of {}.", unknowns_[i], equations[i]));
  }
  return lines;
}

std::string Manufactured::expression(Function function, int unknown, std::string_view language,
                                     char along) const {
  const Language& chosen = find_named(languages(), "language", language);
  const std::string text = shorter_form(problem_, chosen.name == "latex", [&](Manufacture& read) {
    Algebra& algebra = read.algebra;
    const Expanded value = function == source ? read.source(unknown)
                                              : read.written_exact(unknown, function == initial);
    return write_formula(
        read, along == 0 ? value : algebra.derivative(value, algebra.coordinate(along)), chosen);
  });
  return chosen.name == "fortran" ? wrapped(text, " &\n    ") : text;
}

std::string Manufactured::listing(std::string_view language) const {
  const Language& chosen = find_named(languages(), "language", language);
  const int count = static_cast<int>(unknowns_.size());
  if (chosen.write_module == nullptr) {
    std::string lines;
    for (int i = 0; i < count; ++i) {
      if (count > 1) {
        lines += chosen.name == "latex" ? fmt::format("f_{{{}}} = ", latex_name(unknowns_[i]))
                                        : fmt::format("source_{} = ", unknowns_[i]);
      }
      lines += expression(source, i, language) + '\n';
    }
    return lines;
  }
  return shorter_form(problem_, true, [&](Manufacture& read) {
    std::vector<Routine> routines;
    std::vector<std::string> taken;
    for (const std::string kind : {"source", "exact"}) {
      for (int i = 0; i < count; ++i) {
        routines.push_back(
            write_routine(read, kind == "source" ? read.source(i) : read.written_exact(i), chosen,
                          count == 1 ? kind : identifier(kind + '_' + unknowns_[i], taken)));
        if (kind == "source" && count > 1) routines.back().comment = pairings()[i];
      }
    }
    return chosen.write_module(routines);
  });
}

void Manufactured::require_values() const {
  if (first_without_value_.empty()) return;
  refuse("`exact` names {0}, which has no value; give one like `parameters = {0}=1`",
         first_without_value_);
}

std::function<ExactValues()> Manufactured::evaluators(int unknown, double time,
                                                      bool has_slopes) const {
  require_values();
  Manufacture read(problem_, false, false);
  Algebra& algebra = read.algebra;
  Calculus& graph = algebra.graph;
  const std::vector<int> axes{algebra.coordinate('x'), algebra.coordinate('y'),
                              algebra.coordinate('z')};
  std::vector<int> outputs{read.exact(unknown)};
  const bool is_implicit = graph[outputs[0]].op == Op::root;
  for (int axis = 0; axis < 3 && has_slopes; ++axis) {
    outputs.push_back(
        !is_implicit ? algebra.node_of(algebra.derivative(read.written_exact(unknown), axes[axis]))
        : axis < 2   ? graph.partial(outputs[0], along(axis, 1))
                     : Graph::zero);
  }
  const auto tape = std::make_shared<const Tape>(is_implicit ? make_tape(graph, outputs)
                                                             : make_tape(graph, outputs, axes));
  return [=]() -> ExactValues {
    constexpr int usual_points = 128;
    const auto evaluator = std::make_shared<Evaluator<double>>(*tape, usual_points);
    return [tape, evaluator, time, values = Table<double>()](
               const std::array<const double*, 3>& places, int count) mutable {
      if (values.columns() != count) {
        values = Table<double>(static_cast<int>(tape->outputs.size()), count);
      }
      evaluator->evaluate(places, time, values);
      return values.row(0);
    };
  };
}

}  // namespace convstudy::solver
