// Pasted mathematics is read as TeX sets it, or refused. It is never read in another sense.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <random>

#include "solver/expression/calculus.hpp"
#include "solver/expression/evaluator.hpp"
#include "solver/expression/parser.hpp"

namespace convstudy::solver {
namespace {

/// The right side of an equation, with given values for x, t, u and its derivatives.
double value_of(const std::string& text) {
  Calculus graph;
  const Scope scope{.parameters = {{"nu", 0.3}, {"a", 1.7}},
                    .where = {{"f", "u^2/2"}, {"b", "1 + x"}}};
  const int expanded = graph.expand(parse_equation(graph, "0 = " + text, scope));
  const int known = graph.substitute(expanded, [&](int node) -> std::optional<int> {
    if (graph[node].op != Op::u) return std::nullopt;
    return graph.constant(0.6 + 0.23 * graph[node].index);
  });
  return evaluate(make_tape(graph, {known}), std::vector{0.8}, 0.45)(0, 0);
}

TEST(Notation, IsReadAsItIsSet) {
  const std::pair<const char*, const char*> cases[] = {
      {"u^{2}_{x}", "(u_x)^2"},
      {"u²ₓ", "(u_x)^2"},
      {"u_x^2", "(u_x)^2"},
      {"u^{(4)}", "u_xxxx"},
      {"u⁽³⁾", "u_xxx"},
      {"u^(4)", "u*u*u*u"},
      {R"(\partial^2_{xx}u)", "u_xx"},
      {R"(\partial_x^3u)", "u_xxx"},
      {R"(\partial_x\frac{1}{2}u^2)", "u*u_x"},
      {R"(\partial_x 2u)", "2*u_x"},
      {R"(\partial_x\nu\partial_x u)", "nu*u_xx"},
      {R"(\partial_x u\,\partial_x u)", "u_x^2"},
      {R"(\nabla\cdot(1+u^2)\nabla u)", "((1+u^2)*u_x)_x"},
      {"div(b*grad(u))*u", "(b*u_x)_x*u"},
      {R"(\sin\pi u)", "sin(pi*u)"},
      {R"(\sin 2u)", "sin(2*u)"},
      {R"(\sin\pi\frac{x}{2})", "sin(pi*x/2)"},
      {R"(\sin\pi(x - t))", "sin(pi*(x - t))"},
      {R"(\sin^22x)", "sin(2*x)^2"},
      {"sin^12(x)", "sin(x)^12"},
      {R"(\sin x\,e^{-t})", "sin(x)*exp(-t)"},
      {R"(\sin x\,u_x)", "sin(x)*u_x"},
      {R"(\sqrt[3]{x})", "x^(1/3)"},
      {"√2x", "sqrt(2)*x"},
      {"½x", "x/2"},
      {R"(\frac12x)", "x/2"},
      {R"(\cot x + \log_2(x) + \log_{10}x)", "cos(x)/sin(x) + log(x)/log(2) + log10(x)"},
      {R"(u_{xx} \qquad (2.1))", "u_xx"},
      {R"(u_{xx}, \tag{3}\label{eq:heat})", "u_xx"},
      {"u_xx, (2.1)", "u_xx"},
      {"u(1 - u)", "u*(1 - u)"},
      {"a(x - t)", "a*(x - t)"}};
  for (const auto& [pasted, plain] : cases) {
    EXPECT_NEAR(value_of(pasted), value_of(plain), 1e-12) << pasted;
  }
}

TEST(Notation, AsksWhereItIsAmbiguous) {
  for (const char* text : {"e^{u}_x",
                           "e^u_x",
                           "(1 + u)^2_x",
                           "1½x",
                           R"(2\frac{1}{2}x)",
                           "f(2u)",
                           "b(x-t)",
                           "u(t-1)",
                           "u(0)",
                           R"(f\left(2u\right))",
                           "u_xx (2.1)",
                           R"(u_{xx} \quad t)",
                           R"(\partial_x u\,x)",
                           R"(\partial_x b\,u)",
                           R"(\partial_x u^2/b)",
                           R"(\partial^3_{xx}u)",
                           R"(\sin x t)",
                           R"(\sin\pi\cos x)",
                           R"(\sin 2\cdot x)",
                           R"(\sin{\pi}x)",
                           R"(\sin^22(x))",
                           "sqrt 2x",
                           "√x²",
                           R"(\sqrt23)",
                           R"(\bar u)",
                           "1.5d0",
                           "f^{(2)}"}) {
    EXPECT_THROW(value_of(text), std::invalid_argument) << text;
  }
}

/// A random expression: fully bracketed, and as a careless author would set it.
class Author {
 public:
  enum Binding { sum, product, operation, power, atom };
  struct Text {
    std::string plain, pasted;
    Binding binding = atom;
    bool is_constant = false;
  };

  explicit Author(unsigned seed) : random_(seed), is_latex_(seed % 3 > 0) {}

