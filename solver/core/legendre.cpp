#include "solver/core/legendre.hpp"

#include <charconv>
#include <numbers>

#include "solver/core/memo.hpp"
#include "solver/plain/description.hpp"
#include "solver/plain/names.hpp"

namespace convstudy::solver {
namespace {

/// Walks up (m + 1) L_{m+1} = (2m + 1) x L_m - m L_{m-1} and L'_{m+1} = x L'_m + (m + 1) L_m.
template <Real T>
struct Recurrence {
  T x;
  T value = 1, slope = 0, previous_value = 0, previous_slope = 0;
  int m = 0;

  void advance() {
    const T next = ((2.0 * m + 1) * x * value - double(m) * previous_value) / (m + 1.0);
    previous_slope = slope;
    slope = x * slope + (m + 1.0) * value;
    previous_value = value;
    value = next;
    ++m;
  }
};

template <Real T>
Recurrence<T> legendre_at(int degree, const T& x) {
  Recurrence<T> at{x};
  while (at.m < degree) at.advance();
  return at;
}

/// Newton's method for a root of L_n - blend * L_{n-1}.
template <Real T>
T polish_root(int n, double blend, T x) {
  for (int pass = 0; pass < 20; ++pass) {
    const auto at = legendre_at(n, x);
    const T step = (at.value - blend * at.previous_value) / (at.slope - blend * at.previous_slope);
    x -= step;
    if (magnitude(step) * n * n < std::sqrt(epsilon<T>) * 0.1) break;
  }
  return x;
}

template <Real T>
QuadratureRule<T> compute_gauss_legendre(int n) {
  QuadratureRule<T> rule{std::vector<T>(n), std::vector<T>(n)};
  for (int i = 0; 2 * i < n; ++i) {
    const double guess = -std::cos(std::numbers::pi * (i + 0.75) / (n + 0.5));
    // One precision up, so that the weights are correctly rounded too.
    const auto x = polish_root(n, 0, Wider<T>(polish_root(n, 0, guess)));
    const auto slope = legendre_at(n, x).slope;
    rule.nodes[i] = convert<T>(x);
    rule.nodes[n - 1 - i] = -rule.nodes[i];
    rule.weights[i] = rule.weights[n - 1 - i] = convert<T>(2.0 / ((1.0 - x * x) * slope * slope));
  }
  return rule;
}

/// Reads a sum of terms like 3, k and 2*k.
bool read_count(std::string_view text, PointRule& rule) {
  constexpr int largest = 1000;
  rule.constant = 0;
  while (!text.empty()) {
    const int sign = text[0] == '-' ? -1 : 1;
    if (text[0] == '-' || text[0] == '+') text.remove_prefix(1);
    int number = 1;
    const auto digits =
        std::from_chars(text.data(), text.data() + text.size(), number).ptr - text.data();
    text.remove_prefix(digits);
    if (digits > 0 && text.starts_with("*k")) text.remove_prefix(1);
    const bool has_k = text.starts_with('k');
    if (has_k) text.remove_prefix(1);
    int& sum = has_k ? rule.per_degree : rule.constant;
    if ((digits == 0 && !has_k) || std::abs(number) > largest || std::abs(sum) > largest) {
      return false;
    }
    sum += sign * number;
    if (!text.empty() && text[0] != '+' && text[0] != '-') return false;
  }
  return true;
}

}  // namespace

template <Real T>
Table<T> legendre_table(int degree, const std::vector<T>& points, bool derivative) {
  Table<T> table(degree + 1, static_cast<int>(points.size()));
  for (int i = 0; i < table.columns(); ++i) {
    for (Recurrence<T> at{points[i]}; at.m <= degree; at.advance()) {
      table(at.m, i) = derivative ? at.slope : at.value;
    }
  }
  return table;
}

template <Real T>
const QuadratureRule<T>& gauss_legendre(int num_points) {
  static Memo<int, QuadratureRule<T>> rules;
  return rules.get(num_points, [&] { return compute_gauss_legendre<T>(num_points); });
}

template <Real T>
QuadratureRule<T> gauss_lobatto(int num_points) {
  // The nodes are the roots of L_{n-1} - x L_n, whose derivative is -(n + 1) L_n.
  const int n = num_points - 1;
  QuadratureRule<T> rule;
  for (int i = 0; i <= n; ++i) {
    T x = -std::cos(std::numbers::pi * i / n);
    for (int pass = 0; pass < 20; ++pass) {
      const auto at = legendre_at(n, x);
      const T step = (x * at.value - at.previous_value) / (at.value * (n + 1.0));
      x -= step;
      if (magnitude(step) <= epsilon<T>) break;
    }
    const T value = legendre_at(n, x).value;
    rule.nodes.push_back(x);
    rule.weights.push_back(2.0 / (value * value * (n * (n + 1.0))));
  }
  return rule;
}

template <Real T>
std::vector<T> right_radau_nodes(int n) {
  std::vector<T> nodes;
  for (const double guess : generalized_radau_points(n - 1, 1, false)) {
    nodes.push_back(polish_root(n, 1, T(guess)));
  }
  nodes.back() = 1;
  return nodes;
}

double legendre_series(std::span<const double> coefficients, double x, bool derivative) {
  double sum = 0;
  Recurrence<double> at{x};
  for (const double coefficient : coefficients) {
    sum += coefficient * (derivative ? at.slope : at.value);
    at.advance();
  }
  return sum;
}

std::vector<double> generalized_radau_points(int k, double weight, bool derivative) {
  const double bias = 2 * weight - 1;
  const double high = k % 2 == 0 ? 1 : bias, low = k % 2 == 0 ? -bias : -1;
  const auto radau = [&](double x) {
    const auto at = legendre_at(k + 1, x);
    return derivative ? high * at.slope + low * at.previous_slope
                      : high * at.value + low * at.previous_value;
  };
  // A root at an end of the cell counts, though the weight that puts it there is rounded.
  const double rounding = 1e-13 * (k + 1) * (k + 1);
  const auto sample = [&](double x) {
    const double value = radau(x);
    return std::abs(x) == 1 && std::abs(value) < rounding ? 0 : value;
  };
  // The roots are simple and interlace those of L_k, so this grid separates them.
  const int intervals = 6 * (k + 1) + 1;
  std::vector<double> roots;
  double left = -1, left_value = sample(left);
  if (left_value == 0) roots.push_back(left);
  for (int i = 1; i <= intervals; ++i) {
    const double right = i == intervals ? 1 : -std::cos(std::numbers::pi * i / intervals);
    const double right_value = sample(right);
    if (right_value == 0) roots.push_back(right);
    if (left_value * right_value < 0) {
      // The secant method, from the bracket's ends.
      double a = left, b = right, fa = left_value, fb = right_value;
      for (int pass = 0; pass < 40 && fa != fb && std::abs(b - a) > 1e-15; ++pass) {
        const double next = std::clamp(b - fb * (b - a) / (fb - fa), left, right);
        a = std::exchange(b, next);
        fa = std::exchange(fb, radau(next));
      }
      roots.push_back(b);
    }
    left = right;
    left_value = right_value;
  }
  return roots;
}

std::optional<PointRule> parse_point_rule(std::string_view text, std::optional<int> k) {
  constexpr std::string_view kinds[] = {"gauss", "lobatto", "equispaced"};
  std::string name = lower_case(text);
  std::erase(name, ' ');
  if (name.empty()) return std::nullopt;
  if (name == "centre" || name == "center") return PointRule{};
  const std::size_t colon = name.find(':');
  const auto* kind = std::ranges::find(kinds, name.substr(0, colon));
  PointRule rule;
  if (kind == std::end(kinds) || colon == std::string::npos ||
      !read_count(std::string_view(name).substr(colon + 1), rule)) {
    refuse(
        "the points {} are not known; write gauss:N, lobatto:N, equispaced:N or centre, where N "
        "may be like k+1",
        quote(text));
  }
  rule.kind = static_cast<PointRule::Kind>(kind - kinds);
  const int most_points = rule.kind == PointRule::equispaced ? 1001 : 100;
  const int fewest = rule.kind == PointRule::gauss ? 1 : 2, count = rule.count(k.value_or(0));
  if ((k || rule.per_degree == 0) && (count < fewest || count > most_points)) {
    refuse("the points {} are past the limit; use {} to {} in a cell", quote(text), fewest,
           most_points);
  }
  return rule;
}

std::string describe_points(std::string_view text) {
  constexpr const char* kinds[] = {"Gauss", "Gauss-Lobatto", "equispaced"};
  const std::optional<PointRule> rule = parse_point_rule(text);
  if (!rule) return "";
  if (rule->constant == 1 && rule->per_degree == 0) return "the centre";
  return fmt::format("the {} {} points", text.substr(text.find(':') + 1), kinds[rule->kind]);
}

#define INSTANTIATE(T)                                                \
  template Table<T> legendre_table(int, const std::vector<T>&, bool); \
  template const QuadratureRule<T>& gauss_legendre<T>(int);           \
  template QuadratureRule<T> gauss_lobatto<T>(int);                   \
  template std::vector<T> right_radau_nodes<T>(int);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
