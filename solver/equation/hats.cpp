#include "solver/equation/hats.hpp"

#include "solver/equation/flux.hpp"

namespace convstudy::solver {
namespace {

/// Arnold, Brezzi, Cockburn and Marini (2002) give the fluxes of the interior penalty methods. The
/// direct DG method is that of Liu and Yan (2010), and the ultra-weak one of Cheng and Shu (2008).
struct PresetHats : Preset {
  std::string_view of_u;         ///< Empty for the weights of LDG.
  std::string_view where_given;  ///< Empty for the data.
  std::string_view penalised;    ///< Is added to mean(a*u_x), times mean(a).
};

constexpr PresetHats preset_hats[] = {
    {{"sipg", "symmetric interior penalty"}, "mean({u})", "", "{sigma}*jump({u})"},
    {{"iipg", "incomplete interior penalty", true},
     "mean({u}) - n*jump({u})/2",
     "{inner}",
     "{sigma}*jump({u})"},
    {{"nipg", "non-symmetric interior penalty", true},
     "mean({u}) - n*jump({u})",
     "2*{inner} - {outer}",
     "{sigma}*jump({u})"},
    {{"ddg", "direct DG"}, "mean({u})", "", "{sigma}*jump({u}) + h*jump({u_xx})/(2*k*(k+1))"},
    {{"ultraweak", "ultra-weak DG"}, "", "", ""},
};
constexpr const char* default_penalty = "2*(k+1)^2/h";

/// Decimals are read to quad-double, so a sum of them that should vanish is below this share.
constexpr double rounding_of_decimals = 1e-40;

std::string bracketed(const std::string& text) {
  return text.find_first_of("+-*/^") == std::string::npos ? text : '(' + text + ')';
}

class HatReader {
 public:
  HatReader(const Model& model, const Run& run, Hats& hats)
      : model_(model),
        stages_(model.stages),
        run_(run),
        hats_(hats),
        graph_(hats.graph),
        reader_(model, run, graph_) {}

  void read() && {
    if (const Preset* preset = preset_of(run_.method)) {
      within(fmt::format("the scheme {}{}", preset->name,
                         run_.k > max_degree ? "" : fmt::format(" for k = {}", run_.k)),
             [&] { apply(find_named(preset_hats, "scheme", preset->name)); });
    }
    for (const auto& entry : run_.method.hats) add_key(entry.first, entry.second);
    for (int i = 0; i < std::ssize(stages_.list); ++i) {
      Hat& hat = hats_.by_stage[i];
      if (auto typed = matched(i, {})) hat = {std::move(typed)};
      for (const Side side : {left_side, right_side}) {
        if (auto typed = matched(i, side)) hat.ends[side] = std::move(typed);
      }
    }
    if (!run_.method.convection_formulas.empty()) {
      within("`convection_flux`", [&] { read_convection(); });
    }
    for (int i = 0; i < std::ssize(stages_.list); ++i) inspect(i);
    require_use_of_keys();
    hats_.names.insert(reader_.names().begin(), reader_.names().end());
  }

 private:
  struct Key {
    std::string typed, formula;
    std::optional<int> expression{};
    std::optional<std::pair<int, Side>> end{};
    std::vector<int> stages{};  ///< Those that it has matched.
  };

  TypedFlux typed(const std::string& text, int argument) {
    const int node = reader_.formula(text, Scope::at_an_edge, {{"f", argument}});
    const std::string named = with_named_brackets(text);
    return {node, named.find('\\') == std::string::npos ? named : reader_.print(node)};
  }

  void add_term(TypedFlux& sum, const qd_real& factor, const TypedFlux& term) {
    sum.node = graph_.add(sum.node, graph_.scale(factor, term.node));
    append_term(sum.text, leading(factor), factor == 1.0 ? term.text : '(' + term.text + ')');
  }

