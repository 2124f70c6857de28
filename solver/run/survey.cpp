#include "solver/run/survey.hpp"

#include <deque>

#include "solver/expression/disc.hpp"

namespace convstudy::solver {
namespace {

/// A part is accepted if its disc holds no more than this times the function's size. For a sine
/// that allows two thirds of a wave, which eight points follow to four digits.
constexpr double modest = 30;
/// A part this narrow, for the size of its ends, holds a jump or a singularity and is left as it
/// is.
constexpr double sliver = 0x1p-46;
/// Not the middle, where a symmetric problem has its singularity.
constexpr double off_centre = 0.6180339887498949;

struct OutOfBudget {};

class Surveyor {
 public:
  Surveyor(const Tape& function, const Region& region, double budget)
      : discs_(function, region.left < region.right && region.start < region.end &&
                                 region.bottom == region.top
                             ? uses_x | uses_t
                             : ~0U),
        region_(region),
        boxes_left_(budget / static_cast<double>(function.nodes.size() + 1)),
        sliver_in_x_(sliver * std::max(std::abs(region.left), std::abs(region.right))) {}

  std::vector<Slab> run() && {
    cover_time(region_.start, region_.end);
    return std::move(slabs_);
  }

 private:
  bool is_tame(const Reach& x, const Reach& t) {
    return is_tame(x, t, {region_.bottom, region_.bottom});
  }

  bool is_tame(const Reach& x, const Reach& t, const Reach& y) {
    if (--boxes_left_ < 0) throw OutOfBudget();
    const Bound bound = discs_.bound(x, y, t);
    size_ = std::max(size_, bound.size);
    return bound.spread <= modest * size_ + std::numeric_limits<double>::min();
  }

  /// Appends the panels from `left` to `right`. Returns false if the time must be halved instead.
  bool cover_space(double left, double right, const Reach& t, Panels& panels) {
    if (!is_tame({left, right}, t)) {
      const double inside = std::lerp(left, right, off_centre);
      if (t.from < t.to && !is_tame({inside, inside}, {t.from, t.to, 2 * t.factor})) return false;
      if (right - left > sliver_in_x_) {
        const double middle = (left + right) / 2;
        return cover_space(left, middle, t, panels) && cover_space(middle, right, t, panels);
      }
    } else if (discs_.has_jumps() && panels.size() > 1 && is_tame({panels.end()[-2], right}, t)) {
      panels.pop_back();  // halving toward a jump leaves many panels that need not be apart
    }
    panels.push_back(right);
    return true;
  }

  /// The same on a rectangle, where the edges of all boxes make a grid that is finer than any of
  /// them.
  bool cover_box(const Reach& x, const Reach& y, const Reach& t, Slab& slab) {
    if (!is_tame(x, t, y)) {
      const auto inside = [](const Reach& side) {
        const double place = std::lerp(side.from, side.to, off_centre);
        return Reach{place, place};
      };
      if (t.from < t.to && !is_tame(inside(x), {t.from, t.to, 2 * t.factor}, inside(y))) {
        return false;
      }
      const double width = x.to > x.from ? (x.to - x.from) / (region_.right - region_.left) : 0,
                   height = (y.to - y.from) / (region_.top - region_.bottom);
      const bool wild_in_x = !is_tame(x, t, inside(y)), wild_in_y = !is_tame(inside(x), t, y);
      const bool halves_x = wild_in_x == wild_in_y ? width >= height : wild_in_x;
      if ((halves_x ? width : height) > sliver) {
        const Reach& side = halves_x ? x : y;
        const Reach low{side.from, (side.from + side.to) / 2}, high{low.to, side.to};
        return halves_x ? cover_box(low, y, t, slab) && cover_box(high, y, t, slab)
                        : cover_box(x, low, t, slab) && cover_box(x, high, t, slab);
      }
    }
    slab.panels.push_back(x.to);
    slab.along_y.push_back(y.to);
    return true;
  }

  std::optional<Slab> slab_for(double from, double to) {
    const bool is_sliver = to - from <= sliver * region_.end;
    const double middle = (from + to) / 2;
    const Reach t = is_sliver ? Reach{middle, middle} : Reach{from, to};
    Slab slab{to, {region_.left}};
    if (region_.bottom < region_.top) {
      slab.along_y = {region_.bottom};
      if (!cover_box({region_.left, region_.right}, {region_.bottom, region_.top}, t, slab)) {
        return std::nullopt;
      }
      sort_distinct(slab.panels);
      sort_distinct(slab.along_y);
      return slab;
    }
    if (!slabs_.empty()) {  // most features stay where they are
      const Panels& last = slabs_.back().panels;
      const auto is_wild = [&](double left, double right) { return !is_tame({left, right}, t); };
      if (std::ranges::adjacent_find(last, is_wild) == last.end()) return Slab{to, last};
    }
    if (!cover_space(region_.left, region_.right, t, slab.panels)) return std::nullopt;
    return slab;
  }

  void cover_time(double from, double to) {
    std::optional<Slab> slab = slab_for(from, to);
    if (!slab) {
      cover_time(from, (from + to) / 2);
      cover_time((from + to) / 2, to);
      return;
    }
    if (discs_.has_jumps() && !slabs_.empty()) {
      const double before = slabs_.size() > 1 ? slabs_.end()[-2].end : region_.start;
      if (std::optional<Slab> joined = slab_for(before, to)) {
        slabs_.pop_back();
        slab = std::move(joined);
      }
    }
    slabs_.push_back(std::move(*slab));
  }

  DiscArithmetic discs_;
  Region region_;
  double boxes_left_, sliver_in_x_;
  double size_ = 0;  ///< The largest so far. One that is too small only makes parts narrower.
  std::vector<Slab> slabs_;
};

struct Finished {
  Tape function;
  Region region;
  double budget;
  std::optional<std::vector<Slab>> slabs;
};

}  // namespace

std::optional<std::vector<Slab>> survey(const Tape& function, const Region& region, double budget) {
  // Every run of a study asks for the same few surveys.
  constexpr std::size_t most_remembered = 16;
  thread_local std::deque<Finished> recent;
  const auto known = std::ranges::find_if(recent, [&](const Finished& one) {
    return one.region == region && one.budget == budget && one.function.nodes == function.nodes &&
           one.function.outputs == function.outputs && !one.function.root && !function.root;
  });
  if (known != recent.end()) return known->slabs;
  std::optional<std::vector<Slab>> slabs;
  try {
    slabs = Surveyor(function, region, budget).run();
  } catch (const OutOfBudget&) {
    slabs.reset();
  }
  if (recent.size() == most_remembered) recent.pop_front();
  recent.push_back({function, region, budget, slabs});
  return slabs;
}

void sort_distinct(std::vector<double>& values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

bool has_moving_jumps(const Tape& function) {
  return std::ranges::any_of(function.nodes, [](const Node& node) {
    return is_switch(node.op) && (node.uses & uses_x) != 0 && (node.uses & uses_t) != 0;
  });
}

}  // namespace convstudy::solver
