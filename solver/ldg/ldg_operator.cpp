#include "solver/ldg/ldg_operator.hpp"

namespace convstudy::solver {
namespace {

std::vector<bool> measured_variables(const Model& model) {
  std::vector<bool> needed(model.stages.variables.size());
  std::fill_n(needed.begin(), model.variable(0, model.axes() > 1 ? 1 : model.order() + 1), true);
  return needed;
}

}  // namespace

template <Real T>
LdgOperator<T>::LdgOperator(const Discretisation<T>& discretisation, int copies,
                            std::vector<bool> needed)
    : on_(discretisation),
      size_(on_.model.size()),
      copies_(copies),
      field_size_((on_.space.k + 1) * on_.space.cells() * on_.space.inner * copies),
      needed_(std::move(needed)),
      stages_(needed_.size() - size_),
      unknown_traces_(on_.model.axes() * size_),
      at_points_(needed_.size()) {
  for (int axis = 0; axis < on_.model.axes(); ++axis) {
    const FaceLayout layout = on_.layout_of_traces(axis, copies);
    derivatives_.emplace_back(on_.along(axis).mesh, layout.width, layout.lines,
                              on_.space.top_inverse_mass);
    if (!on_.model.periodic) sides_.push_back(on_.cubature_of_side(axis, copies));
  }
  for (int i = 0; i < std::ssize(stages_); ++i) {
    if (has_stage(i)) prepare_stage(i);
  }
}

template <Real T>
LdgOperator<T>::LdgOperator(const Discretisation<T>& discretisation)
    : LdgOperator(discretisation, 1, measured_variables(discretisation.model)) {}

template <Real T>
LdgOperator<T>::LdgOperator(const Discretisation<T>& discretisation, int copies, Part part)
    : LdgOperator(discretisation, copies, discretisation.scheme.needed_for(part)) {
  const std::optional<Function> none;
  rates_.resize(size_);
  for (int c = 0; c < size_; ++c) {
    prepare(rates_[c], on_.model.stages.rates[c].part(part).linear,
            part == Part::transport ? none : on_.scheme.stiff_rests[c]);
  }
}

template <Real T>
void LdgOperator<T>::prepare(Sum& sum, const std::vector<Term>& linear,
                             const std::optional<Function>& rest) {
  for (const Term& term : linear) {
    sum.linear.emplace_back(term.variable, convert<T>(term.coefficient));
  }
  if (!rest) return;
  if (!cubature_) cubature_.emplace(on_.cubature_of_rests(copies_));
  sum.rest.emplace(rest->value, cubature_->points(), copies_);
}

template <Real T>
void LdgOperator<T>::prepare_stage(int stage) {
  const Stage& definition = on_.model.stages.list[stage];
  const StageRule& rule = on_.scheme.rules[stage];
  Work& work = stages_[stage];
  prepare(work.argument, definition.parts.linear, rule.rest);
  work.weight = convert<T>(rule.weight);
  work.result = on_.space.zero_field(copies_);
  if (definition.starts_a_flux_vector()) work.convection.emplace(on_, stage, copies_);
  if (on_.model.periodic || definition.kind != FluxKind::weighted) return;
  const int axis = definition.axis;
  for (const Side side : {left_side, right_side}) {
    const EndRule& end = rule.ends[side];
    const Points<T> points = on_.points_on_side(axis, side, sides_[axis].coordinates(0));
    if (end.data) work.ends[side].data.emplace(end.data->value, points, copies_);
    if (end.misfit) work.ends[side].misfit.emplace(end.misfit->value, points, copies_);
    work.ends[side].penalty = penalty_at(end, side, on_.along(axis).mesh);
    work.ends[side].trace.resize(sides_[axis].size());
  }
}

template <Real T>
void LdgOperator<T>::set_times(std::span<const T> times) {
  const auto update = [&](auto& function) {
    if (function) function->set_times(times);
  };
  for (Sum& rate : rates_) update(rate.rest);
  for (Work& stage : stages_) {
    update(stage.argument.rest);
    update(stage.convection);
    for (End& end : stage.ends) {
      update(end.data);
      update(end.misfit);
    }
  }
}

template <Real T>
void LdgOperator<T>::compute_stages(const Field<T>& state) {
  state_ = &state;
  if (size_ > 1) on_.split(state, unknowns_);
  is_at_points_.assign(needed_.size(), false);
  for (int i = 0; i < std::ssize(unknown_traces_); ++i) {
    derivatives_[i / size_].take_traces(variable(i % size_), unknown_traces_[i]);
  }
  for (int i = 0; i < std::ssize(stages_); ++i) {
    if (!has_stage(i)) continue;
    const Stage& definition = on_.model.stages.list[i];
    Work& stage = stages_[i];
    const Sum& g = stage.argument;
    const int plain =
        !g.rest && g.linear.size() == 1 && g.linear[0].second == 1.0 ? g.linear[0].first : -1;
    if (plain < 0) {
      if (argument_.size() == 0) argument_ = stage.result;
      evaluate(stage.argument, nullptr, argument_.row(0));
    }
    const Field<T>& argument = plain < 0 ? argument_ : variable(plain);
    Derivative<T>& derivative = derivatives_[definition.axis];
    if (stage.convection) {
      stage.convection->compute(std::span(unknown_traces_).subspan(definition.axis * size_, size_));
    }
    if (definition.kind != FluxKind::weighted) {
      const Convection<T>& vector =
          stages_[i - definition.unknown].convection.value();  // NOLINT: the first has it
      derivative.apply(argument, vector.flux(definition.unknown).data(), stage.result);
      continue;
    }
    const bool is_unknown = plain >= 0 && plain < size_;
    if (!is_unknown) derivative.take_traces(argument, traces_);
    set_weighted_flux(i, is_unknown ? traces_of(plain, definition.axis) : traces_);
    derivative.apply(argument, stage.flux.data(), stage.result);
  }
}

template <Real T>
void LdgOperator<T>::set_rate(const Field<T>* source, Field<T>& rate) {
  for (std::ptrdiff_t c = 0; c < size_; ++c) {
    evaluate(rates_[c], source != nullptr ? source->row(0) + c * field_size_ : nullptr,
             rate.row(0) + c * field_size_);
  }
}

template <Real T>
const T* LdgOperator<T>::values_at_points(int variable) {
  AlignedVector<T>& values = at_points_[variable];
  if (!is_at_points_[variable]) {
    values.resize(cubature_->size());
    cubature_->evaluate(this->variable(variable).row(0), values.data());
    is_at_points_[variable] = true;
  }
  return values.data();
}

/// out = Pi (the sum) + extra
template <Real T>
void LdgOperator<T>::evaluate(Sum& sum, const T* extra, T* out) {
  addends_.clear();
  for (const auto& [i, weight] : sum.linear) addends_.push_back({variable(i).row(0), weight});
  if (sum.rest) {
    cubature_->project((*sum.rest)([&](int i) { return values_at_points(i); }).row(0), out);
    if (extra != nullptr) addends_.push_back({extra, T(1)});
    extra = out;
  }
  weighted_sum<T>(extra, addends_, out, field_size_);
}

template <Real T>
void LdgOperator<T>::set_weighted_flux(int stage, const Traces& traces) {
  Work& work = stages_[stage];
  work.flux.resize(traces.plus.size());
  Derivative<T>::blend(traces.minus.data(), traces.plus.data(), work.weight, work.flux);
  if (on_.model.periodic) return;
  for (const Side side : {left_side, right_side}) set_end_flux(stage, traces, side);
}

/// The data, or else the trace; and the penalty. Both are projected along the side.
template <Real T>
void LdgOperator<T>::set_end_flux(int stage, const Traces& traces, Side side) {
  const int axis = on_.model.stages.list[stage].axis;
  const FaceLayout layout = on_.layout_of_traces(axis, copies_);
  Cubature<T>& rule = sides_[axis];
  End& end = stages_[stage].ends[side];
  const AlignedVector<T>& inner = side == left_side ? traces.plus : traces.minus;
  on_side_.resize(layout.size());
  projected_.resize(layout.size());
  layout.for_each(side, [&](int entry, int i) { on_side_[i] = inner[entry]; });
  rule.evaluate(on_side_.data(), end.trace.data());
  const auto project = [&](Pointwise<T>& function, AlignedVector<T>& modes) {
    rule.project(function([&](int variable) { return end_trace(variable, axis, side); }).row(0),
                 modes.data());
  };
  if (end.data) project(*end.data, on_side_);
  if (end.misfit) project(*end.misfit, projected_);
  layout.for_each(side, [&, flux = stages_[stage].flux.data()](int entry, int i) {
    flux[entry] = end.misfit ? on_side_[i] + end.penalty * projected_[i] : on_side_[i];
  });
}

#define INSTANTIATE(T) template class LdgOperator<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
