// The true norms of a field's error, by integrals over its cells.
#include <numbers>
#include <numeric>

#include "study/field/norms.hpp"

namespace convstudy::study {
namespace {

using Errors = solver::CellIntegrator::Errors;
using Cells = std::vector<std::uint32_t>;

/// A rule is tried on so many cells that are spread over the mesh. So many with the largest errors
/// are then integrated again, since a singularity lies in few cells.
constexpr std::size_t sampled_cells = 128, worst_cells = 32;
/// A rule suffices if two more points change the squared norms by less than this share.
constexpr double enough = 2e-4;
/// No rule has more points along an axis, by dimension.
constexpr int most_points[] = {0, 96, 40, 18};
/// A smaller share of the field is round-off, which no rule would resolve.
constexpr double round_off = 1e-12;

Errors sum_of(std::span<const Errors> parts) {
  Errors all;
  for (const Errors& part : parts) {
    all = {all.volume + part.volume, all.sum + part.sum, all.l1 + part.l1,
           all.l2 + part.l2,         all.h1 + part.h1,   std::max(all.largest, part.largest)};
  }
  return all;
}

class ElementErrors {
 public:
  ElementErrors(const PointSet& set, const FieldColumn& column, const ExactField& exact)
      : cells_(*set.cells),
        exact_(exact),
        field_{column.values, set.is_by_cell, exact.has_slopes},
        most_(std::max(most_points[cells_.kind.dimension], cells_.kind.degree + 4)),
        size_(largest_size(column.values)) {
    const std::size_t count = cells_.chosen.size();
    // Steps of the golden ratio are in step with no numbering of the cells.
    for (std::size_t i = 0; i < std::min(count, sampled_cells); ++i) {
      const double share = std::fmod(static_cast<double>(i) * std::numbers::phi, 1);
      sample_.push_back(
          cells_.chosen[count <= sampled_cells
                            ? i
                            : static_cast<std::size_t>(share * static_cast<double>(count))]);
    }
  }

  FieldNorms norms() && {
    if (exact_.up_to_constant) {
      const Errors whole = sum_of(over(cells_.chosen, cells_.kind.degree + 2));
      field_.offset = whole.sum / whole.volume;
    }
    // The square of an error of degree p + 1 needs p + 2 points.
    int points = cells_.kind.degree + 2;
    Errors coarse = sum_of(over(sample_, points)), fine = sum_of(over(sample_, points + 2));
    const bool is_noise = !(coarse.largest > round_off * size_);
    for (; !is_noise && change(coarse, fine, fine) > enough && 2 * points < most_; points += 2) {
      coarse = std::exchange(fine, sum_of(over(sample_, points + 4)));
    }
    std::vector<Errors> each = over(cells_.chosen, points);
    Errors all = sum_of(each);
    FieldNorms norms;
    if (!is_noise) {
      // |e| has kinks, so its integral is corrected by a much finer rule on the sample.
      all.l1 *= sum_of(over(sample_, most_)).l1 / coarse.l1;
      all.largest = std::max(all.largest,
                             sum_of(over(worst(each, &Errors::largest), most_ + 1, true)).largest);
      Cells again = worst(each, &Errors::l2);
      for (const std::uint32_t cell : worst(each, &Errors::h1)) add_once(again, cell);
      const Errors first = sum_of(over(again, points)), second = sum_of(over(again, 2 * most_ / 3)),
                   third = sum_of(over(again, most_));
      all.l2 += third.l2 - first.l2;
      all.h1 += third.h1 - first.h1;
      // The sample vouches for all other cells.
      const auto is_again = [&](std::uint32_t cell) { return is_in(cell, again); };
      std::erase_if(sample_, is_again);
      const Errors others = sum_of(over(sample_, points + 2));
      norms.uncertainty =
          (change(second, third, all) +
           change(sum_of(over(sample_, points)), others, others) * (1 - third.l2 / all.l2)) /
          2;
    }
    norms.weight = all.volume;
    norms.sum = all.l1;
    norms.squares = all.l2;
    norms.slopes = all.h1;
    norms.largest = all.largest;
    return norms;
  }

 private:
  [[nodiscard]] std::vector<Errors> over(const Cells& cells, int points,
                                         bool is_lobatto = false) const {
    std::vector<Errors> all(cells.size());
    for_each_block(cells.size(), [&](std::size_t first, std::size_t end) {
      solver::CellIntegrator integrator(cells_.mesh);
      solver::CellIntegrator::Field field = field_;
      field.exact = exact_.values();
      for (std::size_t i = first; i < end; ++i) {
        all[i] = integrator.errors(cells[i], field, points, is_lobatto);
        if (!exact_.has_slopes) all[i].h1 = 0;
        if (is_lobatto || std::isfinite(all[i].l2 + all[i].h1)) continue;
        refuse(
            "its error is not finite in the cell {}; the solver may have blown up, or `exact` is "
            "singular there",
            cells[i] + 1);
      }
    });
    return all;
  }

  [[nodiscard]] Cells worst(const std::vector<Errors>& each, double Errors::*norm) const {
    Cells places(each.size());
    std::iota(places.begin(), places.end(), 0);
    const auto end =
        places.begin() + static_cast<std::ptrdiff_t>(std::min(places.size(), worst_cells));
    std::ranges::partial_sort(places, end, std::greater{},
                              [&](std::size_t i) { return each[i].*norm; });
    places.erase(end, places.end());
    for (std::uint32_t& place : places) place = cells_.chosen[place];
    return places;
  }

  /// Of the squared norms, as a share of those of `whole`.
  static double change(const Errors& a, const Errors& b, const Errors& whole) {
    return std::max(std::abs(a.l2 - b.l2) / (whole.l2 + 1e-300),
                    std::abs(a.h1 - b.h1) / (whole.h1 + 1e-300));
  }

  const FieldCells& cells_;
  const ExactField& exact_;
  solver::CellIntegrator::Field field_;
  int most_;
  double size_;
  Cells sample_;
};

}  // namespace

FieldNorms element_norms(const PointSet& set, const FieldColumn& column, const ExactField& exact) {
  return ElementErrors(set, column, exact).norms();
}

}  // namespace convstudy::study
