#include "solver/ldg/ldg_system.hpp"

#include "solver/ldg/jacobian.hpp"
#include "solver/ldg/plane_jacobian.hpp"
#include "solver/ldg/source.hpp"
#include "solver/shifted/shifted_solver.hpp"

namespace convstudy::solver {
namespace {

template <Real T>
class LdgSystem final : public System<T> {
 public:
  LdgSystem(const Discretisation<T>& discretisation, int copies, Part part)
      : discretisation_(discretisation), part_(part), operator_(discretisation, copies, part) {
    const std::optional<SourceTapes>& tapes = discretisation.scheme.source;
    if (tapes && part != Part::stiff) source_.emplace(discretisation, *tapes, copies);
  }

  void set_times(std::span<const T> times) override {
    operator_.set_times(times);
    if (source_) source_->set_times(times);
  }

  void apply(const Field<T>& u, Field<T>& rate) override {
    operator_.compute_stages(u);
    operator_.set_rate(source_ ? &source_->modes() : nullptr, rate);
  }

  [[nodiscard]] bool has_constant_jacobian() const override {
    return discretisation_.model.has_constant_coefficients;
  }

  void linearise(const Field<T>& u, const T& t, bool exact) override {
    if (has_constant_jacobian() && (jacobian_.cells() > 0 || on_plane_)) return;
    if (discretisation_.model.is_plane) {
      const Discretisation<T>& on = discretisation_;
      on_plane_.reset();
      on_plane_.emplace(std::make_shared<Discretisation<double>>(
                            on.scheme, Run{on.space.k, on.space.cells()}, on.points, on.features),
                        part_, convert<double>(u), leading(t), exact);
      return;
    }
    jacobian_ = jacobian(discretisation_, part_, u, t, exact);
  }

  [[nodiscard]] std::unique_ptr<ShiftedSolve> factor(const LaneComplex& shift) const override {
    if (on_plane_) return on_plane_->factor(shift);
    return std::make_unique<ShiftedSolver>(jacobian_, shift);
  }

 private:
  const Discretisation<T>& discretisation_;
  Part part_;
  LdgOperator<T> operator_;
  std::optional<Source<T>> source_;
  Linearisation jacobian_;
  std::optional<PlaneJacobian> on_plane_;
};

}  // namespace

template <Real T>
std::unique_ptr<System<T>> ldg_system(const Discretisation<T>& discretisation, int copies,
                                      Part part) {
  return std::make_unique<LdgSystem<T>>(discretisation, copies, part);
}

#define INSTANTIATE(T) \
  template std::unique_ptr<System<T>> ldg_system(const Discretisation<T>&, int, Part);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
