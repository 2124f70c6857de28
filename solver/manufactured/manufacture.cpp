#include "solver/manufactured/manufacture.hpp"

#include <algorithm>
#include <random>
#include <set>

#include "solver/equation/model.hpp"
#include "solver/expression/evaluator.hpp"
#include "solver/plain/names.hpp"

namespace convstudy::solver {
namespace {

bool is_coordinate(std::string_view name) { return name == "z" || !is_free_name(name); }

void read_names(const Problem& problem, Scope& scope) {
  for (const auto& [name, number] : problem.parameters) {
    try {
      if (!is_coordinate(name)) scope.parameters[name] = parse_constant(number.text());
    } catch (const std::invalid_argument&) {
      // A command's parameter need not be a number.
    }
  }
  scope.where.insert(problem.where.begin(), problem.where.end());
}

/// A score for matching an equation to each unknown: first by a derivative in t, the less mixed the
/// better, and then by the most derivatives.
std::vector<int> match_scores(const Graph& graph, int residual, std::size_t unknowns) {
  constexpr int in_time = 1000;
  std::vector<int> scores(unknowns);
  std::map<int, int> above;
  std::vector<int> nodes = graph.nodes_of({residual});
  std::ranges::reverse(nodes);
  for (const int index : nodes) {
    const Node& node = graph[index];
    int weight = above[index];
    if (const bool is_timed = weight > in_time / 2; node.op == Op::along && node.index == 't') {
      weight = in_time + (is_timed ? weight : -weight);
    } else if (node.op == Op::along) {
      weight += is_timed ? -1 : 1;
    }
    if (node.op == Op::u) scores[node.index / unknown_stride] = weight + 1;
    for (const int operand : {node.a, node.b}) above[operand] = std::max(above[operand], weight);
  }
  return scores;
}

}  // namespace

Manufacture::Manufacture(const Problem& problem, bool keeps_pi, bool expands)
    : algebra(expands), symbols_{"z", "pi"}, own_symbols_(keeps_pi ? 2 : 1) {
  read_names(problem, scope_);
  std::vector<std::string> equations = problem.equations, exact;
  if (!problem.equation_text.empty()) equations.insert(equations.begin(), problem.equation_text);
  if (!problem.exact.empty()) {
    exact = {problem.exact};
  } else {
    scope_.unknowns.clear();
    for (const auto& [name, text] : problem.exact_of) {
      scope_.unknowns.push_back(plain_spelling(name).text);
      exact.push_back(text);
    }
  }
  if (exact.empty()) refuse("the solution is missing; give one like `exact = 'sin(x - t)'`");
  if (!equations.empty() && equations.size() != exact.size()) {
    refuse(
        "there are {} equations and {} exact solutions; give one for each unknown, like "
        "`exact = rho=1+x`",
        equations.size(), exact.size());
  }
  for (const std::string& name : scope_.unknowns) {
    if (!is_coordinate(name) && !scope_.parameters.contains(name) && !scope_.where.contains(name)) {
      continue;
    }
    refuse(
        "{} cannot name an unknown; use letters and digits, and not a function, a parameter or "
        "x, y, z or t",
        quote(name));
  }
  read(exact, equations);
  if (const std::vector<std::string> names = differentiated_names();
      !problem.exact.empty() && names.size() == 1 && !algebra.graph.uses(residuals_[0], uses_u)) {
    scope_.unknowns = names;
    read(exact, equations);
  }
  if (const std::vector<std::string> names = differentiated_names(); !names.empty()) {
    refuse(
        "{0} is differentiated, but is no unknown; give its equation and `exact = {0}=...`, or "
        "define it like `where = {0}=1+x`",
        names[0]);
  }
  if (residuals_.size() > 1) {
    order_as_equations(exact);
    read(exact, equations);
  }
  if (residuals_.size() == 1 && !algebra.graph.uses(residuals_[0], uses_u)) {
    refuse("the equation does not hold {}; name its unknown, like `exact = T=sin(x)`",
           scope_.unknowns[0]);
  }
  is_implicit_ = exact_.size() == 1 && algebra.graph.uses(exact_[0], uses_u);
  for (int i = 0; i < std::ssize(exact_) && !is_implicit_; ++i) define_unknown(i, 0);
}

void Manufacture::read(const std::vector<std::string>& exact,
                       const std::vector<std::string>& equations) {
  Graph& graph = algebra.graph;
  scope_.allowed = uses_space | uses_t | uses_u;
  scope_.symbols = &symbols_;
  symbols_.resize(own_symbols_);
  exact_.clear();
  residuals_.clear();
  for (const std::string& text : exact) {
    exact_.push_back(parse_field("exact", [&] {
      const std::optional<int> g = parse_implicit(graph, text, scope_);
      return g ? *g : parse_expression(graph, text, scope_);
    }));
  }
  // Vectors have the axes that the solution names, and then those that the equations name too.
  for (int pass = 0; pass < 2; ++pass) {
    std::set<char> axes;
    for (const int node : all_nodes()) {
      for (const char axis : {'x', 'y', 'z'}) {
        if (node == algebra.coordinate(axis) ||
            (graph[node].op == Op::along && graph[node].index == axis)) {
          axes.insert(axis);
        }
      }
    }
    scope_.axes = axes.empty() ? "x" : std::string(axes.begin(), axes.end());
    residuals_.clear();
    for (const std::string& text : equations) {
      residuals_.push_back(
          parse_field("equation", [&] { return parse_equation(graph, text, scope_); }));
    }
  }
  // An f that is a term by itself is the source, on whichever side it stands.
  const int f = graph.variable(Op::symbol, index_of("f", symbols_));
  for (int& residual : residuals_) {
    NodeFactors others = terms_of(graph, residual);
    const auto alone = others.extract(f);
    const auto holds_f = [&](const auto& term) { return is_in(f, graph.nodes_of({term.first})); };
    if (alone && std::ranges::none_of(others, holds_f)) {
      residual = graph.scale(1.0 / alone.mapped(), graph.replace(residual, f, Graph::zero));
    }
  }
}

std::string Manufacture::print(int expression) const {
  std::map<int, std::string> names;
  for (const Op op : {Op::u, Op::symbol}) {
    for (const int node : algebra.graph.nodes_with(op, {expression})) names[node] = name_of(node);
  }
  return solver::print(algebra.graph, expression, names);
}

std::vector<std::string> Manufacture::reading() const {
  std::vector<std::string> lines;
  if (!scope_.notes->shorthand) return lines;
  for (const int residual : residuals_) {
    lines.push_back("0 = " + print(residual) + " + source");
  }
  for (std::size_t i = 0; i < exact_.size(); ++i) {
    lines.push_back(scope_.unknowns[i] + " = " + print(exact_[i]));
  }
  return lines;
}

std::vector<int> Manufacture::all_nodes() const {
  std::vector<int> expressions = exact_;
  expressions.insert(expressions.end(), residuals_.begin(), residuals_.end());
  return algebra.graph.nodes_of(expressions);
}

std::vector<std::string> Manufacture::differentiated_names() const {
  const Graph& graph = algebra.graph;
  std::set<std::string> names;
  for (const int node : all_nodes()) {
    if (graph[node].op != Op::along) continue;
    const Node& operand = graph[graph[node].a];
    if (operand.op == Op::symbol && operand.index >= static_cast<int>(own_symbols_)) {
      names.insert(symbols_[operand.index]);
    }
  }
  return {names.begin(), names.end()};
}

/// Matches equations to unknowns, starting with the equation whose best match is clearest. That of
/// rho then comes before that of rho u. An equation without a match left, such as div u = 0, gets
/// the remaining unknown.
void Manufacture::order_as_equations(std::vector<std::string>& exact) {
  const std::size_t count = exact.size();
  std::map<std::size_t, std::vector<int>> open;
  for (std::size_t i = 0; i < count; ++i) {
    open[i] = match_scores(algebra.graph, residuals_[i], count);
  }
  const std::vector<std::string> names = scope_.unknowns, texts = exact;
  const auto urgency = [](const auto& entry) {
    const int strongest = std::ranges::max(entry.second);
    return std::pair(strongest, -std::ranges::count(entry.second, strongest));
  };
  while (!open.empty()) {
    const auto [equation, scores] = *std::ranges::max_element(open, {}, urgency);
    const auto unknown = std::ranges::max_element(scores) - scores.begin();
    scope_.unknowns[equation] = names[unknown];
    exact[equation] = texts[unknown];
    open.erase(equation);
    for (auto& other : open) other.second[unknown] = -1;
  }
}

/// An exact solution may be written in terms of the others.
void Manufacture::define_unknown(int unknown, int depth) {
  if (depth >= std::ssize(exact_)) {
    refuse("`exact` defines {} by itself, which is built only for one equation; give it explicitly",
           scope_.unknowns[unknown]);
  }
  Graph& graph = algebra.graph;
  for (const int node : graph.nodes_with(Op::u, {exact_[unknown]})) {
    define_unknown(graph[node].index / unknown_stride, depth + 1);
  }
  algebra.define(graph.unknown(unknown), algebra.form_of(exact_[unknown]));
}

std::vector<std::string> Manufacture::free_names() const {
  std::set<std::string> names;
  for (const int index : all_nodes()) {
    const Node& node = algebra.graph[index];
    if (node.op == Op::symbol && node.index >= static_cast<int>(own_symbols_)) {
      names.insert(symbols_[node.index]);
    }
  }
  return {names.begin(), names.end()};
}

std::string Manufacture::name_of(int variable) const {
  const Node& node = algebra.graph[variable];
  if (node.op == Op::symbol) return symbols_[node.index];
  return node.op == Op::u ? scope_.unknowns[node.index / unknown_stride] : print(variable);
}

int Manufacture::exact(int unknown) {
  return is_implicit_ ? algebra.graph.define_root(exact_[0])
                      : algebra.node_of(written_exact(unknown));
}

Expanded Manufacture::written_exact(int unknown, bool at_start) {
  Graph& graph = algebra.graph;
  int node = is_implicit_ ? exact_[0] : algebra.node_of(algebra.form_of(exact_[unknown]));
  if (at_start) node = graph.replace(node, graph.variable(Op::t), Graph::zero);
  if (graph.uses(node, uses_u)) {
    refuse("`exact` is implicit, so it has no formula to print; give it explicitly");
  }
  return algebra.form_of(node);
}

Expanded Manufacture::source(int unknown) {
  if (residuals_.empty()) {
    refuse("a source needs the equation; give one like `equation = 'u_t = u_xx'`");
  }
  written_exact(unknown);
  return algebra.form_of(algebra.graph.subtract(Graph::zero, residuals_[unknown]));
}

std::vector<std::pair<std::string, double>> Manufacture::weights_of_terms() {
  if (is_implicit_) return {};
  Graph& graph = algebra.graph;
  std::vector<int> inputs{algebra.coordinate('x'), algebra.coordinate('y'),
                          algebra.coordinate('t')};
  for (int i = 0; i < std::ssize(symbols_); ++i) inputs.push_back(graph.variable(Op::symbol, i));
  constexpr int samples = 6;
  Table<dd_real> places(static_cast<int>(inputs.size()), samples);
  std::minstd_rand random;
  for (dd_real& place : places) place = static_cast<double>(random()) * 0x1p-31;
  // A term like sin^2 + cos^2 - 1 is zero only by its values. These shrink with the rounding.
  const auto size_of = [&](int term) {
    const Tape tape = make_tape(graph, {algebra.node_of(algebra.form_of(term))}, inputs);
    const auto size_in = [&]<Real T>(const Table<T>& at) {
      std::vector<const T*> rows(inputs.size());
      for (int i = 0; i < at.rows(); ++i) rows[i] = at.row(i);
      Table<T> values(1, samples);
      Evaluator<T>(tape, samples).evaluate(rows, T(0), values);
      return largest_magnitude(values);
    };
    constexpr double shrinking = 1e-20;
    const double size = size_in(convert<qd_real>(places));
    return size <= shrinking * size_in(places) ? 0 : size;
  };
  std::vector<std::pair<std::string, double>> found;
  for (const int residual : residuals_) {
    const NodeFactors terms = terms_of(graph, residual);
    const std::vector<int> nodes = graph.nodes_of({residual});
    std::set<int> zeros;
    for (const int node : nodes) {
      const bool counts = terms.contains(node) || graph[node].op == Op::along;
      if (counts && graph.uses(node, uses_u) && size_of(node) == 0) zeros.insert(node);
    }
    // A part of a term that is zero is not named again.
    for (const int node :
         graph.nodes_of({residual}, [&](int part) { return zeros.contains(part); })) {
      if (!zeros.contains(node)) continue;
      const std::string text = print(node);
      if (!is_in(std::pair(text, 0.0), found)) found.emplace_back(text, 0);
    }
    double largest = 0, solution = 0;
    for (const auto& [term, factor] : terms) {
      largest = std::max(largest, magnitude(factor) * size_of(term));
    }
    for (int i = 0; i < std::ssize(exact_); ++i) {
      solution = std::max(solution, size_of(graph.unknown(i)));
    }
    for (const auto& [term, factor] : terms) {
      const double size = magnitude(factor) * size_of(term);
      if (size > 0 && graph.uses(term, uses_u)) {
        found.emplace_back(print(graph.scale(abs(factor), term)), solution * size / largest);
      }
    }
  }
  return found;
}

}  // namespace convstudy::solver
