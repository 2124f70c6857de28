#include "solver/shifted/condensation.hpp"

#include <numeric>

#include "solver/core/legendre.hpp"
#include "solver/core/simd.hpp"

namespace convstudy::solver {
namespace {

double size_of(const std::vector<Coupling>& function, const std::vector<double>& of_block) {
  double size = 0;
  for (const Coupling& coupling : function) {
    size += (std::abs(coupling.constant) + largest_magnitude(coupling.by_cell)) *
            of_block[coupling.block];
  }
  return size;
}

/// Writes a cell's equations as rows over all of its unknowns and inputs, and eliminates them.
class Condenser {
 public:
  Condenser(const Linearisation& jacobian, const Scales& scales, int cell)
      : jacobian_(jacobian),
        scales_(scales),
        cell_(cell),
        modes_(jacobian.k + 1),
        free_(jacobian.cell_size()),
        width_(jacobian.width()),
        unknowns_(modes_ * static_cast<int>(scales.of_block.size())),
        equations_(unknowns_ - free_),
        columns_(unknowns_ + 2 * width_),
        rows_(equations_ + 2 * free_ + 2 * width_, columns_),
        argument_(modes_, columns_),
        traces_(num_traces * width_, columns_),
        fluxes_(2, columns_) {}

  Table<double> condense() && {
    for (int m = 0; m < free_; ++m) rows_(equations_ + m, m) = 1;
    for (int row = 0; row < jacobian_.unknowns(); ++row) {
      add_function(jacobian_.rates[row], rate_rows(row));
    }
    for (int c = 0; c < width_; ++c) add_traces(c);
    for (const LinearStage& stage : jacobian_.stages) add_stage(stage);
    return eliminate();
  }

 private:
  /// The traces of an interface field's argument, on both sides of both nodes.
  enum Trace { outer_left, inner_left, inner_right, outer_right, num_traces };

  double* trace(int field, int which) { return traces_.row(num_traces * field + which); }
  [[nodiscard]] InterfaceUnknowns unknowns_at(int field, Side side) const {
    const bool at_an_end = !jacobian_.periodic && cell_ + side == side * jacobian_.cells();
    return interface_unknowns(jacobian_.fields[field], at_an_end);
  }
  double* rate_rows(int unknown) { return rows_.row(equations_ + free_ + unknown * modes_); }

  [[nodiscard]] double inverse_mass(int m) const {
    return (m < jacobian_.k ? 2 * m + 1 : jacobian_.top_inverse_mass) / jacobian_.widths[cell_];
  }

  void add(double* to, double factor, const double* from) const {
    if (factor == 0) return;
    for_each_independent(columns_, [=](int j) { to[j] += factor * from[j]; });
  }

  /// Adds each mode of a function to the rows from `first` on.
  void add_function(const std::vector<Coupling>& function, double* first) const {
    for (const Coupling& coupling : function) {
      for (int m = 0; m < modes_; ++m) {
        double* row = first + m * columns_ + coupling.block * modes_;
        row[m] += coupling.constant;
        for (int l = 0; l < modes_ && !coupling.by_cell.empty(); ++l) {
          row[l] += coupling.by_cell[(static_cast<std::size_t>(cell_) * modes_ + m) * modes_ + l];
        }
      }
    }
  }

  void set_argument(const std::vector<Coupling>& function) {
    std::ranges::fill(argument_, 0);
    add_function(function, argument_.row(0));
  }

  void set_fluxes(const std::vector<TraceCoupling>& flux) {
    std::ranges::fill(fluxes_, 0);
    for (const auto& [field, side, slopes] : flux) {
      for (const int node : {0, 1}) {
        add(fluxes_.row(node), slopes[2 * cell_ + node], trace(field, 2 * node + side));
      }
    }
  }

  /// Adds factor(m) times the bracket of D to the row of each mode m, from `first` on.
  template <class Factor>
  void add_brackets(double* first, Factor factor) const {
    for (int j = 0; j < columns_; ++j) {
      for_each_bracket(
          modes_, fluxes_(0, j), fluxes_(1, j), [&](int m) { return argument_(m, j); },
          [&](int m, double bracket) { first[m * columns_ + j] += factor(m) * bracket; });
    }
  }

