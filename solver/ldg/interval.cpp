#include "solver/ldg/interval.hpp"

#include "solver/ldg/freezing.hpp"
#include "solver/shifted/shifted_solver.hpp"

namespace convstudy::solver {
namespace {

using Matrix = std::vector<double>;

/// The slopes of a numerical flux in u^- and u^+, from those of f there. Those of its dissipation
/// are left out, since they multiply a jump.
std::array<Matrix, 2> flux_slopes(const FluxChoice& choice, const std::vector<double>& weights,
                                  Matrix minus, Matrix plus, Characteristics& characteristics) {
  const std::size_t m = weights.size();
  if (choice.kind == ConvectionFlux::godunov) {
    if (minus[0] + plus[0] > 0) return {{{std::max(minus[0], 0.0)}, {0}}};
    return {{{0}, {std::min(plus[0], 0.0)}}};
  }
  const bool is_biased = choice.kind == ConvectionFlux::biased;
  const Matrix damping =
      is_biased ? Matrix(m * m) : dissipation(choice, minus, plus, characteristics);
  for (std::size_t entry = 0; entry < m * m; ++entry) {
    const double w = is_biased ? weights[entry / m] : 0.5;
    minus[entry] = w * minus[entry] + damping[entry] / 2;
    plus[entry] = (1 - w) * plus[entry] - damping[entry] / 2;
  }
  return {std::move(minus), std::move(plus)};
}

class IntervalJacobian final : public Jacobian {
 public:
  explicit IntervalJacobian(Linearisation cells) : cells_(std::move(cells)) {}

  [[nodiscard]] std::unique_ptr<ShiftedSolve> factor(const LaneComplex& shift) const override {
    return std::make_unique<ShiftedSolver>(cells_, shift);
  }
  [[nodiscard]] std::string_view name() const override { return "condensation"; }

 private:
  Linearisation cells_;
};

template <Real T>
class Builder {
 public:
  Builder(const Discretisation<T>& discretisation, Part part, const Field<T>& u, const T& t,
          bool exact)
      : model_(discretisation.model),
        scheme_(discretisation.scheme),
        space_(discretisation.space),
        part_(part),
        time_(t),
        operator_(discretisation, 1, part),
        block_of_(model_.stages.variables.size()) {
    operator_.set_times({&t, 1});
    operator_.compute_stages(u);
    result_.k = space_.k;
    result_.top_inverse_mass = space_.top_inverse_mass;
    result_.rates.resize(model_.size());
    for (int c = 0; c < model_.size(); ++c) block_of_[c] = blocks_++;
    result_.periodic = model_.periodic;
    result_.uniform = space_.mesh.uniform && (!exact || model_.has_constant_coefficients);
    for (const T& width : space_.mesh.widths) result_.widths.push_back(leading(width));
  }

  Linearisation build() && {
    channel_of_.assign(block_of_.size(), 0);
    for (int i = 0; i < std::ssize(scheme_.rules); ++i) {
      const Stage& stage = model_.stages.list[i];
      if (operator_.has_stage(i) && stage.kind == FluxKind::weighted) add_channel(i);
      if (operator_.has_stage(i) && stage.starts_a_flux_vector()) add_convection(i);
    }
    for (int c = 0; c < model_.size(); ++c) {
      // Convection needs the traces of every unknown, and a solve needs some channel.
      if (!operator_.has_stage(c) && (!result_.speeds.empty() || result_.channels.empty())) {
        result_.channels.push_back({.argument = {{c, 1}}, .unknown = c});
      }
      std::vector<Term> terms = model_.stages.rates[c].part(part_).linear;
      std::erase_if(terms,
                    [&](const Term& term) { return model_.stages.variables[term.variable] < 0; });
      add_couplings(terms, std::nullopt, result_.rates[c]);
      if (part_ != Part::transport) add_couplings({}, scheme_.stiff_rests[c], result_.rates[c]);
    }
    return std::move(result_);
  }

 private:
  template <class Values>
  Table<T> sample(const SplitTape& tape, const std::vector<T>& x, Values variable) const {
    Pointwise<T> function(tape, x, 1);
    function.set_times({&time_, 1});
    return std::move(function(variable));
  }

