#include "solver/shifted/condensation.hpp"

#include <bit>
#include <map>
#include <memory>
#include <utility>

#include "solver/plain/lists.hpp"

namespace convstudy::solver {
namespace {

/// For a few entries, which a call of the library would move more slowly.
template <class Vec8>
void copy_entries(const LaneComplex* from, int count, LaneComplex* to) {
  for (int i = 0; i < count; ++i) {
    Vec8 entry{};
    entry.load(from + i);
    entry.store(to + i);
  }
}

/// The factors of shift - J, from joining cells pairwise into ever longer subdomains. Where the
/// cells are alike, so are subdomains of one length: they then share their matrices, and short
/// subdomains are solved directly.
///
/// On a fine mesh a solve waits for memory, so the matrices lie in two arrays, in the order of
/// `subdomains`: those that the sweep up reads, and those that the sweep down reads.
struct Factors {
  /// Leaves first..middle-1 joined with leaves middle..last, or the leaf first = middle = last.
  struct Subdomain {
    int first, middle, last;
    int unknowns;             ///< Of a leaf; 0 for a join.
    std::ptrdiff_t up, down;  ///< Where its matrices start.
  };

  /// Each after its parts, and leaves from left to right.
  std::vector<Subdomain> subdomains;
  /// A leaf's output_from_load; a junction's inner_from_inner, left_from_inner and
  /// right_from_inner.
  AlignedVector<LaneComplex> up;
  /// A leaf's response; a junction's inner_from_outer.
  AlignedVector<LaneComplex> down;
  LaneMatrix closure;
  int leaves = 0, most_unknowns = 0;
};

/// A leaf of n unknowns costs n^2 + 4 c n products, and the join that it saves 10 c^2. So n is
/// best near 3 c, and halving a subdomain leaves it between half of this limit and all of it.
constexpr int most_unknowns_for_a_field = 4;
/// Merging two leaves costs as much as dozens of solves save, so it pays only for a leaf that
/// recurs.
constexpr int fewest_cells_to_merge = 32;

class Factoriser {
 public:
  Factoriser(const Linearisation& jacobian, const LaneComplex& shift)
      : jacobian_(jacobian), shift_(shift), scales_(scales_of(jacobian, least_magnitude(shift))) {}

  Factors run() && {
    reserve();
    const Shared whole = add_subdomain(0, jacobian_.cells());
    factors_.closure = boundary_closure(jacobian_, scales_, whole->scattering);
    return std::move(factors_);
  }

 private:
  struct Stored {
    std::ptrdiff_t up, down;
    LaneMatrix scattering;
  };
  using Shared = std::shared_ptr<const Stored>;

  /// With identical cells, each level of the tree has about two distinct subdomains.
  void reserve() {
    const std::size_t cells = jacobian_.cells(), c = jacobian_.width(),
                      modes = jacobian_.cell_size();
    const std::size_t joins = jacobian_.uniform ? 2 * std::bit_width(cells) : cells,
                      leaves = jacobian_.uniform ? 2 : cells,
                      n = jacobian_.uniform ? std::max(modes, most_unknowns_for_a_field * c)
                                            : modes;
    factors_.up.reserve(leaves * 2 * c * n + joins * 6 * c * c);
    factors_.down.reserve(leaves * n * (n + 2 * c) + joins * 4 * c * c);
    factors_.subdomains.reserve(2 * cells);
  }

  /// make(), or what it gave for an earlier subdomain that is like this one.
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
      return merge_leaves(leaf_of(first, cells / 2), leaf_of(first + cells / 2, cells - cells / 2));
    });
  }

  Shared store(LaneMatrix scattering, std::initializer_list<const LaneMatrix*> up,
               const LaneMatrix& down) {
    Stored stored{std::ssize(factors_.up), std::ssize(factors_.down), std::move(scattering)};
    for (const LaneMatrix* matrix : up) append(factors_.up, *matrix);
    append(factors_.down, down);
    return std::make_shared<const Stored>(std::move(stored));
  }

  Shared add_subdomain(int first, int cells) {
    const int unknowns = cells * jacobian_.cell_size(), start = factors_.leaves, half = cells / 2;
    const bool is_short = unknowns <= most_unknowns_for_a_field * jacobian_.width();
    if (cells == 1 ||
        (is_short && jacobian_.uniform && jacobian_.cells() >= fewest_cells_to_merge)) {
      Shared stored = once(known_subdomains_, first, cells, [&] {
        Leaf leaf = leaf_of(first, cells);
        return store(std::move(leaf.scattering), {&leaf.output_from_load}, leaf.response);
      });
      factors_.subdomains.push_back({start, start, start, unknowns, stored->up, stored->down});
      factors_.most_unknowns = std::max(factors_.most_unknowns, unknowns);
      ++factors_.leaves;
      return stored;
    }
    const Shared left = add_subdomain(first, half);
    const int middle = factors_.leaves;
    const Shared right = add_subdomain(first + half, cells - half);
    Shared stored = once(known_subdomains_, first, cells, [&] {
      Junction both = join(left->scattering, right->scattering);
      return store(std::move(both.scattering),
                   {&both.inner_from_inner, &both.left_from_inner, &both.right_from_inner},
                   both.inner_from_outer);
    });
    factors_.subdomains.push_back(
        {start, middle, factors_.leaves - 1, 0, stored->up, stored->down});
    return stored;
  }

  const Linearisation& jacobian_;
  LaneComplex shift_;
  Scales scales_;
  std::map<int, Leaf> known_leaves_;
  std::map<int, Shared> known_subdomains_;
  Factors factors_;
};

