#include "solver/equation/scheme.hpp"

#include <fmt/format.h>
#include <algorithm>

#include "solver/expression/calculus.hpp"
#include "solver/expression/parser.hpp"
#include "solver/plain/names.hpp"

namespace convstudy::solver {
namespace {

/// Past this, a rule that is refined with the run's other integrals is cheaper than an exact one.
constexpr double most_exact_points = 60;

std::optional<Function> nonlinear_part_of(const Model& model, const Combination& parts) {
  if (parts.nonlinear == Graph::zero) return std::nullopt;
  return Function(model, parts.nonlinear);
}

StageRule stage_rule(const Model& model, const Weights& weights, int index) {
  const Stage& stage = model.stages.list[index];
  StageRule rule{nonlinear_part_of(model, stage.parts), {}, {}, {}};
  if (stage.starts_a_flux_vector()) {
    const std::vector<int> unknowns(model.stages.variables.begin(),
                                    model.stages.variables.begin() + model.num_unknowns());
    std::vector<int> f, slopes;
    for (int row = 0; row < model.num_unknowns(); ++row) {
      f.push_back((&stage)[row].argument);
      for (const int u : unknowns) slopes.push_back(model.graph.slope(f.back(), u));
    }
    if (model.num_unknowns() == 1) slopes.push_back(model.graph.slope(slopes[0], unknowns[0]));
    rule.flux = split_tape(model.graph, f, unknowns);
    rule.speed = split_tape(model.graph, slopes, unknowns);
  }
  if (!model.domain[stage.axis].periodic && stage.row() == 0) {
    for (const Side side : {left_side, right_side}) {
      rule.ends[side] = Face(model, weights, index, side).compile(chosen_flux);
    }
  }
  return rule;
}

SourceTapes in_parts(Graph& graph, const std::vector<int>& inside,
                     const std::vector<int>& at_nodes = {}) {
  std::vector<int> all = inside;
  all.insert(all.end(), at_nodes.begin(), at_nodes.end());
  const Separated parts = separate(graph, all, uses_t).value_or(Separated{{Graph::one}, {all}});
  SourceTapes tapes{{}, make_tape(graph, parts.factors)};
  tapes.surveyed = make_tape(graph, inside);
  for (const std::vector<int>& part : parts.rests) {
    const auto middle = part.begin() + std::ssize(inside);
    tapes.parts.push_back({{part.begin(), middle}, make_tape(graph, {middle, part.end()})});
  }
  return tapes;
}

SourceTapes source_by_parts(const Model& model, const Expressions& rates) {
  const Stages& stages = model.stages;
  // Nonlinear terms take their derivatives from the exact solution, so only linear terms need a
  // stage.
  std::vector<bool> needed(stages.variables.size());
  std::vector<int> inside, at_nodes, used;
  for (int c = 0; c < model.num_unknowns(); ++c) {
    for (const Term& term : stages.rates[c].part(Part::all).linear) needed[term.variable] = true;
    inside.push_back(model.graph.subtract(
        rates[c], model.substitute_solution(stages.rates[c].stiff.nonlinear, model.exact)));
  }
  append(inside, model.exact);
  for (int i = static_cast<int>(stages.list.size()); i-- > 0;) {
    if (!needed[stages.result_of(i)]) continue;
    for (const Term& term : stages.list[i].parts.linear) needed[term.variable] = true;
    used.insert(used.begin(), i);
  }
  for (const int i : used) {
    const Stage& stage = stages.list[i];
    at_nodes.push_back(model.substitute_solution(stage.argument, model.exact));
    if (stage.parts.nonlinear != Graph::zero) {
      inside.push_back(model.substitute_solution(stage.parts.nonlinear, model.exact));
    }
  }
  SourceTapes tapes = in_parts(model.graph, inside, at_nodes);
  tapes.by_parts = true;
  tapes.stages = std::move(used);
  return tapes;
}

std::optional<SourceTapes> source_tapes(const Model& model, bool has_own_quadrature) {
  Calculus& graph = model.graph;
  Expressions sources;
  if (!model.has_source) {
    for (const Rate& rate : model.stages.rates) sources.push_back(graph.expand(rate.forcing));
    if (std::ranges::max(sources) == Graph::zero) return std::nullopt;
    return in_parts(graph, sources);
  }
  const Expressions rates = model.derivatives({{0, 1}});
  // Integration by parts would account for a moving jump's delta in x, but not for that in t.
  if (model.axes() == 1 && !model.exact_has_jumps && !has_own_quadrature) {
    return source_by_parts(model, rates);
  }
  for (int c = 0; c < model.num_unknowns(); ++c) {
    const int terms = graph.subtract(model.unknowns[c].rate, model.stages.rates[c].forcing);
    sources.push_back(graph.subtract(rates[c], model.substitute_solution(terms, model.exact)));
  }
  SourceTapes tapes = in_parts(graph, sources);
  // A source whose terms cancel, as they do in a layer, has no size of its own to be surveyed
  // against.
  for (const Unknown& unknown : model.unknowns) {
    for (const auto& [term, factor] : terms_of(graph, unknown.rate)) {
      if (graph[term].depth == model.order()) {
        sources.push_back(graph.scale(factor, model.substitute_solution(term, model.exact)));
      }
    }
  }
  std::ranges::copy(model.derivatives({{}, {0, 1}}), std::back_inserter(sources));
  tapes.surveyed = make_tape(graph, sources);
  return tapes;
}

/// The left side of an unknown's equation; empty for u in one with u_tt.
std::string left_side_of(const Model& model, int c) {
  const Unknown& unknown = model.unknowns[c];
  if (c + 1 < model.num_unknowns() &&
      model.unknowns[c + 1].equation_index == unknown.equation_index) {
    return "";
  }
  return model.is_steady ? "0" : unknown.name + (unknown.equation_index == c ? "_t" : "t");
}

class Writer {
 public:
  Writer(const Scheme& scheme, const std::vector<std::string>& weights)
      : scheme_(scheme), model_(scheme.model), stages_(model_.stages), weights_(weights) {
    const bool as_in_the_paper =
        model_.name_of(0) == "u" && model_.unknowns.back().equation_index == 0;
    for (int v = 0; v < model_.order() * model_.num_unknowns(); ++v) {
      const int d = v / model_.num_unknowns();
      const std::string& name = model_.unknowns[v % model_.num_unknowns()].name;
      if (d > 0 && !as_in_the_paper) break;
      names_[stages_.variables[v]] = d == 0        ? name
                                     : name == "u" ? std::string(1, "upqrvw"[d])
                                                   : derivative_name(d, name);
    }
  }

