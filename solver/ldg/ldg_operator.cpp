#include "solver/ldg/ldg_operator.hpp"

namespace convstudy::solver {
namespace {

std::vector<bool> plain_variables(const Model& model) {
  std::vector<bool> needed(model.stages.variables.size());
  std::fill_n(needed.begin(), model.is_plane ? 1 : model.order() + 1, true);
  return needed;
}

}  // namespace

template <Real T>
LdgOperator<T>::LdgOperator(const Discretisation<T>& discretisation, int copies,
                            std::vector<bool> needed)
    : discretisation_(discretisation),
      copies_(copies),
      needed_(std::move(needed)),
      stages_(needed_.size() - 1),
      end_traces_(2 * discretisation.model.order(), copies),
      at_points_(needed_.size()) {
  const Space<T>& space = discretisation.space;
  derivatives_.emplace_back(space.mesh, space.inner * copies);
  if (discretisation.model.is_plane) {
    derivatives_.emplace_back(discretisation.along(1).mesh, copies, space.inner);
  }
  for (int i = 0; i < std::ssize(stages_); ++i) {
    if (has_stage(i)) prepare_stage(i);
  }
}

template <Real T>
LdgOperator<T>::LdgOperator(const Discretisation<T>& discretisation)
    : LdgOperator(discretisation, 1, plain_variables(discretisation.model)) {}

template <Real T>
LdgOperator<T>::LdgOperator(const Discretisation<T>& discretisation, int copies, Part part)
    : LdgOperator(discretisation, copies, discretisation.scheme.needed_for(part)) {
  const std::optional<Function> none;
  prepare(rate_, discretisation.model.stages.rate(part).linear,
          part == Part::transport ? none : discretisation.scheme.stiff_rest);
}

template <Real T>
void LdgOperator<T>::prepare(Sum& sum, const std::vector<Term>& linear,
                             const std::optional<Function>& rest) {
  for (const Term& term : linear) {
    sum.linear.emplace_back(term.variable, convert<T>(term.coefficient));
  }
  if (!rest) return;
  if (!cubature_) cubature_.emplace(discretisation_.cubature_of_rests(copies_));
  sum.rest.emplace(rest->value, cubature_->points(), copies_);
}

template <Real T>
void LdgOperator<T>::prepare_stage(int stage) {
  const Stage& definition = discretisation_.model.stages.list[stage];
  const StageRule& rule = discretisation_.scheme.rules[stage];
  const Mesh<T>& mesh = discretisation_.space.mesh;
  Work& work = stages_[stage];
  prepare(work.argument, definition.parts.linear, rule.rest);
  work.weight = convert<T>(rule.weight);
  work.result = discretisation_.space.zero_field(copies_);
  if (definition.kind != FluxKind::weighted) {
    work.convection.emplace(discretisation_, stage, copies_);
  }
  for (const Side side : {left_side, right_side}) {
    const EndRule& end = rule.ends[side];
    const std::vector<T> x{side == left_side ? mesh.nodes.front() : mesh.nodes.back()};
    if (end.data) work.ends[side].data.emplace(end.data->value, x, copies_);
    if (end.misfit) work.ends[side].misfit.emplace(end.misfit->value, x, copies_);
    work.ends[side].penalty = penalty_at(end, side, mesh);
  }
}

template <Real T>
void LdgOperator<T>::set_times(std::span<const T> times) {
  const auto update = [&](auto& function) {
    if (function) function->set_times(times);
  };
  update(rate_.rest);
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
void LdgOperator<T>::compute_stages(const Field<T>& u) {
  u_ = &u;
  is_at_points_.assign(needed_.size(), false);
  for (std::size_t axis = 0; axis < derivatives_.size(); ++axis) {
    derivatives_[axis].take_traces(u, u_traces_[axis]);
  }
  for (int i = 0; i < std::ssize(stages_); ++i) {
    if (!has_stage(i)) continue;
    Work& stage = stages_[i];
    const Sum& g = stage.argument;
    const bool is_plain = !g.rest && g.linear.size() == 1 && g.linear[0].second == 1.0;
    if (!is_plain) {
      if (argument_.size() == 0) argument_ = stage.result;
      evaluate(stage.argument, nullptr, argument_);
    }
    const Field<T>& argument = is_plain ? variable(g.linear[0].first) : argument_;
    const int axis = discretisation_.model.stages.list[i].axis;
    if (stage.convection) {
      set_convective_flux(stage, axis);
    } else {
      set_weighted_flux(i, argument);
    }
    derivatives_[axis].apply(argument, stage.flux.data(), stage.result);
  }
}

template <Real T>
void LdgOperator<T>::set_rate(const Field<T>* source, Field<T>& rate) {
  evaluate(rate_, source, rate);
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
void LdgOperator<T>::evaluate(Sum& sum, const Field<T>* extra, Field<T>& out) {
  addends_.clear();
  for (const auto& [i, weight] : sum.linear) addends_.push_back({variable(i).row(0), weight});
  const T* start = extra != nullptr ? extra->row(0) : nullptr;
  if (sum.rest) {
    cubature_->project((*sum.rest)([&](int i) { return values_at_points(i); }).row(0), out.row(0));
    if (start != nullptr) addends_.push_back({start, T(1)});
    start = out.row(0);
  }
  weighted_sum<T>(start, addends_, out.row(0), out.size());
}

template <Real T>
const T* LdgOperator<T>::read_traces(Pointwise<T>& function, Side side) {
  return function([&](int variable) { return end_trace(variable, side); }).row(0);
}

template <Real T>
void LdgOperator<T>::set_weighted_flux(int stage, const Field<T>& argument) {
  Work& work = stages_[stage];
  const int axis = discretisation_.model.stages.list[stage].axis;
  if (&argument != u_) derivatives_[axis].take_traces(argument, traces_);
  const auto& traces = &argument == u_ ? u_traces_[axis] : traces_;
  work.flux.resize(traces.plus.size());
  Derivative<T>::blend(traces.minus.data(), traces.plus.data(), work.weight, work.flux);
  if (discretisation_.model.periodic) return;
  for (const Side side : {left_side, right_side}) {
    End& end = work.ends[side];
    const int first = side == left_side ? 0 : argument.columns();
    const T* trace = (side == left_side ? traces.plus : traces.minus).data() + first;
    if (stage < discretisation_.model.order()) {
      std::copy_n(trace, copies_, end_traces_.row(2 * stage + side));
    }
    T* flux = work.flux.data() + first;
    std::copy_n(end.data ? read_traces(*end.data, side) : trace, copies_, flux);
    if (!end.misfit) continue;
    const T* misfit = read_traces(*end.misfit, side);
    for (int s = 0; s < copies_; ++s) flux[s] += end.penalty * misfit[s];
  }
}

template <Real T>
void LdgOperator<T>::set_convective_flux(Work& stage, int axis) {
  auto& traces = u_traces_[axis];
  if (!discretisation_.model.periodic) {
    // Beyond an end stand the data of u, or else its trace.
    const int last = u_->columns();
    auto& [left, right] = stage.ends;
    std::copy_n(left.data ? read_traces(*left.data, left_side) : traces.plus.data(), copies_,
                traces.minus.data());
    std::copy_n(right.data ? read_traces(*right.data, right_side) : &traces.minus[last], copies_,
                &traces.plus[last]);
  }
  stage.convection->set_flux(traces, stage.flux);
}

#define INSTANTIATE(T) template class LdgOperator<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