  /// A line of a preset, for the function u along a stage's axis.
  TypedFlux filled_in(std::string_view line, int u, int axis, Side end = left_side) {
    const std::string& own = run_.method.penalty;
    const std::string penalty = own.empty() ? default_penalty : with_named_brackets(own);
    const int sigma = within(
        "`penalty`", [&] { return reader_.formula(penalty, Scope::at_an_edge, {}, !own.empty()); });
    const int u_xx = graph_.partial(u, along(axis, 2));
    const auto text = [&](const std::string& name, const std::string& second,
                          const std::string& factor) {
      const auto from = [&](Side side) {
        return bracketed(name) + (side == left_side ? "^-" : "^+");
      };
      return fmt::format(fmt::runtime(line), fmt::arg("u", name), fmt::arg("u_xx", second),
                         fmt::arg("sigma", factor), fmt::arg("inner", from(opposite_of(end))),
                         fmt::arg("outer", from(end)));
    };
    return {reader_.formula(text("v", "w", "s"), Scope::at_an_edge,
                            {{"v", u}, {"w", u_xx}, {"s", sigma}}, false),
            text(reader_.print(u), reader_.print(u_xx),
                 terms_of(graph_, sigma).size() > 1 ? '(' + penalty + ')' : penalty)};
  }

  void apply(const PresetHats& preset) {
    const bool is_ultraweak = preset.of_u.empty();
    if (is_ultraweak ? model_.order() % 2 == 0 : model_.order() != 2) {
      refuse(
          "it is for equations of {} order, and this one has order {}; use ldg, or type the fluxes "
          "as `hats`",
          is_ultraweak ? "odd" : "second", model_.order());
    }
    Run plain = run_;
    plain.method = {.weights = run_.method.weights,
                    .weights_by_equation = run_.method.weights_by_equation};
    const Weights weights = choose_weights(model_, plain);
    const std::vector<std::string> written = written_weights(model_, plain.method, run_.lambda);
    for (int i = 0; i < std::ssize(stages_.list); ++i) {
      const Stage& stage = stages_.list[i];
      if (stage.kind != FluxKind::weighted || stage.is_kept_apart) continue;
      const int g = reader_.within_cells(reader_.argument(i));
      Hat& hat = hats_.by_stage[i];
      if (is_ultraweak) {
        const TypedFlux minus = filled_in("{outer}", g, stage.axis),
                        plus = filled_in("{inner}", g, stage.axis);
        const qd_real w = weights.of(stage);
        hat.interior = {
            graph_.add(graph_.scale(w, minus.node), graph_.scale(1.0 - w, plus.node)),
            weighted_text(w == 0.0   ? "0"
                          : w == 1.0 ? "1"
                                     : written[model_.variable(stage.unknown, stage.depth)],
                          minus.text, plus.text)};
        hats_.names.insert({"theta", "lambda"});
      } else if (stage.depth == 0) {
        hat.interior = filled_in(preset.of_u, g, stage.axis);
        for (const Side side : {left_side, right_side}) {
          if (preset.where_given.empty() ||
              !model_.domain[stage.axis].given[side].contains(stage.unknown)) {
            continue;
          }
          hat.ends[side] = filled_in(preset.where_given, g, stage.axis, side);
        }
      } else {
        hat.interior = penalised(preset, g, stage.axis);
      }
    }
  }

  TypedFlux penalised(const PresetHats& preset, int g, int axis) {
    TypedFlux sum = filled_in("mean({u})", g, axis);
    for (int c = 0; c < model_.num_unknowns(); ++c) {
      const int a = graph_.slope(g, graph_.unknown(c, 1 - axis, axis));
      if (a == Graph::zero) continue;
      TypedFlux term = filled_in(preset.penalised, graph_.unknown(c), axis);
      if (!graph_.constant_value(a)) {
        const TypedFlux mean = filled_in("mean({u})", a, axis);
        term = {graph_.multiply(mean.node, term.node), mean.text + "*(" + term.text + ')'};
      }
      add_term(sum, graph_.constant_value(a).value_or(1.0), term);
    }
    return sum;
  }

  void add_key(const std::string& name, const std::string& formula) {
    Key key{name, formula};
    std::string expression = name;
    for (int end = 0; end < 4; ++end) {
      const std::string prefix = side_names[end / 2][end % 2] + std::string(".");
      if (!name.starts_with(prefix)) continue;
      if (end / 2 >= model_.axes() || model_.domain[end / 2].periodic) {
        refuse("the hat {} is for an end that this domain lacks; remove it, or change `boundary`",
               quote(name));
      }
      key.end = {end / 2, static_cast<Side>(end % 2)};
      expression.erase(0, prefix.size());
    }
    key.expression = within(
        "in the name of a hat", [&] { return reader_.expression(expression); }, ", ");
    for (const Key& other : keys_) {
      if (other.end == key.end && key.expression && other.expression &&
          reader_.ratio(*key.expression, *other.expression)) {
        refuse("the hats {} and {} are for the same flux; keep one", quote(other.typed),
               quote(name));
      }
    }
    keys_.push_back(std::move(key));
  }

