#include "solver/equation/writing.hpp"

#include <fmt/format.h>

#include "solver/expression/printer.hpp"

namespace convstudy::solver {
namespace {

std::string bracketed(const std::string& sum) {
  return sum.find_first_of("+-/") == std::string::npos ? sum : '(' + sum + ')';
}

/// w v^- + (1 - w) v^+
std::string blend(const std::string& weight, const std::string& v) {
  if (weight == "1" || weight == "0") return v + (weight == "1" ? "^-" : "^+");
  const bool is_complement =
      weight.starts_with("1 - ") && bracketed(weight.substr(4)) == weight.substr(4);
  const std::string other = is_complement ? weight.substr(4) : "(1 - " + bracketed(weight) + ')';
  return fmt::format("{}*{}^- + {}*{}^+", bracketed(weight), v, other, v);
}

class Writer {
 public:
  Writer(const Scheme& scheme, const std::vector<std::string>& weights)
      : scheme_(scheme), model_(scheme.model), stages_(model_.stages), weights_(weights) {
    constexpr std::string_view plain = "upqrvw";
    for (int d = 0; d < model_.order(); ++d) names_[stages_.variables[d]] = plain[d];
  }

  std::vector<WrittenStage> write() && {
    const std::vector<bool> needed = scheme_.needed_for(Part::all);
    std::vector<WrittenStage> lines(1);
    std::vector<std::string> results{"u"};
    for (int i = 0; i < std::ssize(stages_.list); ++i) {
      results.emplace_back();
      if (needed[i + 1]) lines.push_back(write_stage(i, results.back()));
    }
    std::string rate;
    for (const Term& term : stages_.rate(Part::all).linear) {
      append_term(rate, leading(term.coefficient), results[term.variable]);
    }
    for (const int rest : {stages_.stiff.rest, stages_.forcing}) {
      const std::string text = print(model_.graph, rest, names_);
      const bool negative = text.starts_with('-');
      if (rest != Graph::zero) append_term(rate, negative ? -1 : 1, text.substr(negative ? 1 : 0));
    }
    const char* source = model_.is_plane ? " + s(x, y, t)" : " + s(x, t)";
    lines[0].definition = "u_t = " + rate + (model_.has_source && model_.exact ? source : "");
    return lines;
  }

 private:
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
    if (!weighted || !names_.contains(stage.argument) || g.find("_x") != std::string::npos) {
      const std::string name =
          fmt::format("{}_{}", weighted ? 'g' : 'f', ++(weighted ? arguments_ : fluxes_));
      line.definition = name + " = " + std::exchange(g, name);
    }
    result = fmt::format("{}_{}", g.size() > 1 ? '(' + g + ')' : g, stage.axis == 0 ? 'x' : 'y');
    const int node = stages_.variables[i + 1];
    if (names_.contains(node) || (weighted && is_read_by_a_stage(i + 1))) {
      if (!names_.contains(node)) names_[node] = fmt::format("z_{}", ++others_);
      line.definition +=
          fmt::format("{}{} = {}", line.definition.empty() ? "" : ", ", names_[node], result);
      result = names_[node];
    }
    if (model_.is_plane && line.definition.empty()) line.definition = result;  // it names the axis
    if (weighted) names_[node] = result;
    line.flux = fmt::format("hat({}) = {}", g,
                            weighted ? blend(weight_of(stage), g) : convective_flux(stage, g));
    if (!model_.periodic) {
      line.at_left = end_flux(i, left_side, g);
      line.at_right = end_flux(i, right_side, g);
    }
    return line;
  }

  [[nodiscard]] std::string weight_of(const Stage& stage) const {
    const std::string& weight = weights_[stage.depth];
    return stage.axis == scheme_.weights.mirrored_axis ? "1 - " + bracketed(weight) : weight;
  }

  [[nodiscard]] std::string convective_flux(const Stage& stage, const std::string& f) const {
    const ConvectionFlux kind = scheme_.weights.convection;
    if (stage.kind == FluxKind::advective) {
      return blend(model_.order() == 1 ? weights_[0] : "theta", f);
    }
    if (kind == ConvectionFlux::biased) return blend("theta", f);
    if (kind == ConvectionFlux::godunov) return "Godunov(u^-, u^+)";
    return fmt::format("({0}^- + {0}^+ - max|{0}'|*(u^+ - u^-))/2", f);
  }

  /// Data have a bar.
  [[nodiscard]] std::string end_flux(int i, Side side, const std::string& g) const {
    const EndRule& rule = scheme_.rules[i].ends[side];
    const Stage& stage = stages_.list[i];
    const char* inside = side == left_side ? "^+" : "^-";
    std::string flux = rule.data ? "bar(" + g + ')' : g + inside;
    if (rule.data && stage.kind != FluxKind::weighted && !model_.has_papers_ends) {
      flux = side == left_side ? "Godunov(bar(u), u^+)" : "Godunov(u^-, bar(u))";
    }
    if (rule.misfit) {
      const int slope = model_.graph.slope(model_.graph.expand(stage.argument),
                                           model_.graph.variable(Op::u, stage.depth));
      const std::optional<qd_real> scale = model_.graph.constant_value(slope);
      const std::string& v = names_.at(stages_.variables[rule.penalised]);
      const std::string term =
          fmt::format("{}({}{} - bar({}))/h{}", scale ? "" : fmt::format("bar({}')*", g), v, inside,
                      v, rule.power > 1 ? fmt::format("^{}", rule.power) : "");
      append_term(flux, rule.penalty * leading(scale.value_or(1.0)), term);
    }
    return fmt::format("hat({}) = {}", g, flux);
  }

  const Scheme& scheme_;
  const Model& model_;
  const Stages& stages_;
  const std::vector<std::string>& weights_;
  std::map<int, std::string> names_;
  int arguments_ = 0, fluxes_ = 0, others_ = 0;
};

}  // namespace

std::vector<WrittenStage> write_scheme(const Scheme& scheme,
                                       const std::vector<std::string>& weights) {
  return Writer(scheme, weights).write();
}

}  // namespace convstudy::solver
