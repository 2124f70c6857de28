#pragma once

#include "solver/core/table.hpp"
#include "solver/equation/flux.hpp"
#include "solver/expression/evaluator.hpp"
#include "solver/ldg/discretisation.hpp"
#include "solver/ldg/space.hpp"

namespace convstudy::solver {

/// Functions of the variables at fixed points, for a batch of interleaved states that each have
/// their own time. The tape must outlive it.
template <Real T>
class Pointwise {
 public:
  Pointwise(const SplitTape& tape, Points<T> points, int batch_size);

  void set_times(std::span<const T> times);

  /// `variable(i)` gives the values of v_i, by (point, state). The result, by output, is valid
  /// until the next call.
  template <class Values>
  Table<T>& operator()(Values variable) {
    for (std::size_t i = 0; i < tape_.variables.size(); ++i) {
      inputs_[i] = variable(tape_.variables[i]);
    }
    state_.evaluate(inputs_, T(0), values_);
    return values_;
  }

  [[nodiscard]] const Table<T>& values() const { return values_; }

  /// For functions of the unknowns alone: their values at the place and time of one entry, for
  /// other values of the unknowns.
  [[nodiscard]] Table<T> at(int entry, const T* unknowns);

 private:
  const SplitTape& tape_;
  Points<T> points_;
  int batch_size_;
  bool is_current_ = false;
  Evaluator<T> data_, state_;
  Table<T> of_one_state_, coefficients_, values_;
  std::vector<const T*> inputs_;
};

/// Evaluates the formula of a flux on all faces across one axis, or on those of one end. On a
/// rectangle a trace is a polynomial along its face, and the flux is projected onto those.
template <Real T>
class FaceEvaluator {
 public:
  using TracesOf = std::function<const typename Derivative<T>::Traces&(const Polynomial&)>;

  /// `stage` is that of the flux, if it has one.
  FaceEvaluator(const Discretisation<T>& on, int axis, const FaceFlux& flux, int batch_size,
                std::optional<int> stage = {});

  void set_times(std::span<const T> times);

  /// `ends` have been computed. Their outer traces count toward a global speed.
  void compute(const TracesOf& traces_of, std::span<const std::optional<FaceEvaluator>> ends = {});

  /// Puts an output of the formula on its own faces of `flux`, or adds it to the weighted part
  /// there.
  void write(int output, AlignedVector<T>& flux);

  /// Whether it reads a flux vector f. If so, after `compute`, f's Jacobian at one side's traces.
  [[nodiscard]] bool has_jacobian() const { return !f_.empty(); }
  const Table<T>& jacobian(Side side);
  /// After `compute`. A `frozen` Jacobian stands for all faces, and there is then one point.
  [[nodiscard]] std::vector<TraceSlope<T>> slopes(const Table<T>* frozen);

 private:
  /// For a single equation: f, f' and f'' at one value of u.
  struct State {
    T u, f, speed, curvature;
  };

  void read_traces(const TracesOf& traces_of, std::span<const std::optional<FaceEvaluator>> ends);
  auto traces_from(Side side) const {
    return [this, side](int variable) { return traces_[flux_.place_of({variable})][side].data(); };
  }
  void compute_waves();
  State state_at(int entry, const T& u);
  T godunov(int entry, const State& minus, const State& plus);
  T sonic_flux(int entry, State low, State high);

  const FaceFlux& flux_;
  int batch_size_;
  double narrowest_in_u_;
  FaceLayout layout_;
  Cubature<T> rule_;
  Points<T> points_;
  T time_{};
  std::vector<std::array<AlignedVector<T>, 2>> traces_;  ///< At the points, as `FaceFlux::traces`.
  std::vector<Pointwise<T>> data_, f_, jacobians_;       ///< The last two by side.
  Characteristics characteristics_;
  Evaluator<T> formula_;
  std::vector<const T*> inputs_;
  std::array<AlignedVector<T>, 2> widths_;
  AlignedVector<T> on_side_;
  Table<T> waves_, means_, values_;
};

/// Applies the stages D Pi g_i to a batch of interleaved states, each at its own time. The
/// derivatives are applied one after another. An assembled matrix would put a rounding error of eps
/// / h^n on the smooth modes.
template <Real T>
class LdgOperator {
 public:
  using Traces = typename Derivative<T>::Traces;