  std::vector<WrittenStage> write() && {
    const std::vector<bool> needed = scheme_.needed_for(Part::all);
    std::vector<WrittenStage> lines(1);
    std::vector<std::string> results = names_of(model_.unknowns);
    for (int i = 0; i < std::ssize(stages_.list); ++i) {
      results.emplace_back();
      if (needed[stages_.result_of(i)]) lines.push_back(write_stage(i, results.back()));
    }
    for (int c = 0; c < model_.num_unknowns(); ++c) {
      const std::string left = left_side_of(model_, c);
      if (left.empty()) continue;
      lines[0].definition += fmt::format("{}{} = {}", lines[0].definition.empty() ? "" : ", ", left,
                                         rate_of(c, results));
    }
    return lines;
  }

 private:
  [[nodiscard]] std::string rate_of(int c, const std::vector<std::string>& results) const {
    std::string rate;
    for (const Term& term : stages_.rates[c].part(Part::all).linear) {
      append_term(rate, leading(term.coefficient), results[term.variable]);
    }
    for (const int nonlinear : {stages_.rates[c].stiff.nonlinear, stages_.rates[c].forcing}) {
      const std::string text = print(model_.graph, nonlinear, names_);
      const bool negative = text.starts_with('-');
      if (nonlinear != Graph::zero) {
        append_term(rate, negative ? -1 : 1, text.substr(negative ? 1 : 0));
      }
    }
    if (!model_.has_source) return rate.empty() ? "0" : rate;
    return fmt::format("{} + s{}(x{}{})", rate,
                       model_.unknowns.back().equation_index > 0 ? fmt::format("_{}", c + 1) : "",
                       model_.axes() > 1 ? ", y" : "", model_.is_steady ? "" : ", t");
  }

