#include "solver/equation/writing.hpp"

#include <fmt/format.h>

#include "solver/expression/printer.hpp"
#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

/// The left side of an unknown's equation; empty for u in one with u_tt.
std::string left_side_of(const Model& model, int c) {
  const Unknown& unknown = model.unknowns[c];
  if (c + 1 < model.size() && model.unknowns[c + 1].head == unknown.head) return "";
  return model.is_steady ? "0" : unknown.name + (unknown.head == c ? "_t" : "t");
}

class Writer {
 public:
  Writer(const Scheme& scheme, const std::vector<std::string>& weights)
      : scheme_(scheme), model_(scheme.model), stages_(model_.stages), weights_(weights) {
    const bool as_in_the_paper = model_.name_of(0) == "u" && model_.unknowns.back().head == 0;
    for (int v = 0; v < model_.order() * model_.size(); ++v) {
      const int d = v / model_.size();
      const std::string& name = model_.unknowns[v % model_.size()].name;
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
    for (int c = 0; c < model_.size(); ++c) {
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
    for (const int rest : {stages_.rates[c].stiff.rest, stages_.rates[c].forcing}) {
      const std::string text = print(model_.graph, rest, names_);
      const bool negative = text.starts_with('-');
      if (rest != Graph::zero) append_term(rate, negative ? -1 : 1, text.substr(negative ? 1 : 0));
    }
    if (!model_.has_source) return rate.empty() ? "0" : rate;
    return fmt::format("{} + s{}(x{}{})", rate,
                       model_.unknowns.back().head > 0 ? fmt::format("_{}", c + 1) : "",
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
    if (!model_.periodic) {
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

std::vector<std::string> write_equations(const Model& model) {
  std::map<int, std::string> names;
  Graph graph = model.graph;
  for (int c = 0; c < model.size(); ++c) names[graph.unknown(c)] = model.unknowns[c].name;
  std::vector<std::string> lines;
  for (int c = 0; c < model.size(); ++c) {
    const std::string left = left_side_of(model, c);
    if (!left.empty()) lines.push_back(left + " = " + print(graph, model.unknowns[c].rate, names));
  }
  return lines;
}

std::string write_part(const Model& model, Part part) {
  const Stages& stages = model.stages;
  Graph graph = model.graph;
  std::map<int, std::string> names;
  for (int c = 0; c < model.size(); ++c) names[graph.unknown(c)] = model.unknowns[c].name;
  std::vector<std::string> rates;
  for (const Rate& rate : stages.rates) {
    int sum = graph.add(rate.part(part).rest, part == Part::stiff ? Graph::zero : rate.forcing);
    for (const auto& [variable, factor] : rate.part(part).linear) {
      int term = stages.variables[variable];
      if (term < 0) {
        const Stage& stage = stages.list[variable - model.size()];
        term = graph.apply(stage.axis == 0 ? Op::along_x : Op::along_y, stage.argument);
      }
      sum = graph.add(sum, graph.scale(factor, term));
    }
    if (sum != Graph::zero) rates.push_back(print(graph, sum, names));
  }
  return fmt::format("{}", fmt::join(rates, ", "));
}

std::vector<std::string> write_data(const Model& model) {
  std::vector<std::string> lines;
  for (const auto& [values, time] :
       {std::pair(&model.exact, ""), {&model.initial_value, " at t = 0"}}) {
    for (int c = 0; c < std::ssize(*values); ++c) {
      const int value = (*values)[c];
      if (values == &model.exact && model.unknowns[c].head != c) continue;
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