  Text write(int depth) {
    if (depth == 0) return leaf();
    const Text a = write(depth - 1), b = write(static_cast<int>(random_() % depth));
    switch (random_() % 8) {
      case 0:
        return {fmt::format("({} - {})", a.plain, b.plain), a.pasted + " - " + at_least(product, b),
                sum, a.is_constant && b.is_constant};
      case 1:
      case 2:
        return times(a, b);
      case 3:
        return {fmt::format("({}/{})", a.plain, b.plain),
                is_latex_ ? fmt::format("\\frac{{{}}}{{{}}}", a.pasted, b.pasted)
                          : at_least(power, a) + '/' + at_least(power, b),
                is_latex_ ? power : sum, a.is_constant && b.is_constant};
      case 4:
        return {fmt::format("({}^2)", a.plain),
                at_least(atom, a) + (is_latex_ ? pick({"^2", "^{2}"}) : "²"), power, a.is_constant};
      case 5:
        return derivative(a.is_constant ? times(a, {"u", "u"}) : a);
      case 6:
        return {fmt::format("sqrt({})", a.plain),
                is_latex_ ? fmt::format("\\sqrt{{{}}}", a.pasted) : "√" + at_least(atom, a), power,
                a.is_constant};
      default:
        return function(a);
    }
  }

 private:
  std::string pick(std::initializer_list<const char*> choices) {
    return choices.begin()[random_() % choices.size()];
  }

  std::string at_least(Binding binding, const Text& text) {
    if (text.binding >= binding) return text.pasted;
    return is_latex_ && random_() % 2 == 0 ? "\\left(" + text.pasted + "\\right)"
                                           : '(' + text.pasted + ')';
  }

  Text leaf() {
    const Text leaves[] = {
        {"u", "u"},
        {"x", "x"},
        {"t", "t"},
        {"u_x", is_latex_ ? pick({"u_x", "u_{x}"}) : "uₓ"},
        {"(u_x^2)", is_latex_ ? pick({"u_x^2", "u^2_x", "u^{2}_{x}"}) : pick({"uₓ²", "u²ₓ"}),
         power},
        {"exp(-t)", is_latex_ ? "e^{-t}" : "e^(-t)", power},
        {"3", "3", atom, true},
        {"pi", is_latex_ ? "\\pi " : "π", atom, true},
        {"nu", is_latex_ ? "\\nu " : "ν", atom, true},
        {"(1/2)", is_latex_ ? pick({"\\frac12 ", "\\tfrac{1}{2}"}) : "½", power, true}};
    return leaves[random_() % std::size(leaves)];
  }

  /// Nobody writes a number after another factor without a sign. A function or a derivative is
  /// followed without brackets only once its operand has begun to vary.
  Text times(const Text& a, const Text& b) {
    const std::string right = at_least(operation, b);
    const std::string sign = right[0] == '3' ? is_latex_ ? "\\cdot " : "·"
                             : is_latex_     ? pick({" ", "\\,", "\\cdot "})
                                             : pick({" ", "·"});
    return {fmt::format("({}*{})", a.plain, b.plain), at_least(product, a) + sign + right, product,
            a.is_constant && b.is_constant};
  }

  /// An operand goes bare if it is one factor, after a constant or not.
  Text operand(const Text& a) {
    if (a.binding < power || a.is_constant || random_() % 3 == 0) {
      return {a.plain, at_least(atom, {a.plain, a.pasted, sum})};
    }
    if (random_() % 2 == 0) return a;
    return {fmt::format("(pi*{})", a.plain), (is_latex_ ? "\\pi " : "π ") + a.pasted};
  }

  Text derivative(const Text& a) {
    const Text inner = operand(a);
    const std::string sign =
        is_latex_ ? pick({"\\partial_x ", "\\partial_{x}", "\\frac{\\partial}{\\partial x}"})
                  : "∂ₓ";
    return {fmt::format("({})_x", inner.plain), sign + inner.pasted, operation};
  }

  Text function(const Text& a) {
    const Text inner = operand(a);
    const std::string name = pick({"sin", "cos", "tanh"});
    const bool is_squared = random_() % 3 == 0;
    return {fmt::format("({}({}){})", name, inner.plain, is_squared ? "^2" : ""),
            fmt::format("{}{}{} {}", is_latex_ ? "\\" : "", name,
                        !is_squared ? ""
                        : is_latex_ ? "^2"
                                    : "²",
                        inner.pasted),
            operation, a.is_constant};
  }

  std::mt19937 random_;
  bool is_latex_;
};

TEST(Notation, RandomExpressionsAreReadAsTheirTreesOrRefused) {
  constexpr int trials = 4000;
  int read = 0;
  for (unsigned seed = 0; seed < trials; ++seed) {
    const Author::Text text = Author(seed).write(1 + static_cast<int>(seed / 3 % 3));
    double meant = 0, found = 0;
    try {
      meant = value_of(text.plain);
      found = value_of(text.pasted);
    } catch (const std::invalid_argument&) {
      continue;
    }
    if (!std::isfinite(meant)) continue;
    ++read;
    EXPECT_NEAR(found, meant, 1e-9 * (1 + std::abs(meant)))
        << text.pasted << "  for  " << text.plain;
  }
  EXPECT_GT(read, 0.8 * trials);
}

}  // namespace
}  // namespace convstudy::solver