  /// Adds the hat of a multiple of an expression, if there is one.
  bool add_hat(TypedFlux& sum, int expression, int stage, std::optional<Side> side) {
    for (Key& key : keys_) {
      const bool is_in_place =
          side ? key.end == std::pair(stages_.list[stage].axis, *side) : !key.end;
      const auto factor =
          is_in_place && key.expression ? reader_.ratio(expression, *key.expression) : std::nullopt;
      if (!factor) continue;
      key.stages.push_back(stage);
      add_term(sum, *factor,
               within(
                   "in the hat of " + key.typed,
                   [&] { return typed(key.formula, *key.expression); }, ", "));
      return true;
    }
    return false;
  }

  /// The user's hat for a stage. The flux f of convection may also have one for each of its terms.
  std::optional<TypedFlux> matched(int stage, std::optional<Side> side) {
    TypedFlux sum;
    const int g = reader_.argument(stage);
    if (add_hat(sum, g, stage, side)) return sum;
    if (stages_.list[stage].kind == FluxKind::weighted) return std::nullopt;
    int rest = Graph::zero;
    for (const auto& [term, factor] : terms_of(graph_, g)) {
      if (!add_hat(sum, graph_.scale(factor, term), stage, side)) {
        rest = graph_.add(rest, graph_.scale(factor, term));
      }
    }
    if (sum.text.empty()) return std::nullopt;
    if (rest != Graph::zero && run_.method.convection_formulas.empty()) {
      refuse(
          "the flux {} has a hat for some terms, but none for {}; add that, or type "
          "`convection_flux`",
          reader_.print(g), reader_.print(rest));
    }
    return sum;
  }

  void read_convection() {
    const std::map<std::string, std::string>& formulas = run_.method.convection_formulas;
    for (const auto& entry : formulas) {
      if (entry.first != "*") find_named(model_.unknowns, "unknown", entry.first);
    }
    bool is_used = false;
    for (int i = 0; i < std::ssize(stages_.list); ++i) {
      const Stage& stage = stages_.list[i];
      if (stage.kind == FluxKind::weighted) continue;
      const std::string& name = model_.unknowns[stage.unknown].name;
      const auto found = formulas.find(formulas.contains(name) ? name : "*");
      const int f = reader_.argument(i);
      if (found == formulas.end() && f != Graph::zero) {
        refuse("{} has no formula; give one for each unknown", name);
      }
      // An unknown that is not convected needs none.
      const TypedFlux flux =
          found == formulas.end() ? TypedFlux{Graph::zero, "0"} : typed(found->second, f);
      hats_.by_stage[i] = {.interior = flux, .takes_data = false};
      is_used = true;
      // At first order, the flux of a constant times u is the scheme's only one, and so that of u.
      const std::optional<qd_real> wind = reader_.ratio(f, graph_.unknown(0));
      if (wind && model_.order() == 1 && model_.num_unknowns() == 1) {
        add_term(hats_.by_stage[stages_.stage_after(0, stage.axis)].interior.emplace(), 1.0 / *wind,
                 flux);
      }
    }
    if (!is_used) {
      refuse(
          "the equation has no convective term, such as (u^2/2)_x or u_x; remove the formula, or "
          "type `hats`");
    }
  }

  void mark_what_is_read(const Hat& hat, std::vector<bool>& read) const {
    for (const auto& flux : {hat.interior, hat.ends[0], hat.ends[1]}) {
      for (const int node : graph_.nodes_with(Op::u, {flux ? flux->node : Graph::zero})) {
        mark_variables(model_, polynomial_in(graph_[node]), read);
      }
    }
  }