/// Solves (shift - J) u = f in O(N), by one sweep from the leaves up to the whole domain and one
/// back down.
class ShiftedSolver final : public ShiftedSolve {
 public:
  ShiftedSolver(const Linearisation& jacobian, const LaneComplex& shift)
      : width_(jacobian.width()),
        factors_(Factoriser(jacobian, shift).run()),
        interface_(factors_.leaves, 2 * width_),
        scratch_(1, factors_.most_unknowns + 4 * width_) {}

  void solve(LaneMatrix& values) override {
    vectorised_with_vec8([&]<class Vec8>() {
      sweep_up<Vec8>(values.row(0));
      const int last = interface_.rows() - 1;
      LaneComplex *outputs = gather<Vec8>(0, last), *inputs = outputs + 2 * width_;
      apply<Vec8, Image::set>({factors_.closure.row(0), 2 * width_, 2 * width_}, outputs, inputs);
      copy_entries<Vec8>(inputs, width_, interface_.row(0));
      copy_entries<Vec8>(inputs + width_, width_, interface_.row(last) + width_);
      sweep_down<Vec8>(values.row(values.rows()));
    });
  }

 private:
  template <class Vec8>
  void sweep_up(const LaneComplex* f) {
    const int c = width_;
    for (const Factors::Subdomain& at : factors_.subdomains) {
      const LaneComplex* matrix = factors_.up.data() + at.up;
      if (at.unknowns > 0) {
        apply<Vec8, Image::set>({matrix, 2 * c, at.unknowns}, f, interface_.row(at.first));
        f += at.unknowns;
        continue;
      }
      // The inner interface unknowns of the two subdomains lie side by side.
      LaneComplex *inner = interface_.row(at.middle) - c, *outputs = scratch_.row(0);
      copy_entries<Vec8>(inner, 2 * c, outputs);
      apply<Vec8, Image::set>({matrix, 2 * c, 2 * c}, outputs, inner);
      apply<Vec8, Image::added>({matrix + 4 * c * c, c, c}, inner, interface_.row(at.first));
      apply<Vec8, Image::added>({matrix + 5 * c * c, c, c}, inner + c, interface_.row(at.last) + c);
    }
  }

  /// `end` is past the last entry of f.
  template <class Vec8>
  void sweep_down(LaneComplex* end) {
    const int c = width_;
    for (std::size_t i = factors_.subdomains.size(); i-- > 0;) {
      const Factors::Subdomain& at = factors_.subdomains[i];
      const LaneComplex* matrix = factors_.down.data() + at.down;
      const int n = at.unknowns;
      const LaneComplex* inputs = gather<Vec8>(at.first, at.last, n);
      if (n == 0) {
        apply<Vec8, Image::added>({matrix, 2 * c, 2 * c}, inputs, interface_.row(at.middle) - c);
        continue;
      }
      end -= n;
      copy_entries<Vec8>(end, n, scratch_.row(0));
      apply<Vec8, Image::set>({matrix, n, n + 2 * c}, scratch_.row(0), end);
    }
  }

  /// The interface unknowns at the left end of one leaf and at the right end of another, as one
  /// vector.
  template <class Vec8>
  LaneComplex* gather(int first, int last, int offset = 0) {
    LaneComplex* both = scratch_.row(0) + offset;
    copy_entries<Vec8>(interface_.row(first), width_, both);
    copy_entries<Vec8>(interface_.row(last) + width_, width_, both + width_);
    return both;
  }

  int width_;
  Factors factors_;
  /// By (leaf, interface unknown). A subdomain keeps its interface unknowns at its end leaves:
  /// outputs, and later inputs.
  LaneMatrix interface_;
  LaneMatrix scratch_;
};

}  // namespace

Jacobian condensation(Linearisation jacobian) {
  return {"condensation", [cells = std::move(jacobian)](const LaneComplex& shift) {
            return std::make_unique<ShiftedSolver>(cells, shift);
          }};
}

}  // namespace convstudy::solver
