#include "solver/expression/parser.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "solver/expression/graph.hpp"

namespace convstudy::solver {
namespace {

/// Shared parts are written out, so the text could be exponentially long.
constexpr std::size_t longest_printed = 2000;

/// In the order of `Op`, from exp on.
constexpr const char* function_names[] = {"exp",  "log",  "sin",  "cos",  "tan",
                                          "sinh", "cosh", "tanh", "asin", "acos",
                                          "atan", "erfc", "step", "sign", "floor"};

/// A short decimal, a simple fraction, or either times pi; or else six digits.
std::string number(double value) {
  for (const double unit : {1.0, pi<double>()}) {
    const auto times_unit = [&](const std::string& digits) {
      return unit == 1 ? digits : digits == "1" ? "pi" : digits + "*pi";
    };
    const std::string digits = fmt::format("{:.6g}", value / unit);
    if (std::abs(std::stod(digits) * unit - value) <= 1e-14 * std::abs(value)) {
      return times_unit(digits);
    }
    for (int denominator = 3; denominator <= 100; ++denominator) {
      const double whole = value / unit * denominator;
      if (std::abs(whole - std::round(whole)) > 1e-13 * std::abs(whole)) continue;
      return fmt::format("{}/{}", times_unit(fmt::format("{:g}", std::round(whole))), denominator);
    }
  }
  return fmt::format("{:.6g}", value);
}

class Printer {
 public:
  Printer(const Graph& graph, const std::map<int, std::string>& names)
      : graph_(graph), names_(names) {}

  std::string sum(int expression) {
    const auto [known, added] = sums_.try_emplace(expression);
    if (!added) return known->second;
    std::string text;
    for (const auto& [term, factor] : terms_of(graph_, expression)) {
      const Product parts = factors_of(graph_, term);
      append_term(text, leading(factor * parts.factor), product(parts.powers));
    }
    return known->second = text.empty() ? "0" : text.size() > longest_printed ? "..." : text;
  }

 private:
  std::string product(const NodeFactors& powers) {
    std::vector<std::string> above;
    std::string below;
    for (const auto& [node, power] : powers) {
      std::string factor = atom(node);
      const std::string exponent = number(magnitude(power));
      if (exponent != "1") {
        if (graph_[node].op == Op::form) factor = '(' + factor + ')';
        factor += exponent.find('/') == std::string::npos ? '^' + exponent : "^(" + exponent + ')';
      }
      if (power > 0.0) above.push_back(factor);
      if (power < 0.0) below += '/' + factor;
    }
    return fmt::format("{}{}{}", fmt::join(above, "*"), above.empty() && !below.empty() ? "1" : "",
                       below);
  }

  std::string atom(int index) {
    if (const auto name = names_.find(index); name != names_.end()) return name->second;
    const Node& node = graph_[index];
    if (node.op == Op::x || node.op == Op::y || node.op == Op::t) {
      return node.op == Op::x ? "x" : node.op == Op::y ? "y" : "t";
    }
    if (node.a < 0) return node.op == Op::width ? "h" : node.op == Op::normal ? "n" : "u";
    if (node.op == Op::form) return atom(node.a) + (node.is(Form::minus) ? "^-" : "^+");
    if (is_derivative(node.op)) {
      const char axis = node.op == Op::along     ? static_cast<char>(node.index)
                        : node.op == Op::along_x ? 'x'
                                                 : 'y';
      const std::string inner = sum(node.a);
      if (is_derivative(graph_[node.a].op) && !names_.contains(node.a)) return inner + axis;
      return fmt::format(
          fmt::runtime(graph_[node.a].op == Op::u && inner.find('_') == std::string::npos
                           ? "{}_{}"
                           : "({})_{}"),
          inner, axis);
    }
    if (node.op == Op::power) {
      return fmt::format("(({})^{})", sum(node.a), number(leading(graph_[node.b].value)));
    }
    if (node.op == Op::multiply && sums_.contains(index)) {
      return fmt::format("(({})*({}))", sum(node.a), sum(node.b));
    }
    if (node.op < Op::exp) return '(' + sum(index) + ')';
    return fmt::format("{}({})", function_name(node.op), sum(node.a));
  }

  const Graph& graph_;
  const std::map<int, std::string>& names_;
  std::map<int, std::string> sums_;
};

}  // namespace

const char* function_name(Op function) {
  return function_names[static_cast<int>(function) - static_cast<int>(Op::exp)];
}

void append_term(std::string& sum, double factor, const std::string& term) {
  if (!sum.empty()) sum += factor < 0 ? " - " : " + ";
  if (sum.empty() && factor < 0) sum += '-';
  const std::string digits = number(std::abs(factor));
  if (term.empty() || digits == "1") {
    sum += term.empty() ? digits : term;
  } else if (term.starts_with("1/")) {
    sum += digits + term.substr(1);
  } else {
    sum += (digits.find('/') == std::string::npos ? digits : '(' + digits + ')') + '*' + term;
  }
}

std::string print(const Graph& graph, int expression, const std::map<int, std::string>& names) {
  return Printer(graph, names).sum(expression);
}

}  // namespace convstudy::solver