  [[nodiscard]] bool is_read_by_a_stage(int variable) const {
    std::vector<bool> marked(stages_.variables.size());
    for (const Stage& stage : stages_.list) {
      mark_variables(model_.graph, stages_, stage.parts, marked);
    }
    return marked[variable];
  }

  /// Sets `result` to what the rest of the scheme calls the stage's derivative.
  WrittenStage write_stage(int i, std::string& result) {
    const Stage& stage = stages_.list[i];
    const bool weighted = stage.kind == FluxKind::weighted;
    WrittenStage line;
    std::string g = print(model_.graph, stage.argument, names_);
    if (!weighted || !names_.contains(stage.argument) || g.find("_x") != std::string::npos ||
        g.find("_y") != std::string::npos) {
      const std::string name =
          fmt::format("{}_{}", weighted ? 'g' : 'f', ++(weighted ? arguments_ : fluxes_));
      line.definition = name + " = " + std::exchange(g, name);
    }
    result = fmt::format("{}_{}", g.size() > 1 ? '(' + g + ')' : g, stage.axis == 0 ? 'x' : 'y');
    const int node = stages_.variables[stages_.result_of(i)];
    if (names_.contains(node) || (weighted && is_read_by_a_stage(stages_.result_of(i)))) {
      if (!names_.contains(node)) names_[node] = fmt::format("z_{}", ++others_);
      line.definition +=
          fmt::format("{}{} = {}", line.definition.empty() ? "" : ", ", names_[node], result);
      result = names_[node];
    }
    if (model_.axes() > 1 && line.definition.empty()) {
      line.definition = result;  // it names the axis
    }
    if (weighted) names_[node] = result;
    const FluxNames names{g, weight_of(stage),
                          [&](int v) { return print(model_.graph, stages_.variables[v], names_); }};
    const auto flux_at = [&](std::optional<Side> end) {
      Face face(model_, scheme_.weights, i, end, names);
      return fmt::format("hat({}) = {}", g, chosen_flux(face).text);
    };
    line.flux = flux_at({});
    if (!model_.domain[stage.axis].periodic) {
      line.at_left = flux_at(left_side);
      line.at_right = flux_at(right_side);
    }
    return line;
  }

  [[nodiscard]] std::string weight_of(const Stage& stage) const {
    if (!scheme_.weights.is_by_depth(stage)) return "theta";
    const std::string& weight = weights_[model_.variable(stage.unknown, stage.depth)];
    if (stage.axis != scheme_.weights.mirrored_axis) return weight;
    return weight.find_first_of("+-/") == std::string::npos ? "1 - " + weight
                                                            : "1 - (" + weight + ')';
  }