  /// Pi (slope v), as a matrix on the modes of v in each cell.
  std::vector<double> multiplication(const T* slope) {
    Cubature<T>& quadrature = operator_.cubature();
    const int modes = space_.k + 1;
    std::vector<double> blocks(static_cast<std::size_t>(space_.cells()) * modes * modes);
    std::vector<T> values(quadrature.size());
    for (int l = 0; l < modes; ++l) {
      Field<T> v = space_.zero_field();
      std::fill(v.row(l), v.row(l + 1), T(1));
      quadrature.evaluate(v.row(0), values.data());
      for (std::size_t i = 0; i < values.size(); ++i) {
        values[i] = leading(values[i]) * leading(slope[i]);
      }
      quadrature.project(values.data(), v.row(0));
      for (std::size_t row = 0; row < blocks.size() / modes; ++row) {
        blocks[row * modes + l] =
            leading(v(static_cast<int>(row % modes), static_cast<int>(row / modes)));
      }
    }
    return blocks;
  }

  void add_couplings(const std::vector<Term>& linear, const std::optional<Function>& rest,
                     std::vector<Coupling>& couplings) {
    for (const Term& term : linear) {
      couplings.push_back({block_of_[term.variable], leading(term.coefficient)});
    }
    if (!rest) return;
    const Table<T> slopes =
        sample(rest->slopes, operator_.cubature().coordinates(0),
               [&](int variable) { return operator_.values_at_points(variable); });
    const Table<double> rounded = convert<double>(slopes);
    for (int i = 0; i < slopes.rows(); ++i) {
      Coupling& coupling = couplings.emplace_back(Coupling{block_of_[rest->value.variables[i]]});
      if (result_.uniform) {
        coupling.constant = middle_of_range({rounded.row(i), rounded.row(i + 1)});
      } else {
        coupling.by_cell = multiplication(slopes.row(i));
      }
    }
  }

  EndCondition end_condition(const EndRule& rule, Side side) {
    EndCondition condition{rule.data.has_value()};
    const auto add = [&](const std::optional<Function>& function, double factor) {
      if (!function) return;
      const Mesh<T>& mesh = space_.mesh;
      const Table<T> slopes =
          sample(function->slopes, {side == left_side ? mesh.nodes.front() : mesh.nodes.back()},
                 [&](int variable) { return operator_.end_trace(variable, 0, side); });
      for (int i = 0; i < slopes.rows(); ++i) {
        condition.on_traces.emplace_back(channel_of_[function->value.variables[i]],
                                         factor * leading(slopes(i, 0)));
      }
    };
    add(rule.data, 1);
    add(rule.misfit, leading(penalty_at(rule, side, space_.mesh)));
    return condition;
  }

  void add_channel(int stage) {
    const Stage& definition = model_.stages.list[stage];
    const StageRule& rule = scheme_.rules[stage];
    Channel channel{{}, leading(rule.weight)};
    add_couplings(definition.parts.linear, rule.rest, channel.argument);
    // A central flux favours no side, so it takes one with which a single cell is well-posed.
    const int depth = definition.depth, opposite = model_.order() - 1 - depth;
    const bool upwind =
        depth != opposite ? depth < opposite : model_.top_sign * (depth % 2 == 0 ? 1 : -1) > 0;
    channel.from_left = channel.weight == 0.5 ? upwind : channel.weight > 0.5;
    block_of_[model_.stages.result_of(stage)] = channel.block = blocks_++;
    if (stage < model_.size()) channel.unknown = stage;
    channel_of_[stage] = result_.width();
    for (const Side side : {left_side, right_side}) {
      channel.ends[side] = end_condition(rule.ends[side], side);
    }
    result_.channels.push_back(std::move(channel));
  }

