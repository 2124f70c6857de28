#include "solver/ldg/jacobian.hpp"

namespace convstudy::solver {
namespace {

double middle_of_range(const double* values, int count) {
  const auto [low, high] = std::minmax_element(values, values + count);
  return (*low + *high) / 2;
}

/// The slopes of an upwind flux in u^- and u^+, from the speeds there.
std::array<double, 2> upwind_slopes(double minus, double plus) {
  if (minus + plus > 0) return {std::max(minus, 0.0), 0};
  return {0, std::min(plus, 0.0)};
}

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
    result_.periodic = model_.periodic;
    result_.uniform = space_.mesh.uniform && (!exact || model_.has_constant_coefficients);
    for (const T& width : space_.mesh.widths) result_.widths.push_back(leading(width));
  }

  Linearisation build() && {
    if (!operator_.has_stage(0)) result_.channels.push_back({{{0, 1}}});
    channel_of_.assign(block_of_.size(), 0);
    for (int i = 0; i < std::ssize(scheme_.rules); ++i) {
      if (!operator_.has_stage(i)) continue;
      if (model_.stages.list[i].kind == FluxKind::weighted) {
        add_channel(i);
      } else {
        add_convection(i);
      }
    }
    std::vector<Term> terms = model_.stages.rate(part_).linear;
    std::erase_if(terms,
                  [&](const Term& term) { return model_.stages.variables[term.variable] < 0; });
    add_couplings(terms, std::nullopt, result_.rate);
    if (part_ != Part::transport) add_couplings({}, scheme_.stiff_rest, result_.rate);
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
        coupling.constant = middle_of_range(rounded.row(i), rounded.columns());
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
                 [&](int variable) { return operator_.end_trace(variable, side); });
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
    block_of_[stage + 1] = channel.block = ++blocks_;
    channel_of_[stage] = result_.width();
    for (const Side side : {left_side, right_side}) {
      channel.ends[side] = end_condition(rule.ends[side], side);
    }
    result_.channels.push_back(std::move(channel));
  }

  [[nodiscard]] std::array<double, 2> flux_slopes(int stage, int node, double minus,
                                                  double plus) const {
    const StageRule& rule = scheme_.rules[stage];
    if (!model_.periodic && node % space_.cells() == 0) {
      const Side side = node == 0 ? left_side : right_side;
      std::array<double, 2> slopes{minus, plus};
      if (rule.ends[side].data) {
        slopes = model_.has_papers_ends ? std::array{0.0, 0.0} : upwind_slopes(minus, plus);
      }
      slopes[side] = 0;  // the outer value is no unknown
      return slopes;
    }
    const bool biased = model_.stages.list[stage].kind == FluxKind::advective ||
                        scheme_.weights.convection == ConvectionFlux::biased;
    const double w = leading(rule.weight);
    if (biased) return {w * minus, (1 - w) * plus};
    if (scheme_.weights.convection == ConvectionFlux::godunov) return upwind_slopes(minus, plus);
    const double speed = std::max(std::abs(minus), std::abs(plus));
    return {(minus + speed) / 2, (plus - speed) / 2};
  }

  void add_convection(int stage) {
    const StageRule& rule = scheme_.rules[stage];
    add_couplings(model_.stages.list[stage].parts.linear, rule.rest, result_.speed);
    const auto speeds_at = [&](const AlignedVector<T>& u) {
      Table<double> speeds = convert<double>(
          sample(rule.speed, space_.mesh.nodes, [&](int /*variable*/) { return u.data(); }));
      return std::vector(speeds.row(0), speeds.row(1));
    };
    std::vector<double> minus = speeds_at(operator_.traces_of_u().minus),
                        plus = speeds_at(operator_.traces_of_u().plus);
    const int nodes = space_.cells() + 1;
    if (result_.uniform) plus = minus = std::vector(nodes, middle_of_range(minus.data(), nodes));
    result_.on_minus.resize(nodes);
    result_.on_plus.resize(nodes);
    for (int j = 0; j < nodes; ++j) {
      const auto [on_minus, on_plus] = flux_slopes(stage, j, minus[j], plus[j]);
      result_.on_minus[j] += on_minus;
      result_.on_plus[j] += on_plus;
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
Linearisation jacobian(const Discretisation<T>& discretisation, Part part, const Field<T>& u,
                       const T& t, bool exact) {
  return Builder<T>(discretisation, part, u, t, exact).build();
}

#define INSTANTIATE(T) \
  template Linearisation jacobian(const Discretisation<T>&, Part, const Field<T>&, const T&, bool);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
