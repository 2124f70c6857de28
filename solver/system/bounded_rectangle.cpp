#include <numbers>
#include <random>

#include "solver/core/linear_solvers.hpp"
#include "solver/ldg/ldg_operator.hpp"
#include "solver/plain/process.hpp"
#include "solver/shifted/linearisation.hpp"
#include "solver/system/system.hpp"

namespace convstudy::solver {
namespace {

/// A cell's rate depends on so many cells before it and after it, along one axis.
struct Stencil {
  int before = 0, after = 0;

  int cells_in_a_turn = 0;  ///< Of a periodic axis.

  /// Cells this far apart share no cell that depends on them, also across a periodic end.
  [[nodiscard]] int period() const {
    int period = before + after + 1;
    while (period < cells_in_a_turn && cells_in_a_turn % period != 0) ++period;
    return cells_in_a_turn > 0 ? std::min(period, cells_in_a_turn) : period;
  }
  /// The one of the cells first, first + period, ... on which a cell may depend.
  [[nodiscard]] int source_of(int cell, int first) const {
    const int step = period(),
              source = cell - before + ((first - cell + before) % step + step) % step;
    return cells_in_a_turn > 0 ? (source % cells_in_a_turn + cells_in_a_turn) % cells_in_a_turn
                               : source;
  }
  void include(const Stencil& other) {
    before = std::max(before, other.before);
    after = std::max(after, other.after);
  }
};

Stencil stencil_along(const Discretisation<double>& on, int axis) {
  const Stages& stages = on.model.stages;
  const std::vector<bool> needed = on.scheme.needed_for(Part::all);
  std::vector<Stencil> stencils(stages.variables.size());
  Stencil widest{.cells_in_a_turn = on.model.domain[axis].periodic ? on.space.cells() : 0};
  for (int i = 0; i < std::ssize(stages.list); ++i) {
    const int across = int{stages.list[i].axis == axis}, first = i - stages.list[i].row();
    const auto include = [&](const Polynomial& polynomial, int before, int after) {
      std::vector<bool> reads(stencils.size());
      mark_variables(on.model, polynomial, reads);
      for (std::size_t v = 0; v < reads.size(); ++v) {
        if (reads[v]) {
          stencils[stages.result_of(i)].include(
              {stencils[v].before + before, stencils[v].after + after});
        }
      }
    };
    const FaceFlux& flux = on.scheme.fluxes[first];
    include(argument_of(stages, i), flux.weight.value_or(0.0) != 0.0 ? across : 0,
            flux.weight.value_or(1.0) != 1.0 ? across : 0);
    for (const Polynomial& polynomial : flux.traces) include(polynomial, across, across);
    for (const FaceFlux& end : on.scheme.rules[first].ends) {
      for (const Polynomial& polynomial : end.traces) include(polynomial, 0, 0);
    }
    if (needed[stages.result_of(i)]) widest.include(stencils[stages.result_of(i)]);
  }
  return widest;
}

class Prober {
 public:
  Prober(std::shared_ptr<const Discretisation<double>> on, Part part, Field<double> u, double time)
      : kept_(std::move(on)),
        on_(*kept_),
        cells_(on_.space.cells()),
        modes_(on_.space.k + 1),
        operator_(on_, 1, part),
        u_(std::move(u)),
        stencils_{stencil_along(on_, 0), stencil_along(on_, 1)} {
    // A central difference with this step is good to ten digits.
    constexpr double relative_step = 1e-5;
    operator_.set_times({&time, 1});
    const double size = largest_magnitude(u_);
    step_ = (on_.model.has_constant_coefficients ? 1 : relative_step) * (size > 0 ? size : 1);
    if (on_.model.has_constant_coefficients) at_zero_ = rate_at(on_.zero_state());
  }

  /// The symmetric part of J along a line in each direction. There is none for a system, or for
  /// an equation of odd order.
  void find_kronecker_sum() {
    if (on_.model.num_unknowns() > 1 || on_.model.order() % 2 == 1) return;
    std::array<std::vector<double>, 2> masses;
    for (int axis = 0; axis < 2; ++axis) {
      for (int m = 0; m < modes_; ++m) {
        for (const double width : on_.along(axis).mesh.widths) {
          masses[axis].push_back(width / (m + 1 < modes_ ? 2 * m + 1 : on_.space.top_inverse_mass));
        }
      }
    }

    along_ = {line_matrix(0), line_matrix(1)};
    // Each holds on its diagonal the other's entry for its line.
    const double twice_counted = along_[0](inner_lines(1)[0], inner_lines(1)[0]);
    const int n = along_[0].rows();
    for (int i = 0; i < n; ++i) along_[1](i, i) -= twice_counted;
    for (int axis = 0; axis < 2; ++axis) {
      Table<double>& a = along_[axis];
      const std::vector<double>& mass = masses[axis];
      for (int i = 0; i < n; ++i) {
        for (int j = 0; j < i; ++j) {
          const double symmetric = (mass[i] * a(i, j) + mass[j] * a(j, i)) / 2;
          a(i, j) = symmetric / mass[i];
          a(j, i) = symmetric / mass[j];
        }
      }
    }
    sum_ = kronecker_sum(along_, masses);
  }