  /// The Jacobian of f at each node, on one side of it; or one for all, if the cells are alike.
  [[nodiscard]] std::vector<Matrix> slopes_of_f(
      int stage, AlignedVector<T> LdgOperator<T>::Traces::*trace) const {
    const Table<double> slopes =
        convert<double>(sample(scheme_.rules[stage].speed, space_.mesh.nodes,
                               [&](int c) { return (operator_.traces_of(c).*trace).data(); }));
    std::vector<Matrix> all(result_.uniform ? 1 : slopes.columns(),
                            Matrix(model_.size() * model_.size()));
    for (int entry = 0; entry < std::ssize(all[0]); ++entry) {
      const double middle = middle_of_range({slopes.row(entry), slopes.row(entry + 1)});
      for (int j = 0; j < std::ssize(all); ++j) {
        all[j][entry] = result_.uniform ? middle : slopes(entry, j);
      }
    }
    return all;
  }

  [[nodiscard]] std::array<Matrix, 2> slopes_at_end(int stage, Side side, const Matrix& minus,
                                                    const Matrix& plus,
                                                    Characteristics& characteristics) const {
    const int m = model_.size();
    const bool takes_outer = scheme_.weights.takes_outer_value;
    const FluxChoice choice{takes_outer ? ConvectionFlux::biased
                            : m == 1    ? ConvectionFlux::godunov
                                        : ConvectionFlux::upwind};
    std::array slopes = flux_slopes(choice, std::vector(m, side == left_side ? 1.0 : 0.0), minus,
                                    plus, characteristics);
    // An outer value is data, or else the trace itself.
    for (int entry = 0; entry < m * m; ++entry) {
      const double outer = std::exchange(slopes[side][entry], 0);
      if (!scheme_.rules[stage + entry % m].ends[side].data) slopes[1 - side][entry] += outer;
    }
    return slopes;
  }

  void add_convection(int stage) {
    const int m = model_.size(), nodes = space_.cells() + 1;
    result_.speeds.resize(m);
    std::vector<double> weights;
    for (int c = 0; c < m; ++c) {
      add_couplings(model_.stages.list[stage + c].parts.linear, scheme_.rules[stage + c].rest,
                    result_.speeds[c]);
      weights.push_back(leading(scheme_.rules[stage + c].weight));
    }
    const std::vector<Matrix> minus = slopes_of_f(stage, &LdgOperator<T>::Traces::minus),
                              plus = result_.uniform
                                         ? minus
                                         : slopes_of_f(stage, &LdgOperator<T>::Traces::plus);
    Characteristics characteristics(m);
    FluxChoice choice = scheme_.weights.flux_of(model_.stages.list[stage]);
    if (choice.kind == ConvectionFlux::global_lax_friedrichs) {
      for (const Matrix& at_node : minus) {
        choice.speed = std::max(choice.speed.value_or(0), characteristics.fastest(at_node));
      }
    }
    if (result_.on_traces.size() == 0) result_.on_traces = {nodes, 2 * m * m};
    std::array<Matrix, 2> slopes;
    for (int j = 0; j < nodes; ++j) {
      const int own = result_.uniform ? 0 : j;
      if (!model_.periodic && j % space_.cells() == 0) {
        slopes = slopes_at_end(stage, j == 0 ? left_side : right_side, minus[own], plus[own],
                               characteristics);
      } else if (j < 2 || !result_.uniform) {
        slopes = flux_slopes(choice, weights, minus[own], plus[own], characteristics);
      }
      for (int i = 0; i < 2 * m * m; ++i) result_.on_traces(j, i) += slopes[i % 2][i / 2];
    }
  }

  const Model& model_;
  const Scheme& scheme_;
  const Space<T>& space_;
  Part part_;
  T time_;
  LdgOperator<T> operator_;
  std::vector<int> block_of_;    ///< For each variable.
  std::vector<int> channel_of_;  ///< For each stage.
  int blocks_ = 0;
  Linearisation result_;
};

}  // namespace

template <Real T>
std::unique_ptr<Jacobian> interval_jacobian(const Discretisation<T>& discretisation, Part part,
                                            const Field<T>& u, const T& t, bool exact) {
  return std::make_unique<IntervalJacobian>(Builder<T>(discretisation, part, u, t, exact).build());
}

#define INSTANTIATE(T)                                                                 \
  template std::unique_ptr<Jacobian> interval_jacobian(const Discretisation<T>&, Part, \
                                                       const Field<T>&, const T&, bool);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