  const Scheme& scheme_;
  const Model& model_;
  const Stages& stages_;
  const std::vector<std::string>& weights_;
  std::map<int, std::string> names_;
  int arguments_ = 0, fluxes_ = 0, others_ = 0;
};

}  // namespace

Scheme::Scheme(const Model& checked_model, const Run& run)
    : model(checked_model),
      weights(choose_weights(model, run)),
      fluxes(interior_fluxes(model, weights)),
      quadrature(parse_point_rule(run.method.quadrature)),
      source(source_tapes(model, quadrature.has_value())) {
  for (const Rate& rate : model.stages.rates) {
    nonlinear_rates.push_back(nonlinear_part_of(model, rate.stiff));
    nonlinear_implicit.push_back(rate.implicit ? nonlinear_part_of(model, *rate.implicit)
                                               : nonlinear_rates.back());
  }
  for (int i = 0; i < std::ssize(fluxes); ++i) rules.push_back(stage_rule(model, weights, i));
}

void Scheme::mark_dependencies(std::vector<bool>& marked) const {
  const Stages& stages = model.stages;
  for (int i = static_cast<int>(rules.size()); i-- > 0;) {
    if (!marked[stages.result_of(i)]) continue;
    mark_variables(model.graph, stages, stages.list[i].parts, marked);
    for (const FaceFlux* flux :
         {&fluxes[i], &rules[i].ends[left_side], &rules[i].ends[right_side]}) {
      for (const Polynomial& polynomial : flux->traces) mark_variables(model, polynomial, marked);
    }
  }
}

std::vector<bool> Scheme::needed_for(Part part) const {
  std::vector<bool> needed(model.stages.variables.size());
  for (const Rate& rate : model.stages.rates) {
    mark_variables(model.graph, model.stages, rate.part(part), needed);
  }
  mark_dependencies(needed);
  return needed;
}

std::optional<int> Scheme::exact_points(int k) const {
  double highest = 0;
  const auto include = [&](int nonlinear, int test_degree) {
    if (nonlinear == Graph::zero) return;
    const auto degree = polynomial_degree(model.graph, nonlinear, uses_space, k);
    highest = std::max(highest, degree.value_or(2 * most_exact_points) + test_degree);
  };
  for (const Rate& rate : model.stages.rates) {
    for (const Part part : {Part::all, Part::stiff}) include(rate.part(part).nonlinear, k);
  }
  for (const Stage& stage : model.stages.list) {
    // Convection has a flux of its own, and so needs no mode k along its axis.
    include(stage.parts.nonlinear,
            stage.kind == FluxKind::weighted || model.axes() > 1 ? k : k - 1);
  }
  if (highest + 1 >= 2 * most_exact_points) return std::nullopt;
  return static_cast<int>(highest) / 2 + 1;
}

std::vector<std::string> write_equations(const Model& model) {
  std::vector<std::string> lines;
  for (int c = 0; c < model.num_unknowns(); ++c) {
    const std::string left = left_side_of(model, c);
    if (!left.empty()) lines.push_back(left + " = " + model.print(model.unknowns[c].rate));
  }
  return lines;
}

std::string write_part(const Model& model, Part part) {
  const Stages& stages = model.stages;
  Graph& graph = model.graph;
  std::vector<std::string> rates;
  const auto sum_of = [&](const Combination& terms) {
    int sum = terms.nonlinear;
    for (const auto& [variable, factor] : terms.linear) {
      int term = stages.variables[variable];
      if (term < 0) {
        const Stage& stage = stages.list[variable - model.num_unknowns()];
        term = graph.apply(stage.axis == 0 ? Op::along_x : Op::along_y, stage.argument);
      }
      sum = graph.add(sum, graph.scale(factor, term));
    }
    return sum;
  };
  for (const Rate& rate : stages.rates) {
    int sum = graph.add(sum_of(rate.part(part)), part == Part::stiff ? Graph::zero : rate.forcing);
    if (rate.implicit && part == Part::transport) {
      const int rest = graph.subtract(sum_of(rate.part(Part::all)), sum_of(*rate.implicit));
      sum = rate.forcing;
      for (const auto& [term, factor] : terms_of(graph, rest)) {
        sum = graph.add(sum, graph.scale(factor, term));
      }
    }
    if (sum != Graph::zero) rates.push_back(model.print(sum));
  }
  return joined(rates);
}

std::vector<std::string> write_data(const Model& model) {
  std::vector<std::string> lines;
  for (const auto& [values, time] :
       {std::pair(&model.exact, ""), {&model.initial_value, " at t = 0"}}) {
    for (int c = 0; c < std::ssize(*values); ++c) {
      const int value = (*values)[c];
      if (values == &model.exact && model.unknowns[c].equation_index != c) continue;
      lines.push_back(fmt::format(
          "{} = {}{}", model.unknowns[c].name,
          print(model.graph,
                model.graph[value].op == Op::root ? model.graph.root_definition : value),
          time));
    }
  }
  return lines;
}

std::vector<WrittenStage> write_scheme(const Scheme& scheme,
                                       const std::vector<std::string>& weights) {
  return Writer(scheme, weights).write();
}

}  // namespace convstudy::solver
