#include "solver/ldg/ldg_system.hpp"

#include "solver/ldg/bounded_rectangle.hpp"
#include "solver/ldg/interval.hpp"
#include "solver/ldg/periodic_rectangle.hpp"
#include "solver/ldg/source.hpp"
#include "solver/plain/work.hpp"

namespace convstudy::solver {
namespace {

template <Real T>
Jacobian jacobian_at(const Discretisation<T>& on, Part part, const Field<T>& u, const T& t,
                     bool exact) {
  if (on.model.axes() == 1) return interval_jacobian(on, part, u, t, exact);
  auto in_double = std::make_shared<Discretisation<double>>(
      on.scheme, Run{on.space.k, on.space.cells()}, on.points, on.features);
  return on.model.periodic
             ? periodic_rectangle_jacobian(std::move(in_double), part, convert<double>(u),
                                           leading(t), exact)
             : bounded_rectangle_jacobian(*in_double, part, convert<double>(u), leading(t));
}

template <Real T>
class LdgSystem final : public System<T> {
 public:
  LdgSystem(const Discretisation<T>& discretisation, int copies, Part part, bool with_source)
      : discretisation_(discretisation), part_(part), operator_(discretisation, copies, part) {
    const std::optional<SourceTapes>& tapes = discretisation.scheme.source;
    if (tapes && with_source && part != Part::stiff) {
      source_.emplace(discretisation, *tapes, copies);
    }
  }

  void set_times(std::span<const T> times) override {
    operator_.set_times(times);
    if (source_) source_->set_times(times);
  }

  void apply(const Field<T>& u, Field<T>& rate) override {
    ++work_done.evaluations;
    operator_.compute_stages(u);
    operator_.set_rate(source_ ? &source_->modes() : nullptr, rate);
  }

  [[nodiscard]] bool has_constant_jacobian() const override {
    return discretisation_.model.has_constant_coefficients;
  }

  void linearise(const Field<T>& u, const T& t, bool exact) override {
    const Discretisation<T>& on = discretisation_;
    jacobian_.reset();
    std::shared_ptr<const Jacobian>& known =
        has_constant_jacobian()
            ? on.scheme.known_jacobians[{static_cast<int>(part_), on.space.k, on.space.cells()}]
            : jacobian_;
    if (!known) known = std::make_shared<const Jacobian>(jacobian_at(on, part_, u, t, exact));
    jacobian_ = known;
  }

  [[nodiscard]] std::unique_ptr<ShiftedSolve> factor(const LaneComplex& shift) const override {
    ++work_done.factorisations;
    work_done.linear_solvers.insert(jacobian_->name);
    return jacobian_->factor(shift);
  }

 private:
  const Discretisation<T>& discretisation_;
  Part part_;
  LdgOperator<T> operator_;
  std::optional<Source<T>> source_;
  std::shared_ptr<const Jacobian> jacobian_;
};

}  // namespace

template <Real T>
std::unique_ptr<System<T>> ldg_system(const Discretisation<T>& discretisation, int copies,
                                      Part part, bool with_source) {
  return std::make_unique<LdgSystem<T>>(discretisation, copies, part, with_source);
}

#define INSTANTIATE(T) \
  template std::unique_ptr<System<T>> ldg_system(const Discretisation<T>&, int, Part, bool);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
