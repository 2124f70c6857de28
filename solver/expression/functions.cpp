#include "solver/expression/functions.hpp"

#include <algorithm>

#include "solver/expression/notation.hpp"
#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

template <Op op>
int primitive(Graph& graph, int a) {
  return graph.apply(op, a);
}

template <Op op>
int reciprocal(Graph& graph, int a) {
  return graph.divide(Graph::one, graph.apply(op, a));
}

int square_root(Graph& graph, int a) { return graph.power(a, graph.constant(0.5)); }

/// One value if a >= b, and else the other. Nothing cancels, so a bound on the result is sharp.
int choose(Graph& graph, int a, int b, int if_greater, int otherwise) {
  const int is_greater = graph.apply(Op::step, graph.subtract(a, b));
  return graph.add(graph.multiply(if_greater, is_greater),
                   graph.multiply(otherwise, graph.subtract(Graph::one, is_greater)));
}

constexpr NamedFunction all_functions[] = {
    {"sin", primitive<Op::sin>},
    {"cos", primitive<Op::cos>},
    {"tan", primitive<Op::tan>},
    {"sec", reciprocal<Op::cos>},
    {"asin", primitive<Op::asin>},
    {"acos", primitive<Op::acos>},
    {"atan", primitive<Op::atan>},
    {"sinh", primitive<Op::sinh>},
    {"cosh", primitive<Op::cosh>},
    {"tanh", primitive<Op::tanh>},
    {"sech", reciprocal<Op::cosh>},
    {"exp", primitive<Op::exp>},
    {"log", primitive<Op::log>},
    {"ln", primitive<Op::log>},
    {"log10",
     [](Graph& g, int a) { return g.divide(g.apply(Op::log, a), g.constant(qd_real::_log10)); }},
    {"sqrt", square_root},
    {"abs", [](Graph& g, int a) { return g.multiply(a, g.apply(Op::sign, a)); }},
    {"sign", primitive<Op::sign>},
    {"step", primitive<Op::step>},
    {"floor", primitive<Op::floor>},
    {"csc", reciprocal<Op::sin>},
    {"csch", reciprocal<Op::sinh>},
    {"cot", [](Graph& g, int a) { return g.divide(g.apply(Op::cos, a), g.apply(Op::sin, a)); }},
    {"coth", reciprocal<Op::tanh>},
    {"erfc", primitive<Op::erfc>},
    {"erf", [](Graph& g, int a) { return g.subtract(Graph::one, g.apply(Op::erfc, a)); }},
    {"mod", nullptr,
     [](Graph& g, int a, int b) {
       return g.subtract(a, g.multiply(b, g.apply(Op::floor, g.divide(a, b))));
     }},
    {"min", nullptr, [](Graph& g, int a, int b) { return choose(g, a, b, b, a); }},
    {"max", nullptr, [](Graph& g, int a, int b) { return choose(g, a, b, a, b); }},
};

}  // namespace

std::span<const NamedFunction> functions() { return all_functions; }

bool is_builtin_name(std::string_view name) {
  return name == "pi" || name == "e" || std::ranges::count(operators, name) > 0 ||
         std::ranges::count(all_functions, name, &NamedFunction::name) > 0;
}

bool is_free_name(std::string_view name) {
  // Saved studies may have parameters with the names from floor on, and these hide the functions.
  const auto* basic = std::ranges::find(all_functions, "floor", &NamedFunction::name);
  return !name.empty() && !is_digit(name[0]) && name[0] != '_' &&
         std::ranges::all_of(name, is_in_a_name) && name != "x" && name != "y" && name != "t" &&
         std::ranges::count(all_functions, basic, lower_case(name), &NamedFunction::name) == 0;
}

}  // namespace convstudy::solver