  /// The sum serves as long as an iteration with it gains this factor in a pass, which is found by
  /// the power method. Otherwise J itself is factored.
  std::unique_ptr<ShiftedSolve> factor(const LaneComplex& shift) {
    constexpr double least_gain = 5, rounding = 1e-8;
    constexpr int passes = 5;
    bool serves = sum_.has_value();
    // A larger shift only helps the iteration.
    if (const double size_of_shift = least_magnitude(shift);
        sum_ && size_of_shift < least_served_) {
      const auto solver = sum_->factor(broadcast(size_of_shift / std::numbers::sqrt2));
      Field<double> z = random_field();
      for (int pass = 0; pass < passes && serves; ++pass) {
        z = solver->solve_real(defect_of(z));
        const double size = largest_magnitude(z);
        serves = size * least_gain < 1;
        if (size < rounding) break;
        for (double& entry : z) entry /= size + 1e-300;
      }
      if (serves) least_served_ = size_of_shift;
    }
    if (!serves && !sparse_) sparse_ = as_sparse_matrix();
    const Jacobian& chosen = serves ? sum_.value() : sparse_.value();  // NOLINT: both are checked
    work_done.linear_solvers.insert(chosen.name);
    return chosen.factor(shift);
  }

 private:
  [[nodiscard]] Field<double> random_field() const {
    std::minstd_rand random;
    Field<double> z = on_.zero_state();
    for (double& entry : z) entry = static_cast<double>(random()) * 0x1p-30 - 1;
    return z;
  }

  /// J z - A z - z B^T, with z as a square matrix.
  Field<double> defect_of(const Field<double>& z) {
    Table<double> square(along_[0].rows(), along_[0].rows());
    std::ranges::copy(z, square.begin());
    Table<double> image = matrix_product(along_[0], square);
    add_multiple(image, 1.0, matrix_product(square, transpose(along_[1])));
    Field<double> defect = times(z);
    std::ranges::transform(defect, image, defect.begin(), std::minus{});
    return defect;
  }

  Jacobian as_sparse_matrix() {
    std::vector<SparseEntry> entries;
    for (int i = 0; i < std::min(stencils_[0].period(), cells_); ++i) {
      for (int j = 0; j < std::min(stencils_[1].period(), cells_); ++j) {
        for (int mode = 0; mode < u_.rows() * modes_; ++mode) {
          add_columns(i, j, mode / modes_, mode % modes_, entries);
        }
      }
    }
    std::vector<int> order;
    // Where cells depend on one side only, a sweep from that side leaves no fill.
    const auto is_one_sided = [](const Stencil& s) {
      return s.before * s.after + s.cells_in_a_turn == 0;
    };
    for (int i = 0; i < cells_ * cells_ && std::ranges::all_of(stencils_, is_one_sided); ++i) {
      const std::array cell{stencils_[0].after > 0 ? i / cells_ : cells_ - 1 - i / cells_,
                            stencils_[1].after > 0 ? i % cells_ : cells_ - 1 - i % cells_};
      dissect(cell, {cell[0] + 1, cell[1] + 1}, order);
    }
    if (order.empty()) dissect({0, 0}, {cells_, cells_}, order);
    return sparse_jacobian({std::move(entries), std::move(order), modes_ * u_.rows()});
  }
  [[nodiscard]] int column_of(int i, int n, int j) const { return (i * modes_ + n) * cells_ + j; }

  Field<double> rate_at(const Field<double>& u) {
    Field<double> rate = u;
    operator_.compute_stages(u);
    operator_.set_rate(nullptr, rate);
    return rate;
  }

  /// J z
  Field<double> times(const Field<double>& z) {
    throw_if_stopped();
    const auto moved = [&](double step) {
      Field<double> u = at_zero_ ? on_.zero_state() : u_;
      add_multiple(u, step, z);
      return rate_at(u);
    };
    Field<double> change =
        at_zero_ ? moved(step_) - *at_zero_ : moved(step_ / 2) - moved(-step_ / 2);
    for (double& entry : change) entry /= step_;
    return change;
  }

  /// The cells, across `axis`, of lines that reach neither each other nor the boundary. On a
  /// uniform mesh J is the same on all of them.
  [[nodiscard]] std::vector<int> inner_lines(int axis) const {
    const int reach = stencils_[1 - axis].period();
    std::vector<int> cells{std::min(reach, cells_ - 1)};
    while (on_.space.mesh.uniform && on_.model.has_constant_coefficients &&
           cells.back() + 2 * reach < cells_) {
      cells.push_back(cells.back() + reach);
    }
    return cells;
  }

