// Whether a problem is well-posed: its short waves, and its boundary conditions.
#include <set>

#include "solver/core/dense.hpp"
#include "solver/equation/model.hpp"
#include "solver/expression/parser.hpp"
#include "solver/plain/names.hpp"

namespace convstudy::solver {
namespace {

constexpr int intervals_of_a_line = 48, intervals_of_a_side = 13;
/// A coefficient that vanishes somewhere may be rounded to this share of its size.
constexpr double rounding = 1e-12;

/// A coefficient over the domain.
struct Range {
  double low = 0, high = 0, mean = 0;

  [[nodiscard]] double size() const { return std::max(std::abs(low), std::abs(high)); }
  [[nodiscard]] bool has(int sign) const { return (sign > 0 ? high : -low) > rounding * size(); }
  [[nodiscard]] bool is_constant() const { return high - low <= rounding * size(); }
};

Table<double> values_on(const Model& model, Expressions entries, const Expressions& solution,
                        const Points<double>& points, double time) {
  for (int& entry : entries) entry = model.substitute_solution(entry, solution);
  return evaluate_at(make_tape(model.graph, entries), points, time);
}

Points<double> places_of(const Model& model) {
  return model.even_points(model.axes() > 1 ? intervals_of_a_side : intervals_of_a_line);
}

Range range_of(const Model& model, int coefficient, const Expressions& solution, double time) {
  if (const auto value = model.graph.constant_value(coefficient)) {
    const double c = leading(*value);
    return {c, c, c};
  }
  const Table<double> values = values_on(model, {coefficient}, solution, places_of(model), time);
  const int intervals = values.columns() - 1;
  Range range{infinity, -infinity, 0};
  for (int i = 0; i <= intervals; ++i) {
    if (!std::isfinite(values(0, i))) continue;
    range.low = std::min(range.low, values(0, i));
    range.high = std::max(range.high, values(0, i));
    if (i > 0) range.mean += values(0, i) / intervals;
  }
  return range.low <= range.high ? range : Range{};
}

[[noreturn]] void refuse_backward(int order, const Range& range, double time) {
  const int sign = damping_sign(order);
  refuse(
      "with all terms on the left, the coefficient of {} {} {:g}{}. That is ill-posed{}: short "
      "waves grow without bound. Make it {}, as in u_t {} {} = 0",
      derivative_name(order), range.is_constant() ? "is" : "reaches",
      sign > 0 ? range.low : range.high, time > 0 ? fmt::format(" at t = {:g}", time) : "",
      order == 2 ? ", as the backward heat equation is" : "", sign > 0 ? "positive" : "negative",
      sign > 0 ? '+' : '-', derivative_name(order));
}

void check_top_coefficient(const Model& model, const Expressions& solution, double time) {
  const int n = model.order();
  const Range top = range_of(model, model.coefficients[0][n][0], solution, time);
  if (n % 2 == 0 && top.has(-damping_sign(n))) refuse_backward(n, top, time);
  if (n % 2 == 0 || n == 1) return;
  if (top.has(1) && top.has(-1)) {
    refuse(
        "the coefficient of {} runs from {:g} to {:g}. Where it changes sign the equation is "
        "ill-posed and no flux is upwind; give it one sign",
        derivative_name(n), top.low, top.high);
  }
  // Dispersion neither damps nor amplifies, so the next even term decides, by its mean.
  for (int d = n - 1; d > 0 && model.periodic && top.is_constant(); d -= 2) {
    const Range next = range_of(model, model.coefficients[0][d][0], solution, time);
    if (next.mean * damping_sign(d) < -0.01 * next.size()) refuse_backward(d, next, time);
    if (next.size() > 0) break;
  }
}

/// In each direction the highest even derivative must damp, unless a dispersion that varies stands
/// above it.
void check_directions(const Model& model, const Expressions& solution, double time) {
  const int n = model.order();
  std::vector<std::vector<Range>> ranges;
  std::vector<double> sizes(n + 1);
  for (const std::vector<Expressions>& coefficients : model.coefficients) {
    std::vector<Range>& along = ranges.emplace_back();
    for (int d = 0; d <= n; ++d) {
      sizes[d] = std::max(
          sizes[d], along.emplace_back(range_of(model, coefficients[d][0], solution, time)).size());
    }
  }
  for (const std::vector<Range>& along : ranges) {
    for (int d = n; d > 0; --d) {
      const Range& range = along[d];
      if (range.size() <= rounding * sizes[d] || (d % 2 == 1 && range.is_constant())) continue;
      if (d % 2 == 1 || !range.has(-damping_sign(d))) break;
      refuse(
          "the derivatives of order {} amplify short waves {}{}, which is ill-posed; with all "
          "terms on the left, make their coefficients {}",
          d,
          &along == ranges.data() ? "along x"
          : &along == &ranges[1]  ? "along y"
                                  : "in an oblique direction",
          time > 0 ? fmt::format(" at t = {:g}", time) : "",
          damping_sign(d) > 0 ? "positive" : "negative");
    }
  }
}

/// Scales rows and columns alike, as for u_tt, whose symbol has entries of very different sizes.
std::vector<Complex<double>> balanced_eigenvalues(ComplexMatrix<double> matrix) {
  constexpr int sweeps = 4;
  const int n = matrix.rows();
  for (int step = 0; step < sweeps * n; ++step) {
    const int i = step % n;
    double row = 0, column = 0;
    for (int j = 0; j < n; ++j) {
      row += j == i ? 0 : magnitude(matrix(i, j));
      column += j == i ? 0 : magnitude(matrix(j, i));
    }
    const double factor = row > 0 && column > 0 ? std::sqrt(row / column) : 1;
    for (int j = 0; j < n; ++j) {
      matrix(j, i) = matrix(j, i).scaled(factor);
      matrix(i, j) = matrix(i, j).scaled(1 / factor);
    }
  }
  return eigenvalues(matrix);
}

/// Calls visit(rates, finer rates) with the eigenvalues of two very short waves, for each
/// direction and place.
template <class Visit>
void for_short_waves(const Model& model, const Expressions& solution, double time, Visit visit) {
  // The first wave is this much shorter than any length at which lower terms compete, and the
  // second is shorter again by the other factor.
  constexpr double short_wave = 1e3, shorter = 30;
  const int m = model.num_unknowns(), n = model.order();
  const Points<double> places = model.has_constant_coefficients
                                    ? Points<double>({0}, {0})
                                    : model.even_points(model.axes() > 1 ? 4 : intervals_of_a_side);
  for (const std::vector<Expressions>& matrices : model.coefficients) {
    std::vector<Table<double>> values;
    for (const Expressions& entries : matrices) {
      values.push_back(values_on(model, entries, solution, places, time));
    }
    double kappa = 1 / model.breadth();
    for (int d = 0; d < n && largest_magnitude(values[n]) > 0; ++d) {
      kappa = larger(kappa, std::pow(largest_magnitude(values[d]) / largest_magnitude(values[n]),
                                     1.0 / (n - d)));
    }
    const auto rates = [&](int place, double wavenumber) {
      ComplexMatrix<double> symbol(m, m);
      Complex<double> power(-1);
      for (int d = 0; d <= n; ++d, power *= {0, wavenumber}) {
        for (int entry = 0; entry < m * m; ++entry) {
          symbol.row(0)[entry] += power.scaled(values[d](entry, place));
        }
      }
      return balanced_eigenvalues(symbol);
    };
    for (int place = 0; place < places.size() && std::isfinite(kappa); ++place) {
      visit(rates(place, short_wave * kappa), rates(place, shorter * short_wave * kappa));
    }
  }
}

void check_system(const Model& model, const Expressions& solution, double time) {
  // A multiple eigenvalue is found only to a part of the digits. Even a growth like the root of the
  // wavenumber, the slowest without bound, more than triples.
  constexpr double noise = 1e-5, least_rise = 3;
  const auto growth = [](const std::vector<Complex<double>>& rates) {
    return std::ranges::max(rates, {}, &Complex<double>::re).re;
  };
  for_short_waves(model, solution, time, [&](const auto& rates, const auto& finer) {
    if (!(growth(finer) > noise * largest_magnitude(finer) &&
          growth(finer) > least_rise * std::abs(growth(rates)))) {
      return;
    }
    refuse(
        "{}{}, so short waves grow without bound. That is ill-posed; check the signs of the "
        "equations and the data",
        model.order() == 1 && model.unknowns.back().equation_index + 1 == model.num_unknowns()
            ? "the matrix of the first derivatives has complex eigenvalues"
            : "the highest derivatives have the wrong sign",
        time > 0 ? fmt::format(" at t = {:g}", time) : "");
  });
}

constexpr std::vector<Condition> Problem::*listed[][2] = {
    {&Problem::left_conditions, &Problem::right_conditions},
    {&Problem::bottom_conditions, &Problem::top_conditions}};

/// The highest derivative along an axis that the equations hold.
int order_along(const Model& model, int axis) {
  int order = model.order();
  const auto is_absent = [](int entry) { return entry == Graph::zero; };
  while (order > 0 && std::ranges::all_of(model.coefficients[axis][order], is_absent)) --order;
  return order;
}

/// The most waves of first-order equations that enter somewhere on a side, or -1 if all leave.
int incoming_waves(const Model& model, int axis, Side side) {
  const int m = model.num_unknowns();
  const Points<double> places = places_of(model);
  const Table<double> values =
      values_on(model, model.coefficients[axis][1], model.start(), places, 0);
  double still = 0;
  for (const double value : values) {
    still = std::isfinite(value) ? std::max(still, rounding * std::abs(value)) : still;
  }
  int most = -1;
  for (int i = 0; i < places.size(); ++i) {
    if ((axis == 0 ? places.x : places.y)[i] != model.domain[axis].place(side)) continue;
    ComplexMatrix<double> inward(m, m);
    for (int entry = 0; entry < m * m; ++entry) {
      inward.row(0)[entry].re = values(entry, i) * (side == left_side ? 1 : -1);
    }
    const std::vector<Complex<double>> speeds = eigenvalues(inward);
    if (std::ranges::all_of(speeds, [&](const auto& z) { return z.re < -still; })) continue;
    most = std::max(most, static_cast<int>(std::ranges::count_if(
                              speeds, [&](const auto& z) { return z.re > still; })));
  }
  return most;
}

/// The orders of the derivatives that a named boundary gives.
std::vector<int> orders_given(const Model& model, Boundary boundary, int axis, Side side) {
  const int order = order_along(model, axis);
  if (boundary == Boundary::mixed) return {side, side + 2};
  if (boundary == Boundary::periodic) return {};
  if (boundary == Boundary::inflow) {
    if (order > 1) {
      refuse(
          "an inflow boundary needs an equation of first order; name the conditions, or use "
          "dirichlet");
    }
    return incoming_waves(model, axis, side) > 0 ? std::vector{0} : std::vector<int>();
  }
  if (order == 1 && model.num_unknowns() > 1 && boundary == Boundary::dirichlet) return {0};
  if (order % 2 == 1) {
    refuse(
        R"(a {} boundary needs an equation of even order, and this one has order {}; name the conditions, like {{"left": ["u"], "right": []}}, or use "periodic")",
        boundary == Boundary::dirichlet ? "dirichlet" : "neumann", order);
  }
  std::vector<int> orders;
  for (int d = 0; 2 * d < order; ++d) {
    orders.push_back(boundary == Boundary::dirichlet ? d : 2 * d + 1);
  }
  return orders;
}

std::vector<Condition> conditions_at(const Model& model, const Problem& problem, int axis,
                                     Side side) {
  std::vector<Condition> conditions = problem.*listed[axis][side];
  const Boundary boundary = boundary_along(problem, axis);
  if (boundary == Boundary::custom) return conditions;
  if (!conditions.empty()) {
    refuse(
        "the {} end has conditions, but the boundary along {} is a named one; keep one of the two",
        side_names[axis][side], "xy"[axis]);
  }
  for (const int d : orders_given(model, boundary, axis, side)) {
    for (int c = 0; c < model.num_unknowns(); ++c) {
      if (model.unknowns[c].equation_index == c) {
        conditions.push_back({d, "", model.unknowns[c].name});
      }
    }
  }
  return conditions;
}

/// What a condition is on: its highest derivative, and the expression that holds it.
struct Conditioned {
  int unknown = 0, order = -1, expression = Graph::zero;
};

Conditioned one_derivative(Model& model, int axis, const Condition& condition) {
  const int d = condition.derivative;
  if (d < 0 || d >= max_order) refuse("a condition is on derivative {}; the limit is 0 to 5", d);
  const auto unknown =
      condition.unknown.empty()
          ? model.unknowns.begin()
          : std::ranges::find(model.unknowns, plain_spelling(condition.unknown).text,
                              &Unknown::name);
  const int c = static_cast<int>(unknown - model.unknowns.begin());
  if (unknown == model.unknowns.end() || unknown->equation_index != c) {
    refuse("in \"boundary\", {}",
           unknown_name("unknown", condition.unknown, names_of(model.unknowns)));
  }
  return {c, d, model.graph.unknown(c, d * (1 - axis), d * axis)};
}

Conditioned combination_of(Model& model, int axis, const std::string& text) {
  Calculus& graph = model.graph;
  Scope scope = model.scope;
  scope.allowed |= uses_u | uses_u_t;
  Conditioned top{.expression = graph.expand(parse_field(
                      "boundary", [&] { return parse_expression(graph, text, scope); }))};
  bool is_sound = !graph.uses(top.expression, uses_u_t);
  int highest = Graph::zero;
  for (const int node : graph.nodes_with(Op::u, {top.expression})) {
    const auto [c, orders] = derivative_in(graph[node]);
    is_sound &= (axis == 0 ? orders.y : orders.x) == 0;
    if (orders.x + orders.y < top.order) continue;
    highest = orders.x + orders.y > top.order ? node : Graph::zero;
    top = {c, orders.x + orders.y, top.expression};
  }
  const int slope = graph.slope(top.expression, highest);
  if (!is_sound || top.order < 1 || top.order >= model.order() || highest == Graph::zero ||
      slope == Graph::zero || graph.slope(slope, highest) != Graph::zero) {
    refuse(
        "the condition {} must be linear in one highest derivative across its end, of order 1 to "
        "{}; write it like u_{} + 3*u",
        quote(text), model.order() - 1, "xy"[axis]);
  }
  return top;
}

void add_condition(Model& model, int axis, Side side, const Condition& condition) {
  Calculus& graph = model.graph;
  const auto [c, d, expression] = condition.combination.empty()
                                      ? one_derivative(model, axis, condition)
                                      : combination_of(model, axis, condition.combination);
  const std::string name = derivative_name(d, model.unknowns[c].name, axis);
  if (condition.data.empty() && !model.has_exact()) {
    refuse(
        R"(without "exact", {0} needs its data at the boundary; write them like {{"{1}": {{"{0}": "0"}}, "{2}": {{}}}})",
        condition.combination.empty() ? name : condition.combination, side_names[axis][side],
        side_names[axis][1 - side]);
  }
  int data = condition.data.empty() ? model.substitute_solution(expression, model.exact)
                                    : model.read_function("boundary", condition.data);
  // a u_x + b = g gives u_x = (g - b)/a, where a and b are of the inner traces.
  const int top = graph.unknown(c, d * (1 - axis), d * axis);
  data = graph.substitute(
      graph.divide(graph.subtract(data, expression), graph.slope(expression, top)),
      [&](int node) -> std::optional<int> {
        if (graph[node].op != Op::u) return std::nullopt;
        const auto [unknown, orders] = derivative_in(graph[node]);
        return node == top ? Graph::zero
                           : model.stages.variables[model.stages.plain(
                                 model.variable(unknown, orders.x + orders.y), axis)];
      });
  model.has_robin_condition |= graph.uses(data, uses_u);
  for (const int variable : graph.uses(data, uses_u) ? model.stages.variables : Expressions()) {
    model.has_constant_coefficients &= !graph.uses(graph.slope(data, variable), uses_u | uses_t);
  }
  if (!model.domain[axis].given[side].emplace(model.variable(c, d), data).second) {
    refuse("{} is given twice at one end; keep one", name);
  }
}

void require_inflow_data(const Model& model, int axis, Side side) {
  const int incoming = incoming_waves(model, axis, side);
  const auto given = std::ssize(model.domain[axis].given[side]);
  if (model.num_unknowns() > 1 && given < incoming) {
    refuse("{} waves enter at the {} end, but only {} unknowns are given there; give more, or all",
           incoming, side_names[axis][side], given);
  }
  if (model.num_unknowns() == 1 && (given > 0 ? incoming < 0 : incoming > 0)) {
    refuse("the solution flows {} at the {} end, so that end takes {}; change \"boundary\"",
           given > 0 ? "out" : "in", side_names[axis][side],
           given > 0 ? "no condition" : "the condition " + model.unknowns[0].name);
  }
}

/// The orders of the derivatives that a side gives, which are those of every unknown.
std::set<int> orders_at(const Model& model, int axis, Side side) {
  const std::map<int, int>& given = model.domain[axis].given[side];
  std::set<int> orders;
  for (const auto& entry : given) {
    const int d = *orders.insert(entry.first / model.num_unknowns()).first;
    for (int c = 0; c < model.num_unknowns() && order_along(model, axis) > 1; ++c) {
      if (model.unknowns[c].equation_index != c || given.contains(model.variable(c, d))) continue;
      refuse(
          "the {} end gives {} but not {}; from second order on, give the same derivatives of "
          "every unknown",
          side_names[axis][side],
          derivative_name(d, model.unknowns[entry.first % model.num_unknowns()].name, axis),
          derivative_name(d, model.unknowns[c].name, axis));
    }
  }
  return orders;
}

void require_conditions_along(const Model& model, int axis) {
  const int n = order_along(model, axis);
  const auto name = [&](int d) { return derivative_name(d, model.unknowns[0].name, axis); };
  const std::array orders{orders_at(model, axis, left_side), orders_at(model, axis, right_side)};
  for (const Side side : {left_side, right_side}) {
    if (!orders[side].empty() && *orders[side].rbegin() >= n) {
      refuse(
          "{} is given at the {} end, but an equation of order {} takes {}; change \"boundary\", "
          "or use \"periodic\"",
          name(*orders[side].rbegin()), side_names[axis][side], n,
          n == 0 ? "no condition there" : "conditions only up to " + name(n - 1));
    }
    if (n == 1) require_inflow_data(model, axis, side);
  }
  if (n <= 1) return;
  // Each end takes as many conditions as there are waves that decay away from it.
  const int on_left = n / 2 + int{n % 2 == 1 && model.top_sign * (n % 4 == 1 ? 1 : -1) > 0};
  if (std::ssize(orders[0]) != on_left || std::ssize(orders[1]) != n - on_left) {
    refuse(
        "this equation of order {} needs {} condition{} at the {} end and {} at the {}, but {} and "
        "{} are given, which is ill-posed; change \"boundary\", or use \"periodic\"",
        n, on_left, on_left == 1 ? "" : "s", side_names[axis][0], n - on_left, side_names[axis][1],
        orders[0].size(), orders[1].size());
  }
  // The boundary term of the energy is a sum of products of derivatives d and n - 1 - d. The scheme
  // diverges where both factors of one are free, as they are if both of another are given.
  for (const Side side : {left_side, right_side}) {
    for (int d = 0; 2 * d + 1 < n; ++d) {
      const bool given = orders[side].contains(d);
      if (given != orders[side].contains(n - 1 - d)) continue;
      refuse(
          "{} {} {} {} given at the {} end. Then nothing bounds the energy that enters there, and "
          "the scheme diverges; give exactly one of the two",
          given ? "both" : "neither", name(d), given ? "and" : "nor",
          name(n - 1 - d) + (given ? " are" : " is"), side_names[axis][side]);
    }
  }
}

}  // namespace

void require_well_posed(const Model& model, const Expressions& values, double time) {
  const int n = model.order();
  if (std::ranges::all_of(model.coefficients, [&](const auto& matrices) {
        return std::ranges::max(matrices[n]) == Graph::zero;
      })) {
    refuse("derivatives are nested {} deep, but {} drops out of the equation; simplify it", n,
           derivative_name(n, model.unknowns[0].name));
  }
  (model.num_unknowns() > 1 ? check_system
   : model.axes() > 1       ? check_directions
                            : check_top_coefficient)(model, values, time);
}

int sign_of_top_coefficient(const Model& model) {
  for (const std::vector<Expressions>& matrices : model.coefficients) {
    for (const int entry : matrices.back()) {
      const Range range = range_of(model, entry, model.start(), 0);
      if (range.size() > 0) return range.low + range.high < 0 ? -1 : 1;
    }
  }
  return 1;
}

bool damps_short_waves(const Model& model) {
  constexpr double least_share = 1e-3;
  bool damps = true;
  for_short_waves(model, model.start(), 0, [&](const auto& /*rates*/, const auto& finer) {
    for (const Complex<double>& z : finer) damps &= z.re < -least_share * largest_magnitude(finer);
  });
  return damps;
}

Boundary boundary_along(const Problem& problem, int axis) {
  const auto named = problem.boundary_along.find(axis == 0 ? "x" : "y");
  return problem.boundary == Boundary::custom && named != problem.boundary_along.end()
             ? named->second
             : problem.boundary;
}

void read_conditions(Model& model, const Problem& problem) {
  if (model.axes() == 1 && !(problem.bottom_conditions.empty() && problem.top_conditions.empty() &&
                             !problem.boundary_along.contains("y"))) {
    refuse("an interval has no bottom or top; give a domain like [[0, 1], [0, 1]]");
  }
  for (int axis = 0; axis < model.axes(); ++axis) {
    model.domain[axis].given = {};
    for (const Side side : {left_side, right_side}) {
      for (const Condition& condition : conditions_at(model, problem, axis, side)) {
        add_condition(model, axis, side, condition);
      }
    }
  }
  const bool is_like_the_papers = model.order() == 4 && model.num_unknowns() == 1 &&
                                  model.axes() == 1 && problem.boundary != Boundary::custom;
  if (problem.ends == Ends::paper && !is_like_the_papers) {
    refuse(
        "the paper's ends are for one equation of fourth order on an interval, with a named "
        "boundary; remove `ends`");
  }
  const bool has_text = !problem.equation_text.empty() || !problem.equations.empty();
  model.has_ends_by_parity =
      is_like_the_papers &&
      (problem.ends == Ends::automatic ? !has_text : problem.ends == Ends::paper);
}

void require_conditions(const Model& model) {
  for (int axis = 0; axis < model.axes(); ++axis) {
    if (!model.domain[axis].periodic) require_conditions_along(model, axis);
  }
}

}  // namespace convstudy::solver
