#include "solver/equation/conditions.hpp"

#include <set>

#include "solver/equation/well_posed.hpp"
#include "solver/expression/notation.hpp"
#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

constexpr const char* side_names[][2] = {{"left", "right"}, {"bottom", "top"}};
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
  if (order == 1 && model.size() > 1 && boundary == Boundary::dirichlet) return {0};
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
  if (problem.boundary == Boundary::custom) return conditions;
  if (!conditions.empty()) {
    refuse("conditions are listed, but the boundary is a named one; choose the custom boundary");
  }
  for (const int d : orders_given(model, problem.boundary, axis, side)) {
    for (int c = 0; c < model.size(); ++c) {
      if (model.unknowns[c].head == c) conditions.push_back({d, "", model.unknowns[c].name});
    }
  }
  return conditions;
}

void add_condition(Model& model, int axis, Side side, const Condition& condition) {
  const int d = condition.derivative;
  if (d < 0 || d >= max_order) refuse("a condition is on derivative {}; the limit is 0 to 5", d);
  const auto unknown =
      condition.unknown.empty()
          ? model.unknowns.begin()
          : std::ranges::find(model.unknowns, plain_spelling(condition.unknown).text,
                              &Unknown::name);
  const int c = static_cast<int>(unknown - model.unknowns.begin());
  if (unknown == model.unknowns.end() || unknown->head != c) {
    refuse("in \"boundary\", {}",
           unknown_name("unknown", condition.unknown, names_of(model.unknowns)));
  }
  const std::string name = derivative_name(d, unknown->name, axis);
  if (condition.data.empty() && !model.has_exact()) {
    refuse(
        R"(without "exact", {0} needs its data at the boundary; write them like {{"{1}": {{"{0}": "0"}}, "{2}": {{}}}})",
        name, side_names[axis][side], side_names[axis][1 - side]);
  }
  const int data = condition.data.empty() ? model.graph.partial(model.exact[c], along(axis, d))
                                          : model.read_function("boundary", condition.data);
  if (!model.domain[axis].given[side].emplace(model.variable(c, d), data).second) {
    refuse("{} is given twice at one end; keep one", name);
  }
}

void require_inflow_data(const Model& model, int axis, Side side) {
  const int incoming = incoming_waves(model, axis, side);
  const auto given = std::ssize(model.domain[axis].given[side]);
  if (model.size() > 1 && given < incoming) {
    refuse("{} waves enter at the {} end, but only {} unknowns are given there; give more, or all",
           incoming, side_names[axis][side], given);
  }
  if (model.size() == 1 && (given > 0 ? incoming < 0 : incoming > 0)) {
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
    const int d = *orders.insert(entry.first / model.size()).first;
    for (int c = 0; c < model.size() && order_along(model, axis) > 1; ++c) {
      if (model.unknowns[c].head != c || given.contains(model.variable(c, d))) continue;
      refuse(
          "the {} end gives {} but not {}; from second order on, give the same derivatives of "
          "every unknown",
          side_names[axis][side],
          derivative_name(d, model.unknowns[entry.first % model.size()].name, axis),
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

void read_conditions(Model& model, const Problem& problem) {
  if (model.axes() == 1 && !(problem.bottom_conditions.empty() && problem.top_conditions.empty())) {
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
  const bool is_like_the_papers = model.order() == 4 && model.size() == 1 && model.axes() == 1 &&
                                  problem.boundary != Boundary::custom;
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
  for (int axis = 0; axis < model.axes() && !model.periodic; ++axis) {
    require_conditions_along(model, axis);
  }
}

}  // namespace convstudy::solver