  /// Checks what a stage's formulas read, and finds their weighted mean.
  void inspect(int stage) {
    Hat& hat = hats_.by_stage[stage];
    std::vector<bool> read(stages_.variables.size());
    mark_what_is_read(hat, read);
    const auto late = std::find(read.begin() + stages_.result_of(stage), read.end(), true);
    if (late != read.end()) {
      refuse(
          "the hat of {} reads {}, which is made from that hat or after it. Such fluxes, like "
          "C22's and HDG's, need a solve, and are not built; use a derivative within the cell, "
          "such as u_x",
          reader_.print(reader_.argument(stage)),
          reader_.print(graph_.unknown(static_cast<int>(late - read.begin()))));
    }
    for (const auto& flux : {hat.interior, hat.ends[0], hat.ends[1]}) {
      hats_.are_constant &= !flux || !has_varying_slopes(graph_, flux->node);
    }
    hats_.are_weighted_means &= !hat.ends[0] && !hat.ends[1];
    if (!hat.interior) return;
    const bool is_weighted = stages_.list[stage].kind == FluxKind::weighted;
    const int own =
        is_weighted ? graph_.unknown(argument_of(stages_, stage).variable) : graph_.unknown(0);
    const qd_real whole =
        is_weighted ? 1.0 : reader_.ratio(reader_.argument(stage), own).value_or(0.0);
    NodeFactors terms = terms_of(graph_, hat.interior->node);
    const qd_real minus = std::exchange(terms[graph_.form(Form::minus, own)], 0.0),
                  plus = std::exchange(terms[graph_.form(Form::plus, own)], 0.0);
    const bool holds_a_mean =
        magnitude(minus + plus - whole) < rounding_of_decimals * magnitude(whole);
    for (const auto& [term, factor] : terms) {
      hat.remainder = graph_.add(hat.remainder, graph_.scale(factor, term));
    }
    // Decimals that add up to 1/2 are the central flux, which has no projection.
    if (holds_a_mean && is_weighted) {
      hat.weight = magnitude(minus - 0.5) < rounding_of_decimals ? 0.5 : minus;
    }
    hats_.are_weighted_means &=
        holds_a_mean && hat.remainder == Graph::zero &&
        (is_weighted || model_.order() == 1 || !model_.first_order.is_merged);
  }

  /// A hat that changes nothing is a mistake.
  void require_use_of_keys() {
    std::vector<bool> needed(stages_.variables.size());
    for (const Rate& rate : stages_.rates) {
      mark_variables(model_.graph, stages_, rate.part(Part::all), needed);
    }
    std::vector<std::string> differentiated;
    for (int i = static_cast<int>(stages_.list.size()); i-- > 0;) {
      if (!needed[stages_.result_of(i)]) continue;
      mark_what_is_read(hats_.by_stage[i], needed);
      mark_variables(model_.graph, stages_, stages_.list[i].parts, needed);
      if (stages_.list[i].argument != Graph::zero && !keys_.empty()) {
        add_once(differentiated, reader_.print(reader_.within_cells(reader_.argument(i))));
      }
    }
    std::ranges::reverse(differentiated);
    for (const Key& key : keys_) {
      if (std::ranges::any_of(key.stages, [&](int i) { return needed[stages_.result_of(i)]; })) {
        continue;
      }
      refuse("the hat {} belongs to nothing that the equation differentiates{}; name one of: {}",
             quote(key.typed), key.end ? " across that end" : "", joined(differentiated));
    }
  }