  /// An interface field's traces, and the interface unknowns that leave the cell.
  void add_traces(int c) {
    const double scale = scales_.of_field[c];
    const InterfaceUnknowns left = unknowns_at(c, left_side), right = unknowns_at(c, right_side);
    set_argument(jacobian_.fields[c].argument);
    const int d = jacobian_.fields[c].derivative;
    for (int m = 0; m < modes_; ++m) {
      // The d-th derivative of L_m at the cell's right end.
      double value = 1;
      for (int i = 0; i < d; ++i) {
        value *= (m - i) * (m + i + 1) / ((i + 1) * jacobian_.widths[cell_]);
      }
      add(trace(c, inner_left), (m + d) % 2 == 0 ? value : -value, argument_.row(m));
      add(trace(c, inner_right), value, argument_.row(m));
    }
    // The interface unknown that enters, with the cell's own trace, gives the neighbour's.
    trace(c, outer_left)[unknowns_ + c] = scale / left.rightward[0];
    add(trace(c, outer_left), -left.rightward[1] / left.rightward[0], trace(c, inner_left));
    trace(c, outer_right)[unknowns_ + width_ + c] = scale / right.leftward[1];
    add(trace(c, outer_right), -right.leftward[0] / right.leftward[1], trace(c, inner_right));
    const int leaving = equations_ + 2 * free_ + c;
    for (const int i : {0, 1}) {
      add(rows_.row(leaving), left.leftward[i] / scale, trace(c, outer_left + i));
      add(rows_.row(leaving + width_), right.rightward[i] / scale, trace(c, inner_right + i));
    }
  }

  /// The equations that make a stage's block the discrete derivative of its argument.
  void add_stage(const LinearStage& stage) {
    set_argument(stage.argument);
    set_fluxes(stage.flux);
    for (int node = 0; node < 2 && stage.field; ++node) {
      const double weight = unknowns_at(*stage.field, static_cast<Side>(node)).weight;
      add(fluxes_.row(node), weight, trace(*stage.field, 2 * node));
      add(fluxes_.row(node), 1 - weight, trace(*stage.field, 2 * node + 1));
    }
    if (stage.block < jacobian_.unknowns()) {
      return add_brackets(rate_rows(stage.block), [&](int m) { return -inverse_mass(m); });
    }
    const int first = stage.block * modes_ - free_;
    add_brackets(rows_.row(first), [](int /*m*/) { return 1.0; });
    for (int m = 0; m < modes_; ++m) rows_(first + m, first + free_ + m) -= 1 / inverse_mass(m);
  }

  /// Each equation is solved for its largest unknown, which on a fine mesh means integrating.
  Table<double> eliminate() {
    std::vector<int> kept(columns_);
    std::iota(kept.begin(), kept.end(), 0);
    for (int r = 0; r < equations_; ++r) {
      const auto pivot = std::ranges::max_element(
          kept.begin(), kept.end() - 2 * static_cast<std::ptrdiff_t>(width_), {},
          [&](int j) { return std::abs(rows_(r, j)) * scales_.of_block[j / modes_]; });
      const double inverse = -1 / rows_(r, *pivot);
      vectorised([&] {
        for (int i = r + 1; i < rows_.rows(); ++i) {
          add(rows_.row(i), rows_(i, *pivot) * inverse, rows_.row(r));
        }
      });
      kept.erase(pivot);
    }
    Table<double> condensed(rows_.rows() - equations_, static_cast<int>(kept.size()));
    for (int i = 0; i < condensed.rows(); ++i) {
      for (int j = 0; j < condensed.columns(); ++j) {
        condensed(i, j) = rows_(equations_ + i, kept[j]);
      }
    }
    return condensed;
  }

  const Linearisation& jacobian_;
  const Scales& scales_;
  int cell_, modes_, free_, width_, unknowns_, equations_, columns_;
  Table<double> rows_, argument_, traces_, fluxes_;
};

}  // namespace

Scales scales_of(const Linearisation& jacobian, double shift) {
  const double domain = std::reduce(jacobian.widths.begin(), jacobian.widths.end());
  // Each derivative divides the size by the length over which the solution spreads in the time 1 /
  // shift.
  for (double length = domain / jacobian.cells();; length *= 4) {
    Scales scales{std::vector<double>(jacobian.unknowns(), 1), {}};
    const auto size_or_one = [&](const std::vector<Coupling>& function) {
      const double size = size_of(function, scales.of_block);
      return size > 0 ? size : 1;
    };
    for (const LinearStage& stage : jacobian.stages) {
      if (stage.block >= jacobian.unknowns()) {
        scales.of_block.push_back(size_or_one(stage.argument) / length);
      }
    }
    for (const InterfaceField& field : jacobian.fields) {
      scales.of_field.push_back(size_or_one(field.argument) / std::pow(length, field.derivative));
    }
    double rate = 0;
    for (const std::vector<Coupling>& row : jacobian.rates) {
      rate = larger(rate, size_of(row, scales.of_block));
    }
    if (!(rate > shift) || length >= domain) return scales;
  }
}

InterfaceUnknowns interface_unknowns(const InterfaceField& field, bool at_an_end) {
  const double w = at_an_end ? 0.5 : field.weight.value_or(0);
  if (!field.weight) return {w, {1, 0}, {0, 1}};
  if (field.from_left) return {w, {w, 1 - w}, {-1, 1}};
  return {w, {1, -1}, {w, 1 - w}};
}

Table<double> condense_cell(const Linearisation& jacobian, const Scales& scales, int cell) {
  return Condenser(jacobian, scales, cell).condense();
}

}  // namespace convstudy::solver