  /// J on such a line. Each of the lines takes another probe.
  Table<double> line_matrix(int axis) {
    const int n = modes_ * cells_, along = axis == 0 ? n : 1, across = axis == 0 ? 1 : n;
    const Stencil& stencil = stencils_[axis];
    const std::vector<int> lines = inner_lines(axis);
    const int probes = std::min(stencil.period(), cells_) * modes_;
    Table<double> matrix(n, n);
    for (int done = 0; done < probes; done += static_cast<int>(lines.size())) {
      const int count = std::min(static_cast<int>(lines.size()), probes - done);
      Field<double> z = on_.zero_state();
      for (int p = 0; p < count; ++p) {
        for (int i = (done + p) / modes_; i < cells_; i += stencil.period()) {
          z.row(0)[((done + p) % modes_ * cells_ + i) * along + lines[p] * across] = 1;
        }
      }
      const Field<double> image = times(z);
      for (int p = 0; p < count; ++p) {
        for (int row = 0; row < n; ++row) {
          const int source = stencil.source_of(row % cells_, (done + p) / modes_);
          if (source < 0 || source >= cells_) continue;
          matrix(row, (done + p) % modes_ * cells_ + source) =
              image.row(0)[row * along + lines[p] * across];
        }
      }
    }
    return matrix;
  }

  /// Those of the mode (m, n) in the cell (first_i, first_j), and in all that are periods from it.
  void add_columns(int first_i, int first_j, int m, int n, std::vector<SparseEntry>& entries) {
    Field<double> z = on_.zero_state();
    for (int i = first_i; i < cells_; i += stencils_[0].period()) {
      for (int j = first_j; j < cells_; j += stencils_[1].period()) z(m, column_of(i, n, j)) = 1;
    }
    const Field<double> image = times(z);
    for (int column = 0; column < z.columns(); ++column) {
      const int source = column_of(stencils_[0].source_of(column / cells_ / modes_, first_i), n,
                                   stencils_[1].source_of(column % cells_, first_j));
      for (int row = 0; row < z.rows(); ++row) {
        if (image(row, column) != 0) {
          entries.push_back({column * z.rows() + row, source * z.rows() + m, image(row, column)});
        }
      }
    }
  }

  /// George's nested dissection: both halves of a block of cells come before the strip between
  /// them.
  void dissect(std::array<int, 2> low, std::array<int, 2> high, std::vector<int>& order) const {
    // A periodic axis is first cut open at its end.
    const auto is_closed = [&](int a) { return high[a] - low[a] == stencils_[a].cells_in_a_turn; };
    const int axis =
        is_closed(0) != is_closed(1) ? int{is_closed(1)} : int{high[1] - low[1] > high[0] - low[0]};
    const int strip = std::max({stencils_[axis].before, stencils_[axis].after, 1});
    if (low[0] == high[0] || low[1] == high[1]) return;
    if (high[axis] - low[axis] >= strip + 2) {
      std::array end = high, start = low;
      end[axis] = is_closed(axis) ? low[axis] : (low[axis] + high[axis] - strip) / 2;
      start[axis] = end[axis] + strip;
      dissect(low, end, order);
      dissect(start, high, order);
      low[axis] = end[axis];
      high[axis] = start[axis];
    }
    for (int i = low[0]; i < high[0]; ++i) {
      for (int j = low[1]; j < high[1]; ++j) {
        for (int mode = 0; mode < modes_ * u_.rows(); ++mode) {
          order.push_back(column_of(i, mode % modes_, j) * u_.rows() + mode / modes_);
        }
      }
    }
  }

  std::shared_ptr<const Discretisation<double>> kept_;
  const Discretisation<double>& on_;
  int cells_, modes_;
  LdgOperator<double> operator_;
  Field<double> u_;
  std::array<Table<double>, 2> along_;
  std::optional<Jacobian> sum_, sparse_;
  double least_served_ = infinity;  ///< The least shift for which the sum has served.

  std::array<Stencil, 2> stencils_;
  double step_;
  std::optional<Field<double>> at_zero_;  ///< The rate there, if the operator is affine.
};

}  // namespace

Jacobian bounded_rectangle_jacobian(std::shared_ptr<const Discretisation<double>> on, Part part,
                                    Field<double> u, double time) {
  const auto prober = std::make_shared<Prober>(std::move(on), part, std::move(u), time);
  prober->find_kronecker_sum();
  return {"", [prober](const LaneComplex& shift) { return prober->factor(shift); }};
}

}  // namespace convstudy::solver