  const Model& model_;
  const Stages& stages_;
  const Run& run_;
  Hats& hats_;
  Calculus& graph_;
  FormulaReader reader_;
  std::vector<Key> keys_;
};

/// The largest magnitude of a function of the unknowns, near their initial values. It is NaN only
/// if the function is nowhere finite.
double size_near_the_start(const Model& model, int function) {
  Calculus& graph = model.graph;
  // The start may be constant, so every derivative of it is disturbed. Any such numbers would do.
  constexpr double disturbance = 1.0 / 64, any_number = 0.37;
  Expressions values = model.start();
  int phase = graph.add(graph.variable(Op::x), graph.scale(any_number, graph.variable(Op::y)));
  for (int& value : values) {
    phase = graph.add(phase, Graph::one);
    value = graph.add(value, graph.scale(disturbance, graph.add(graph.constant(2.0),
                                                                graph.apply(Op::sin, phase))));
  }
  Expressions samples;
  for (const double normal : {1, -1}) {
    samples.push_back(model.substitute_solution(
        graph.substitute(function,
                         [&](int node) -> std::optional<int> {
                           const Op op = graph[node].op;
                           if (op != Op::width && op != Op::normal && op != Op::t) {
                             return std::nullopt;
                           }
                           return graph.constant(op == Op::normal ? normal : any_number);
                         }),
        values));
  }
  // At these places no coefficient is likely to jump.
  std::array<std::vector<qd_real>, 2> places;
  for (int axis = 0; axis < model.axes(); ++axis) {
    for (const double share : {0.0931, 0.3719, 0.6143, 0.8527}) {
      places[axis].emplace_back(model.domain[axis].place(share));
    }
  }
  double size = NAN;
  for (const qd_real& value :
       evaluate_at<qd_real>(make_tape(graph, samples), grid_of(places[0], places[1]), 0.0)) {
    if (std::isfinite(leading(value))) size = std::fmax(size, magnitude(value));
  }
  return size;
}

void require_consistent(const Model& model, const Hats& hats, const TypedFlux& flux, int stage) {
  Calculus& graph = model.graph;
  const int g = graph.expand(model.stages.list[stage].argument);
  int leftover = graph.subtract(
      graph.copy_of(hats.graph, flux.node,
                    [&](int index) -> std::optional<int> {
                      if (hats.graph[index].op != Op::form) return std::nullopt;
                      const Node& inner = hats.graph[hats.graph[index].a];
                      return inner.op == Op::width ? graph.variable(Op::width)
                                                   : approximated_by(model, polynomial_in(inner));
                    }),
      g);
  if (hats.are_constant && is_identically_zero(graph, leftover)) return;
  const double size = size_near_the_start(model, leftover);
  if (size <= rounding_of_decimals * size_near_the_start(model, g)) return;
  leftover = graph.substitute(leftover, [&](int node) {
    return is_identically_zero(graph, node) ? std::optional(Graph::zero) : std::nullopt;
  });
  if (std::isnan(size)) {
    refuse(
        "the flux {} has no value on a smooth function; for a quotient of jumps, use divided(F, u) "
        "or logmean(g)",
        quote(flux.text));
  }
  refuse(
      "the flux {} is inconsistent: on a smooth function it should be {}, but {} is left over; "
      "correct it{}",
      quote(flux.text), model.print(g), model.print(leftover),
      model.axes() > 1 && model.stages.list[stage].kind != FluxKind::weighted
          ? ". Along each axis, f names that axis's own function"
          : "");
}

}  // namespace

const std::vector<Preset>& presets() {
  static const std::vector<Preset> all(std::begin(preset_hats), std::end(preset_hats));
  return all;
}

const Preset* preset_of(const Method& method) {
  return method.scheme.empty() || lower_case(method.scheme) == "ldg"
             ? nullptr
             : &find_named(presets(), "scheme", method.scheme);
}

bool has_typed_fluxes(const Method& method) {
  return !method.hats.empty() || !method.convection_formulas.empty() ||
         preset_of(method) != nullptr;
}

Hats::Hats(const Model& model, const Run& run) : by_stage(model.stages.list.size()) {
  HatReader(model, run, *this).read();
}

bool has_varying_slopes(const Calculus& graph, int formula) {
  constexpr unsigned of_place = uses_space | uses_t;
  return std::ranges::any_of(graph.nodes_of({formula}), [&](int index) {
    const Node& node = graph[index];
    if (!graph.uses(index, uses_traces) || node.op < Op::multiply) return false;
    return node.op > Op::multiply || graph.uses(index, of_place) ||
           (graph.uses(node.a, uses_traces) && graph.uses(node.b, uses_traces));
  });
}

void require_consistent(const Model& model, const Hats& hats) {
  for (int i = 0; i < std::ssize(hats.by_stage); ++i) {
    const Hat& hat = hats.by_stage[i];
    for (const auto& flux :
         {hat.is_weighted_mean() ? std::nullopt : hat.interior, hat.ends[0], hat.ends[1]}) {
      if (flux) require_consistent(model, hats, *flux, i);
    }
  }
}

}  // namespace convstudy::solver
