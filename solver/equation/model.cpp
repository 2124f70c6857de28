#include "solver/equation/model.hpp"

#include <algorithm>

#include "solver/equation/hats.hpp"
#include "solver/plain/names.hpp"

namespace convstudy {

Constant::Constant(int value) : text_(std::to_string(value)) {}
Constant::Constant(double value) : text_(fmt::format("{}", value)) {}
Constant::Constant(const char* expression) : text_(expression) {}
Constant::Constant(std::string expression) : text_(std::move(expression)) {}

double Constant::value() const { return solver::leading(solver::parse_constant(text_)); }

namespace solver {
namespace {

qd_real constant(const Model& model, std::string_view field, const Constant& number) {
  return parse_field(field, [&] { return parse_constant(number.text(), model.scope.parameters); });
}

void read_names(Model& model, const Problem& problem) {
  for (const auto& [name, number] : problem.parameters) {
    if (!is_free_name(name) || name == "k" || name == "u" || name.starts_with("u_")) {
      refuse(
          "{} cannot name a parameter; use letters, digits and _, and not a function or x, y, t, u "
          "or k",
          quote(name));
    }
    const std::string text = number.text();
    // One that names the degree or the cells has a value only in a run's own formulas.
    const Scope of_a_run{{{"k", max_degree + 1.0}, {"N", 1.0 * max_cells}}, 0};
    Graph graph;
    parse_field(name, [&] { return parse_expression(graph, text, of_a_run); });
    if (of_a_run.notes->names.empty()) {
      model.scope.parameters[name] = parse_field(name, [&] { return parse_constant(text); });
    } else {
      model.scope.where[name] = text;
    }
  }
  for (const auto& [name, text] : problem.where) {
    if (!is_free_name(name) || problem.parameters.contains(name)) {
      refuse(
          "{} cannot name an expression; use letters, digits and _, and not a function, a "
          "parameter or x, y or t",
          quote(name));
    }
    model.scope.where[name] = text;
  }
  if (!problem.y_ends.empty()) model.scope.allowed |= uses_y;
}

void read_domain(Model& model, const Problem& problem) {
  std::vector<Constant> ends{problem.left, problem.right};
  ends.insert(ends.end(), problem.y_ends.begin(), problem.y_ends.end());
  if (ends.size() != 2 && ends.size() != 4) {
    refuse("y has {} ends; give two", problem.y_ends.size());
  }
  for (std::size_t i = 0; i < ends.size(); i += 2) {
    DomainAxis& span = model.domain.emplace_back(
        DomainAxis{constant(model, "domain", ends[i]), constant(model, "domain", ends[i + 1])});
    span.periodic = boundary_along(problem, static_cast<int>(i / 2)) == Boundary::periodic;
    model.periodic &= span.periodic;
    // Cells are told apart in double precision, so a domain needs this share of its ends' size.
    constexpr double least_share = 1e-10;
    if (span.length() > least_share * magnitude(span.low)) continue;
    if (span.length() > 0) {
      refuse(
          "the domain has the length {:g}, but lies at {:g}, where rounding would merge its cells; "
          "shift it toward 0",
          span.length(), leading(span.low));
    }
    refuse("the domain [{}, {}]{} is empty; give its {} end first", leading(span.low),
           leading(span.high), i == 0 ? "" : " in y", i == 0 ? "left" : "lower");
  }
  const DomainAxis& along_x = model.domain[0];
  for (const Constant& number : problem.breakpoints) {
    const qd_real& point = model.breakpoints.emplace_back(constant(model, "breakpoints", number));
    if (model.axes() > 1) {
      refuse(
          "`breakpoints` are not built for two dimensions; remove them, since jumps along x or y "
          "are found unaided");
    }
    if (point < along_x.low || point > along_x.high) {
      refuse("the breakpoint {} lies outside the domain [{}, {}]; remove it", leading(point),
             leading(along_x.low), leading(along_x.high));
    }
  }
  std::sort(model.breakpoints.begin(), model.breakpoints.end());
}

int read_exact(Model& model, const std::string& text) {
  const std::optional<int> g =
      parse_field("exact", [&] { return parse_implicit(model.graph, text, model.scope); });
  if (!g) return model.read_function("exact", text);
  if (!model.graph.uses(*g, uses_u)) return *g;
  if (model.num_unknowns() > 1) {
    refuse("an implicit \"exact\" is built only for one equation in u_t; give it explicitly");
  }
  return model.graph.define_root(*g);
}

/// One expression for each unknown, or none. `first` is that of the first unknown.
Expressions read_values(Model& model, const char* field, const std::string& first,
                        const std::map<std::string, std::string>& by_name) {
  std::map<std::string, std::string> texts;
  for (const auto& [name, text] : by_name) texts[plain_spelling(name).text] = text;
  if (!first.empty()) texts[model.unknowns[0].name] = first;
  for (const auto& entry : texts) {
    if (is_in(entry.first, model.unknowns, &Unknown::name)) continue;
    refuse("in \"{}\", {}", field, unknown_name("unknown", entry.first, names_of(model.unknowns)));
  }
  const bool is_exact = field == std::string_view("exact");
  Expressions values;
  for (int c = 0; c < model.num_unknowns() && !texts.empty(); ++c) {
    const Unknown& unknown = model.unknowns[c];
    if (unknown.equation_index != c && is_exact) {
      values.push_back(model.graph.partial(values.back(), {0, 1}));
    } else if (const auto text = texts.find(unknown.name); text != texts.end()) {
      values.push_back(is_exact ? read_exact(model, text->second)
                                : model.read_function(field, text->second));
    } else {
      refuse(R"("{0}" lacks {1}; give one for each unknown, like `{0} = {1}=0`)", field,
             unknown.name);
    }
  }
  return values;
}

void read_solution(Model& model, const Problem& problem) {
  model.exact = read_values(model, "exact", problem.exact, problem.exact_of);
  model.initial_value =
      read_values(model, "initial_value", problem.initial_value, problem.initial_value_of);
  if (model.start().empty() && model.is_steady) model.initial_value = {Graph::zero};
  if (model.start().empty()) {
    refuse("the problem has no solution to start from; give `exact`, or else `initial_value`");
  }
  model.has_source &= model.has_exact();
  for (int& value : model.initial_value) {
    value = model.graph.replace(value, model.graph.variable(Op::t), Graph::zero);
  }
}

void read_implicit(Model& model, const Method& method) {
  Scope scope = model.scope;
  scope.allowed |= uses_u | uses_u_t;
  for (const auto& [name, text] : method.implicit) {
    if (name == "*" && model.unknowns.back().equation_index > 0) {
      refuse(
          "in a system, `implicit` needs the name of each part's unknown; write it like `implicit "
          "= {}=...`",
          model.unknowns[0].name);
    }
    const auto c = name == "*"
                       ? model.num_unknowns() - 1
                       : &find_named(model.unknowns, "unknown", name) - model.unknowns.data();
    model.unknowns[c].implicit = parse_field(
        "implicit", [&, &typed = text] { return parse_expression(model.graph, typed, scope); });
    if (model.graph.uses(model.unknowns[c].implicit, uses_u_t)) {
      refuse("`implicit` is a part of the rate; leave out the derivative in t");
    }
    if (model.unknowns[c].implicit == Graph::zero && method.implicit.size() == 1) {
      refuse("`implicit` is 0; use an explicit stepper instead");
    }
  }
}

/// For a wave along (a, b). Whole numbers let terms cancel exactly.
std::vector<Expressions> coefficients_along(const Model& model, const Expressions& expanded, int a,
                                            int b) {
  Calculus& graph = model.graph;
  std::vector<Expressions> matrices(model.order() + 1);
  for (int d = 0; d <= model.order(); ++d) {
    for (int entry = 0; entry < model.num_unknowns() * model.num_unknowns(); ++entry) {
      int sum = Graph::zero;
      for (int in_y = 0; in_y <= (b == 0 ? 0 : d); ++in_y) {
        const int slope = graph.slope(expanded[entry / model.num_unknowns()],
                                      graph.unknown(entry % model.num_unknowns(), d - in_y, in_y));
        sum = graph.add(sum, graph.scale(std::pow(a, d - in_y) * std::pow(b, in_y), slope));
      }
      matrices[d].push_back(graph.scale(-std::pow(std::hypot(a, b), -d), sum));
    }
  }
  return matrices;
}

void linearise(Model& model) {
  constexpr int directions[][2] = {{1, 0}, {0, 1},  {1, 1}, {1, -1}, {2, 1}, {2, -1},
                                   {1, 2}, {1, -2}, {4, 1}, {4, -1}, {1, 4}, {1, -4}};
  Calculus& graph = model.graph;
  const Stages& stages = model.stages =
      derive_stages(graph, model.unknowns, model.axes(), model.first_order);
  Expressions expanded;
  for (const Unknown& unknown : model.unknowns) expanded.push_back(graph.expand(unknown.rate));
  model.coefficients.clear();
  for (const auto& [a, b] : directions) {
    if (b == 0 || model.axes() > 1) {
      model.coefficients.push_back(coefficients_along(model, expanded, a, b));
    }
  }
  std::vector<bool> is_nonlinear(stages.variables.size());
  for (const Rate& rate : stages.rates) {
    for (const Part part : {Part::all, Part::stiff}) {
      mark_variables(graph, stages, {{}, rate.part(part).nonlinear}, is_nonlinear);
    }
  }
  for (const Stage& stage : stages.list) {
    mark_variables(graph, stages, {{}, stage.parts.nonlinear}, is_nonlinear);
  }
  model.has_constant_coefficients = !is_in(true, is_nonlinear);
  model.linear.assign(model.order() + 1, 0.0);
  if (model.num_unknowns() > 1) return;
  const NodeFactors terms = terms_of(graph, model.unknowns[0].rate);
  const auto constant_before = [&](int axis, int d) {
    if (model.has_constant_coefficients) return graph[model.coefficients[axis][d][0]].value;
    const auto term = terms.find(stages.variables[stages.plain(d, axis)]);
    const auto flux = terms.find(
        graph.apply(axis == 0 ? Op::along_x : Op::along_y, graph.unknown(0), written_as_a_flux));
    return (term == terms.end() ? qd_real(0.0) : -term->second) -
           (d != 1 || flux == terms.end() ? qd_real(0.0) : flux->second);
  };
  for (int d = 0; d <= model.order(); ++d) model.linear[d] = constant_before(0, d);
  for (int axis = 0; axis < model.axes(); ++axis) {
    model.domain[axis].wind = leading(constant_before(axis, 1));
  }
}

void pose(Model& model, const Problem& problem) {
  const int n = model.order();
  require_well_posed(model, model.start(), 0);
  model.top_sign = n % 2 == 0 ? damping_sign(n) : sign_of_top_coefficient(model);
  read_conditions(model, problem);
  require_conditions(model);
}

/// A steady equation takes the sign with which it is well-posed once u_t is added.
void pose_steady(Model& model, const Problem& problem) {
  int& rate = model.unknowns[0].rate;
  const auto negate = [&] {
    rate = model.graph.scale(-1.0, rate);
    linearise(model);
  };
  const int n = model.order();
  if (sign_of_top_coefficient(model) != (n % 2 == 0 ? damping_sign(n) : 1)) negate();
  try {
    pose(model, problem);
  } catch (const std::invalid_argument& first) {
    if (n % 2 == 0) throw;
    negate();
    try {
      pose(model, problem);
    } catch (const std::invalid_argument&) {
      throw first;
    }
  }
  bool uses_time = model.graph.uses(rate, uses_t) || model.graph.uses(model.solution()[0], uses_t);
  for (const DomainAxis& span : model.domain) {
    for (const auto& side : span.given) {
      for (const auto& entry : side) uses_time |= model.graph.uses(entry.second, uses_t);
    }
  }
  if (uses_time && model.graph.root_definition < 0) {
    refuse(
        "the equation has no {0}_t, so it is steady, but the problem depends on t; add {0}_t, or "
        "remove t",
        model.unknowns[0].name);
  }
}

}  // namespace

Model::Model(const Problem& problem, const Method& method, Scope names)
    : scope(std::move(names)), has_source(problem.derive_source) {
  read_names(*this, problem);
  Equations equations = read_equations(graph, problem, scope);
  unknowns = std::move(equations.unknowns);
  is_steady = equations.is_steady;
  is_in_shorthand = std::exchange(scope.notes->shorthand, false);
  for (const std::string& name : problem.up_to_constant) {
    if (!is_steady) {
      refuse(
          "`up_to_constant` is for steady problems, since initial data fix the constant; remove "
          "it");
    }
    add_once(up_to_constant,
             static_cast<int>(&find_named(unknowns, "unknown", name) - unknowns.data()));
  }
  read_domain(*this, problem);
  if (!is_steady) read_implicit(*this, method);
  read_solution(*this, problem);
  first_order = {!periodic, preset_of(method) != nullptr, !method.convection_formulas.empty()};
  has_data_in_shorthand = scope.notes->shorthand;
  linearise(*this);
  has_jumps = (exact_has_jumps = has_switch(graph, exact)) || has_switch(graph, start());
  for (const Unknown& unknown : unknowns) has_jumps |= has_switch(graph, {unknown.rate});
  (is_steady ? pose_steady : pose)(*this, problem);
  // No formula is likely to single out these values.
  const Run any_run{
      .k = max_degree + 1, .cells = 1009, .theta = 0.875, .lambda = 0.625, .method = method};
  for (const auto& entry : method.measures) {
    measures[entry.first] = within(
        "in the measure " + entry.first,
        [&] { return inspect_measure(*this, any_run, entry.first); }, ", ");
  }
  if (!has_typed_fluxes(method)) return;
  hats = std::make_shared<const Hats>(*this, any_run);
  require_consistent(*this, *hats);
  has_constant_coefficients &= hats->are_constant;
}

int Model::read_function(std::string_view field, std::string_view text) {
  return parse_field(field, [&] { return parse_expression(graph, text, scope); });
}

bool Model::is_linear() const {
  return std::ranges::all_of(unknowns, [&](const Unknown& unknown) {
    return polynomial_degree(graph, graph.expand(unknown.rate), 0).value_or(2) <= 1;
  });
}

std::string Model::name_of(int variable) const {
  const int d = variable / num_unknowns();
  const Unknown& unknown = unknowns[variable % num_unknowns()];
  const bool as_in_the_paper = unknown.name == "u" && unknowns.back().equation_index == 0 && d < 4;
  return as_in_the_paper ? std::string(1, "upqr"[d]) : derivative_name(d, unknown.name);
}

std::string Model::print(int expression) const {
  std::map<int, std::string> names;
  for (const int node : graph.nodes_with(Op::u, {expression})) {
    const auto [c, orders] = derivative_in(graph[node]);
    names[node] = derivative_name(unknowns[c].name, orders);
  }
  return solver::print(graph, expression, names);
}

Points<double> Model::even_points(int intervals) const {
  std::array<std::vector<double>, 2> places;
  for (int axis = 0; axis < axes(); ++axis) {
    for (int i = 0; i <= intervals; ++i) {
      places[axis].push_back(domain[axis].place(1.0 * i / intervals));
    }
  }
  return grid_of(places[0], places[1]);
}

int Model::substitute_solution(int expression, const Expressions& values) const {
  return graph.substitute(graph.expand(expression), [&](int node) -> std::optional<int> {
    if (graph[node].op != Op::u) return std::nullopt;
    const auto [unknown, orders] = derivative_in(graph[node]);
    return graph.partial(values[unknown], orders);
  });
}

Expressions Model::derivatives(const std::vector<Partial>& partials) const {
  Expressions all;
  for (const Partial& orders : partials) {
    for (const int value : solution()) all.push_back(graph.partial(value, orders));
  }
  return all;
}

const Tape& Model::tape(const std::vector<int>& outputs) const {
  const auto [found, added] = tapes_.try_emplace(outputs);
  if (added) found->second = make_tape(graph, outputs);
  return found->second;
}

}  // namespace solver
}  // namespace convstudy
