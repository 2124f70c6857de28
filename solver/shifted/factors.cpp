#include "solver/shifted/factors.hpp"

#include <bit>
#include <map>
#include <memory>

#include "solver/shifted/scattering.hpp"

namespace convstudy::solver {
namespace {

/// A leaf of n unknowns costs n^2 + 4 c n products, and the join that it saves 10 c^2. So n is
/// best near 3 c, and halving a stretch leaves it between half of this limit and all of it.
constexpr int most_unknowns_for_a_channel = 4;
/// Fusing costs as much as dozens of solves save, so it pays only for a leaf that recurs.
constexpr int fewest_cells_to_fuse = 32;

void append(AlignedVector<LaneComplex>& store, const LaneMatrix& matrix) {
  store.insert(store.end(), matrix.begin(), matrix.end());
}

class Factoriser {
 public:
  Factoriser(const Linearisation& jacobian, const LaneComplex& shift)
      : jacobian_(jacobian), shift_(shift), scales_(scales_of(jacobian, least_size(shift))) {}

  Factors run() && {
    reserve();
    const Shared whole = add_stretch(0, jacobian_.cells());
    factors_.closure = boundary_closure(jacobian_, scales_, whole->scattering);
    // Stretches that share their matrices are solved in a row, while those are in the cache.
    if (jacobian_.uniform) {
      std::ranges::stable_sort(factors_.stretches, {},
                               [](const Factors::Stretch& at) { return at.last - at.first; });
    }
    return std::move(factors_);
  }

 private:
  struct Stored {
    std::ptrdiff_t up, down;
    LaneMatrix scattering;
  };
  using Shared = std::shared_ptr<const Stored>;

  /// Alike cells have about two kinds of stretch on each level.
  void reserve() {
    const std::size_t cells = jacobian_.cells(), c = jacobian_.width(),
                      modes = jacobian_.cell_size();
    const std::size_t joins = jacobian_.uniform ? 2 * std::bit_width(cells) : cells,
                      leaves = jacobian_.uniform ? 2 : cells,
                      n = jacobian_.uniform ? std::max(modes, most_unknowns_for_a_channel * c)
                                            : modes;
    factors_.up.reserve(leaves * 2 * c * n + joins * 6 * c * c);
    factors_.down.reserve(leaves * n * (n + 2 * c) + joins * 4 * c * c);
    factors_.stretches.reserve(2 * cells);
  }

  /// make(), or what it gave for an earlier stretch that is like this one.
  template <class Value, class Make>
  Value once(std::map<int, Value>& by_length, int first, int cells, const Make& make) const {
    const bool has_an_end =
        !jacobian_.periodic && (first == 0 || first + cells == jacobian_.cells());
    if (!jacobian_.uniform || has_an_end) return make();
    if (!by_length.contains(cells)) by_length.emplace(cells, make());
    return by_length.at(cells);
  }

  Leaf leaf_of(int first, int cells) {
    return once(known_leaves_, first, cells, [&] {
      if (cells == 1) {
        return cell_leaf(condense_cell(jacobian_, scales_, first), jacobian_.cell_size(), shift_);
      }
      return fuse(leaf_of(first, cells / 2), leaf_of(first + cells / 2, cells - cells / 2));
    });
  }

  Shared store(LaneMatrix scattering, std::initializer_list<const LaneMatrix*> up,
               const LaneMatrix& down) {
    Stored stored{std::ssize(factors_.up), std::ssize(factors_.down), std::move(scattering)};
    for (const LaneMatrix* matrix : up) append(factors_.up, *matrix);
    append(factors_.down, down);
    return std::make_shared<const Stored>(std::move(stored));
  }

  Shared add_stretch(int first, int cells) {
    const int unknowns = cells * jacobian_.cell_size(), start = factors_.leaves, half = cells / 2;
    const bool is_short = unknowns <= most_unknowns_for_a_channel * jacobian_.width();
    if (cells == 1 ||
        (is_short && jacobian_.uniform && jacobian_.cells() >= fewest_cells_to_fuse)) {
      Shared stored = once(known_stretches_, first, cells, [&] {
        Leaf leaf = leaf_of(first, cells);
        return store(std::move(leaf.scattering), {&leaf.emission}, leaf.response);
      });
      factors_.stretches.push_back({start, start, start, unknowns, stored->up, stored->down});
      factors_.most_unknowns = std::max(factors_.most_unknowns, unknowns);
      ++factors_.leaves;
      return stored;
    }
    const Shared left = add_stretch(first, half);
    const int middle = factors_.leaves;
    const Shared right = add_stretch(first + half, cells - half);
    Shared stored = once(known_stretches_, first, cells, [&] {
      Junction both = join(left->scattering, right->scattering);
      return store(std::move(both.scattering),
                   {&both.inner_from_inner, &both.left_from_inner, &both.right_from_inner},
                   both.inner_from_outer);
    });
    factors_.stretches.push_back({start, middle, factors_.leaves - 1, 0, stored->up, stored->down});
    return stored;
  }

  const Linearisation& jacobian_;
  LaneComplex shift_;
  Scales scales_;
  std::map<int, Leaf> known_leaves_;
  std::map<int, Shared> known_stretches_;
  Factors factors_;
};

}  // namespace

Factors factors_of(const Linearisation& jacobian, const LaneComplex& shift) {
  return Factoriser(jacobian, shift).run();
}

}  // namespace convstudy::solver