  /// For a part of u_t.
  LdgOperator(const Discretisation<T>& discretisation, int batch_size, Part part);
  /// For these polynomials, or else for the variables that norms measure and their fluxes.
  explicit LdgOperator(const Discretisation<T>& discretisation,
                       const std::vector<Polynomial>& read = {});

  /// Evaluates the boundary data and the coefficients, at one time for each state of the batch.
  void set_times(std::span<const T> times);

  /// `state` must last as long as its variables are read.
  void compute_stages(const Field<T>& state);

  /// After `compute_stages`: its part of u_t, plus `source` unless that is null.
  void set_rate(const Field<T>* source, Field<T>& rate);

  [[nodiscard]] bool has_stage(int stage) const { return needed_[size_ + stage]; }
  [[nodiscard]] const Field<T>& variable(int i) const {
    return i >= size_ ? stages_[i - size_].result : size_ == 1 ? *state_ : unknowns_[i];
  }
  /// After `compute_stages`. Each is computed when it is first asked for.
  const Field<T>& polynomial(const Polynomial& which);
  const Traces& traces_of(const Polynomial& which, int axis);
  /// Of a weighted stage, as the cell on the left of each face has it.
  [[nodiscard]] const AlignedVector<T>& flux(int stage) const { return stages_[stage].fluxes[0]; }
  /// Null unless the stage's flux there has a formula.
  [[nodiscard]] FaceEvaluator<T>* evaluator(int stage, std::optional<Side> end) {
    auto& found = end ? stages_[stage].ends[*end] : stages_[stage].interior;
    return found ? &*found : nullptr;
  }

  /// The rule for the nonlinear terms. It exists only if there are any.
  [[nodiscard]] Cubature<T>& cubature() { return *cubature_; }
  const T* values_at_points(int variable);

 private:
  /// A combination of the variables in the working precision.
  struct Sum {
    std::vector<std::pair<int, T>> linear;
    std::optional<Pointwise<T>> nonlinear;
  };

  struct Work {
    Sum argument;
    T weight{};
    std::optional<FaceEvaluator<T>> interior;
    std::array<std::optional<FaceEvaluator<T>>, 2> ends;
    std::vector<AlignedVector<T>> fluxes;  ///< One for each value of the flux.
    Field<T> result;
    Polynomial own;  ///< Its projected argument.
  };
  /// What is known of a polynomial. Each part is current if its count is `evaluations_`.
  struct Known {
    Field<T> field;
    std::array<Traces, 2> traces;
    std::int64_t of_field = 0;
    std::array<std::int64_t, 2> of_traces{};
  };

  LdgOperator(const Discretisation<T>& discretisation, int batch_size, std::vector<bool> needed);
  void prepare(Sum& sum, const std::vector<Term>& linear, const std::optional<Function>& nonlinear);
  void prepare_argument(int stage);
  void prepare_stage(int stage);
  void evaluate(Sum& sum, const T* extra, T* out);
  void set_flux(int stage, const Traces* own);

  const Discretisation<T>& on_;
  int size_, batch_size_, field_size_;
  std::vector<bool> needed_;
  std::vector<Derivative<T>> derivatives_;  ///< Along each axis.
  std::vector<Work> stages_;
  std::vector<Sum> rates_;

  const Field<T>* state_ = nullptr;
  std::vector<Field<T>> unknowns_;
  std::int64_t evaluations_ = 0;
  std::map<Polynomial, Known> known_;  ///< Those that formulas read.
  Known scratch_;                      ///< For any other argument, so that it stays in the cache.
  std::optional<Cubature<T>> cubature_;
  std::vector<AlignedVector<T>> at_points_;
  std::vector<bool> is_at_points_;
  std::vector<Addend<T>> addends_;
};

}  // namespace convstudy::solver
