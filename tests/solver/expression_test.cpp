#include <fmt/format.h>

#include "tests/fuzz/exercise.hpp"
#include "tests/refusal.hpp"
#include "tests/solver/fixture.hpp"

namespace convstudy::solver {
namespace {

template <Real T>
T value_of(const std::string& text, Partial partial, const T& x, const T& t) {
  Calculus graph;
  const int derivative = graph.partial(parse_expression(graph, text), partial);
  return evaluate<T>(make_tape(graph, {derivative}), {x}, t)(0, 0);
}

int parse(const std::string& text) {
  Graph graph;
  return parse_expression(graph, text);
}

template <class T>
class Expressions : public ::testing::Test {};
TYPED_TEST_SUITE(Expressions, Reals, );

TYPED_TEST(Expressions, DerivativesHaveTheWorkingPrecision) {
  using T = TypeParam;
  const std::tuple<const char*, Partial, const char*> cases[] = {
      {"sin(x - t)", {4, 1}, "-cos(x - t)"},
      {"exp(0.1*x*t)", {2, 0}, "t^2/100*exp(x*t/10)"},
      {"log(1 + x)", {3, 0}, "2/(1 + x)^3"},
      {"sqrt(x)", {2, 0}, "-x^-1.5/4"},
      {"tanh(x)", {1, 0}, "1/cosh(x)^2"},
      {"tan(x)", {1, 0}, "1/cos(x)**2"},
      {"atan(x)", {1, 0}, "1/(1 + x*x)"},
      {"asin(x) + acos(x) + x", {1, 0}, "1"},
      {"x^t", {0, 1}, "log(x)*exp(t*log(x))"},
      {"abs(x - 1)*step(x)", {1, 0}, "-1"},
      {"sinh(2*x)", {2, 0}, "2*(exp(2*x) - exp(-2*x))"}};
  const T x = T(3) / 7.0, t = T(2) / 3.0;
  for (const auto& [function, partial, derivative] : cases) {
    EXPECT_LT(magnitude(value_of(function, partial, x, t) - value_of(derivative, {}, x, t)),
              200 * epsilon<T>)
        << function;
  }
}

TYPED_TEST(Expressions, NothingOverflowsOnTheWay) {
  using T = TypeParam;
  const std::pair<const char*, const char*> cases[] = {
      {"sech(10*x)^2", "1 - tanh(10*x)^2"},
      {"1/cosh(40*x)^2", "1 - tanh(40*x)^2"},
      {"1/(1 + exp(25*x))", "(1 - tanh(12.5*x))/2"},
      {"exp(50*x)/(1 + exp(50*x))", "(1 + tanh(25*x))/2"},
      {"log(cosh(50*x))", "abs(50*x) + log((1 + exp(-abs(100*x)))/2)"}};
  for (const auto& [function, same] : cases) {
    for (const double x : {-20.0, -8.0, 0.01, 8.0, 20.0}) {
      for (const int order : {0, 1, 4}) {
        const T difference =
            value_of(function, {order}, T(x), T(0)) - value_of(same, {order}, T(x), T(0));
        EXPECT_LT(magnitude(difference), 1e4 * std::pow(100, order) * epsilon<T>)
            << function << ' ' << x;
      }
    }
  }
}

TEST(Parser, FollowsTheUsualPrecedence) {
  EXPECT_EQ(parse_constant("-2^2"), -4.0);
  EXPECT_EQ(parse_constant("2^3**2"), 512.0);
  EXPECT_EQ(parse_constant("1 - 2 - 8/4/2"), -2.0);
  EXPECT_EQ(parse_constant("2*k + 1", {{"k", 3.0}}), 7.0);
  EXPECT_LT(magnitude(parse_constant("0.1") * 10.0 - 1.0), 1e-62);
}

TEST(Parser, PointsAtTheCharacter) {
  EXPECT_TRUE(refuses("sin(x $ t)\n          ^", [] { return parse("sin(x $ t)"); }));
  EXPECT_TRUE(refuses("'sin'", [] { return parse("sinn(x)"); }));
  EXPECT_TRUE(refuses("divisor is zero", [] { return parse_constant("1/0"); }));
}

TEST(Parser, RefusesWhatIsPastItsLimits) {
  EXPECT_TRUE(
      refuses("200", [] { return parse(std::string(201, '(') + "x" + std::string(201, ')')); }));
  EXPECT_TRUE(refuses("10,000", [] { return parse(std::string(10'001, '1')); }));
  EXPECT_TRUE(testing::exercise_expression(std::string(199, '(') + "x" + std::string(199, ')')));
}

std::string random_expression(std::mt19937& random, int depth) {
  constexpr const char* leaves[] = {"x", "t", "pi", "0.5"};
  constexpr const char* forms[] = {"({} + {})",        "({} - {})",        "{}*{}",
                                   "{}/(2 + sin({}))", "cos({})*tanh({})", "atan({})^2*{}"};
  if (depth == 0) return leaves[random() % 4];
  const std::string a = random_expression(random, depth - 1),
                    b = random_expression(random, depth - 1);
  return fmt::format(fmt::runtime(forms[random() % 6]), a, b);
}

TEST(Parser, RandomExpressionsAgreeWithDifferenceQuotients) {
  std::mt19937 random(1);
  const qd_real x = 0.3, t = 0.7, step = 1e-20;
  for (int i = 0; i < 40; ++i) {
    const std::string text = random_expression(random, 3);
    const qd_real quotient =
        (value_of(text, {2, 1}, x + step, t) - value_of(text, {2, 1}, x - step, t)) / (2.0 * step);
    EXPECT_LT(magnitude(quotient - value_of(text, {3, 1}, x, t)), 1e-30) << text;
  }
}

TEST(Parser, DamagedExpressionsAreReadOrRefused) {
  std::mt19937 random(2);
  constexpr std::string_view characters = "()+-*/^.e10x \xFF";
  int accepted = 0;
  for (int i = 0; i < 500; ++i) {
    std::string text = random_expression(random, 2);
    const char character = characters[random() % characters.size()];
    text[random() % text.size()] = character;
    accepted += testing::exercise_expression(text) ? 1 : 0;
  }
  EXPECT_GT(accepted, 20);
  EXPECT_LT(accepted, 400);
}

}  // namespace
}  // namespace convstudy::solver
