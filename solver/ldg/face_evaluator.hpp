#pragma once

#include "solver/equation/linearise.hpp"
#include "solver/ldg/derivative.hpp"
#include "solver/ldg/discretisation.hpp"
#include "solver/ldg/pointwise.hpp"

namespace convstudy::solver {

/// Evaluates the formula of a flux on all faces across one axis, or on those of one end. On a
/// rectangle a trace is a polynomial along its face, and the flux is projected onto those.
template <Real T>
class FaceEvaluator {
 public:
  using TracesOf = std::function<const typename Derivative<T>::Traces&(int variable)>;

  FaceEvaluator(const Discretisation<T>& on, int stage, const FaceFlux& flux, int copies);

  void set_times(std::span<const T> times);

  /// `ends` have been computed. Their outer traces count toward a global speed.
  void compute(const TracesOf& traces_of, std::span<const std::optional<FaceEvaluator>> ends = {});

  /// Puts a row of the formula on its own faces of `flux`, or adds it to the weighted part there.
  void write(int row, AlignedVector<T>& flux);

  /// After `compute`, for a flux vector: its Jacobian at the traces from one side.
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
    return [this, side](int variable) { return traces_[variable][side].data(); };
  }
  void compute_waves();
  State state_at(int entry, const T& u);
  T godunov(int entry, const State& minus, const State& plus);
  T sonic_flux(int entry, State low, State high);

  const FaceFlux& flux_;
  int copies_;
  double narrowest_in_u_;
  FaceLayout layout_;
  Cubature<T> rule_;
  Points<T> points_;
  T time_{};
  std::vector<std::array<AlignedVector<T>, 2>> traces_;  ///< At the points, by variable and side.
  std::vector<Pointwise<T>> data_, f_, jacobians_;       ///< The last two by side.
  Characteristics characteristics_;
  Evaluator<T> formula_;
  std::vector<const T*> inputs_;
  AlignedVector<T> widths_, on_side_;
  Table<T> waves_, means_, values_;
};

}  // namespace convstudy::solver
