#include <deque>
#include <numeric>

#include "solver/expression/evaluator.hpp"
#include "solver/inspect/data.hpp"
#include "solver/inspect/validate.hpp"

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

  std::vector<TimeWindow> run() && {
    cover_time(region_.start, region_.end);
    return std::move(windows_);
  }

 private:
  bool is_resolved(const Interval& x, const Interval& t) {
    return is_resolved(x, t, {region_.bottom, region_.bottom});
  }

  bool is_resolved(const Interval& x, const Interval& t, const Interval& y) {
    if (--boxes_left_ < 0) throw OutOfBudget();
    const Bound bound = discs_.bound(x, y, t);
    size_ = std::max(size_, bound.size);
    return bound.spread <= modest * size_ + std::numeric_limits<double>::min();
  }

  /// Appends the panels from `left` to `right`. Returns false if the time must be halved instead.
  bool cover_space(double left, double right, const Interval& t, Panels& panels) {
    if (!is_resolved({left, right}, t)) {
      const double inside = std::lerp(left, right, off_centre);
      if (t.from < t.to && !is_resolved({inside, inside}, {t.from, t.to, 2 * t.factor})) {
        return false;
      }
      if (right - left > sliver_in_x_) {
        const double middle = (left + right) / 2;
        return cover_space(left, middle, t, panels) && cover_space(middle, right, t, panels);
      }
    } else if (discs_.has_jumps() && panels.size() > 1 &&
               is_resolved({panels.end()[-2], right}, t)) {
      panels.pop_back();  // halving toward a jump leaves many panels that need not be apart
    }
    panels.push_back(right);
    return true;
  }

  /// The same on a rectangle, where the edges of all boxes make a grid that is finer than any of
  /// them.
  bool cover_box(const Interval& x, const Interval& y, const Interval& t, TimeWindow& window) {
    if (!is_resolved(x, t, y)) {
      const auto inside = [](const Interval& side) {
        const double place = std::lerp(side.from, side.to, off_centre);
        return Interval{place, place};
      };
      if (t.from < t.to && !is_resolved(inside(x), {t.from, t.to, 2 * t.factor}, inside(y))) {
        return false;
      }
      const double width = x.to > x.from ? (x.to - x.from) / (region_.right - region_.left) : 0,
                   height = (y.to - y.from) / (region_.top - region_.bottom);
      const bool unresolved_in_x = !is_resolved(x, t, inside(y)),
                 unresolved_in_y = !is_resolved(inside(x), t, y);
      const bool halves_x = unresolved_in_x == unresolved_in_y ? width >= height : unresolved_in_x;
      if ((halves_x ? width : height) > sliver) {
        const Interval& side = halves_x ? x : y;
        const Interval low{side.from, (side.from + side.to) / 2}, high{low.to, side.to};
        return halves_x ? cover_box(low, y, t, window) && cover_box(high, y, t, window)
                        : cover_box(x, low, t, window) && cover_box(x, high, t, window);
      }
    }
    window.panels.push_back(x.to);
    window.along_y.push_back(y.to);
    return true;
  }

  std::optional<TimeWindow> window_for(double from, double to) {
    const bool is_sliver = to - from <= sliver * region_.end;
    const double middle = (from + to) / 2;
    const Interval t = is_sliver ? Interval{middle, middle} : Interval{from, to};
    TimeWindow window{to, {region_.left}};
    if (region_.bottom < region_.top) {
      window.along_y = {region_.bottom};
      if (!cover_box({region_.left, region_.right}, {region_.bottom, region_.top}, t, window)) {
        return std::nullopt;
      }
      sort_distinct(window.panels);
      sort_distinct(window.along_y);
      return window;
    }
    if (!cover_space(region_.left, region_.right, t, window.panels)) return std::nullopt;
    return window;
  }

  void cover_time(double from, double to) {
    std::optional<TimeWindow> window = window_for(from, to);
    if (!window) {
      cover_time(from, (from + to) / 2);
      cover_time((from + to) / 2, to);
      return;
    }
    if (discs_.has_jumps() && !windows_.empty()) {
      const double before = windows_.size() > 1 ? windows_.end()[-2].end : region_.start;
      if (std::optional<TimeWindow> joined = window_for(before, to)) {
        windows_.pop_back();
        window = std::move(joined);
      }
    }
    windows_.push_back(std::move(*window));
  }

  DiscArithmetic discs_;
  Region region_;
  double boxes_left_, sliver_in_x_;
  double size_ = 0;  ///< The largest so far. One that is too small only makes parts narrower.
  std::vector<TimeWindow> windows_;
};

struct Finished {
  Tape function;
  Region region;
  double budget;
  std::optional<std::vector<TimeWindow>> windows;
};

/// A Gauss rule integrates a polynomial of this degree in the variables well enough to see all of
/// it.
constexpr double highest_plain_degree = 8;
/// Without an exact solution, a variable is taken to stay within this many times its initial size.
constexpr double reach_without_exact = 4;
/// A range is sampled at a few dozen places, which may miss one of more panels than this.
constexpr double most_sampled_panels = 32;

/// The narrowest panel of a function of x, or 0 if the survey gives up. The panels that close in on
/// a kink or a pole do not count: those show in every rule, so that attempts disagree.
double narrowest_feature(const Tape& function, double low, double high, double time = 0) {
  constexpr double sliver_share = 1e-11, widths_from_a_singularity = 3;
  const auto windows = survey(function, {low, high, time, time}, survey_budget / 10);
  if (!windows) return 0;
  const Panels& edges = windows->front().panels;
  const double sliver = sliver_share * std::max(std::abs(low), std::abs(high));
  std::vector<double> singular;
  double narrowest = high - low;
  for (std::size_t i = 1; i < edges.size(); ++i) {
    if (edges[i] - edges[i - 1] > sliver) continue;
    // Two kinks may enclose a bump.
    const double gap = singular.empty() ? 0 : edges[i] - singular.back();
    if (gap > 1e3 * sliver) narrowest = std::min(narrowest, gap);
    singular.push_back(edges[i]);
  }
  for (std::size_t i = 1; i < edges.size(); ++i) {
    const double width = edges[i] - edges[i - 1];
    const auto is_near = [&](double place) {
      return std::abs(place - (edges[i] - width / 2)) <= widths_from_a_singularity * width + sliver;
    };
    if (std::ranges::none_of(singular, is_near)) narrowest = std::min(narrowest, width);
  }
  return narrowest;
}

class Examiner {
 public:
  Examiner(const Model& model, const Run& run, const SamplePoints& probes)
      : model_(model), graph_(model.graph), run_(run), probes_(probes) {}

  void add(int term) {
    if (polynomial_degree(graph_, term, 0).value_or(infinity) <= highest_plain_degree) return;
    std::vector<bool> reads(model_.stages.variables.size());
    mark_variables(graph_, model_.stages, {{}, term}, reads);
    for (std::size_t v = 0; v < reads.size(); ++v) {
      if (reads[v]) add_variable(term, model_.stages.variables[v]);
    }
    if (std::ranges::count(reads, true) > 1 && model_.axes() == 1) add_along_solution(term);
  }

  Sharpness found;

 private:
  /// A variable on the solution, and its slopes in x, y and t.
  [[nodiscard]] std::vector<Extent::Range> ranges_of_variable(int variable) const {
    const int value = model_.substitute_solution(variable, model_.solution());
    Expressions rates;
    for (const Unknown& unknown : model_.unknowns) {
      rates.push_back(model_.is_steady ? Graph::zero
                                       : model_.substitute_solution(unknown.rate, model_.start()));
    }
    return ranges_of(model_,
                     {value, graph_.partial(value, {1}), graph_.partial(value, {0, 0, 1}),
                      model_.has_exact() ? graph_.partial(value, {0, 1})
                                         : model_.substitute_solution(variable, rates)},
                     run_.times.back(), probes_);
  }

  /// The term as a function of this variable alone, which stands for x. All else is taken at a
  /// place.
  Tape section(int term, int variable, const Place& place) {
    const auto& variables = model_.stages.variables;
    return make_tape(graph_, {graph_.substitute(term, [&](int node) -> std::optional<int> {
                       if (node == variable) return graph_.variable(Op::x);
                       const bool is_other = is_in(node, variables);
                       if (!is_other && graph_.uses(node, uses_u)) return std::nullopt;
                       if (graph_[node].op == Op::constant) return node;
                       const Tape& value =
                           model_.tape({model_.substitute_solution(node, model_.solution())});
                       return graph_.constant(
                           evaluate_at(value, Points<double>({place.x}, {place.y}), place.t)(0, 0));
                     })});
  }

  void add_variable(int term, int variable) {
    constexpr int probes = 64;
    const std::vector<Extent::Range> ranges = ranges_of_variable(variable);
    const Extent::Range& own = ranges[0];
    const double margin = model_.has_exact() ? (own.high - own.low) / 2
                                             : reach_without_exact * std::max(own.size(), 1.0);
    // A density keeps clear of 0, where a pole just past the margin would look like a sharp
    // feature.
    const double low = model_.has_exact() && own.low > 0 ? std::max(own.low - margin, own.low / 2)
                                                         : own.low - margin;
    std::vector<double> values;
    for (int i = 0; i <= probes && margin > 0; ++i) {
      values.push_back(std::lerp(low, own.high + margin, 1.0 * i / probes));
    }
    for (const Place& place : {own.lowest, own.highest}) {
      // The margin may leave the term's domain, as it does for log(u).
      const Tape function = section(term, variable, place);
      const Table<double> at_probes = evaluate(function, values, 0.0);
      std::vector<double> inside;
      for (int i = 0; i < at_probes.columns(); ++i) {
        if (std::isfinite(at_probes(0, i))) inside.push_back(values[i]);
      }
      if (inside.size() < 2) continue;
      const double width = narrowest_feature(function, inside.front(), inside.back());
      if (width == inside.back() - inside.front()) continue;
      found.hides_from_samples |= width * most_sampled_panels < inside.back() - inside.front();
      if (graph_[variable].op == Op::u) {
        found.narrowest_in_u = std::min(found.narrowest_in_u, width);
      }
      for (int axis = 0; axis < model_.axes(); ++axis) {
        // No polynomial on a cell is steeper than the second bound.
        const double length = model_.domain[axis].length(), slope = ranges[1 + axis].size(),
                     change =
                         std::min(model_.has_exact() ? slope * length : 2 * slope * length + margin,
                                  mesh_wavenumber(run_.k, 1.0 / run_.cells) * 2 * margin);
        found.parts[axis] = std::max(found.parts[axis], change / width);
      }
      found.parts[2] = std::max(found.parts[2], ranges[3].size() * run_.times.back() / width);
    }
  }

  /// A feature in several variables at once may lie off every section.
  void add_along_solution(int term) {
    constexpr double sharper_than_the_solution = 8;
    const DomainAxis& span = model_.domain[0];
    const auto narrowest = [&](const Expressions& functions, double time) {
      return narrowest_feature(model_.tape(functions), span.place(0), span.place(1), time);
    };
    for (const double time : {0.0, 0.382 * run_.times.back(), run_.times.back()}) {
      const double width = narrowest({model_.substitute_solution(term, model_.solution())}, time);
      if (width * sharper_than_the_solution >= narrowest(model_.solution(), time)) continue;
      const double parts = span.length() / width, speed = found.parts[2] / (found.parts[0] + 1);
      found.parts[0] = std::max(found.parts[0], parts);
      found.parts[2] = std::max(found.parts[2], speed * parts);
      found.hides_from_samples = true;
    }
  }

  const Model& model_;
  Calculus& graph_;
  const Run& run_;
  const SamplePoints& probes_;
};

}  // namespace

std::optional<std::vector<TimeWindow>> survey(const Tape& function, const Region& region,
                                              double budget) {
  // Every run of a study asks for the same few surveys.
  constexpr std::size_t most_remembered = 16;
  thread_local std::deque<Finished> recent;
  const auto known = std::ranges::find_if(recent, [&](const Finished& one) {
    return one.region == region && one.budget == budget && one.function.nodes == function.nodes &&
           one.function.outputs == function.outputs && !one.function.root && !function.root;
  });
  if (known != recent.end()) return known->windows;
  std::optional<std::vector<TimeWindow>> windows;
  try {
    windows = Surveyor(function, region, budget).run();
  } catch (const OutOfBudget&) {
    windows.reset();
  }
  if (recent.size() == most_remembered) recent.pop_front();
  recent.push_back({function, region, budget, windows});
  return windows;
}

bool has_moving_jumps(const Tape& function) {
  return std::ranges::any_of(function.nodes, [](const Node& node) {
    return is_switch(node.op) && (node.uses & uses_x) != 0 && (node.uses & uses_t) != 0;
  });
}

double steepest_scale(const Model& model, double time) {
  const DomainAxis& span = model.domain[0];
  double narrowest = infinity;
  for (const int exact : model.exact) {
    const auto windows = survey(model.tape({exact}), {span.place(0), span.place(1), time, time});
    if (!windows) continue;
    const Table<double> values = evaluate(model.tape({exact, model.graph.partial(exact, {1})}),
                                          windows->front().panels, time);
    const auto [low, high] = std::minmax_element(values.row(0), values.row(0) + values.columns());
    for (int i = 0; i < values.columns(); ++i) {
      if (*high > *low) narrowest = std::fmin(narrowest, (*high - *low) / std::abs(values(1, i)));
    }
  }
  return narrowest;
}

Sharpness sharpness_of(const Model& model, const Run& run, const SamplePoints& probes) {
  Examiner examiner(model, run, probes);
  for (const Rate& rate : model.stages.rates) examiner.add(rate.stiff.nonlinear);
  for (const Stage& stage : model.stages.list) examiner.add(stage.parts.nonlinear);
  return examiner.found;
}

void average_coefficients(const Model& model, const Run& run, int parts, Extent& extent) {
  constexpr int samples_in_a_part = 4;
  const int windows = run.cells * (run.k + 1), each = 1 + samples_in_a_part * parts / windows;
  const Points<double> points = model.even_points(windows * each);
  for (int d = 0; d < model.order(); ++d) {
    Expressions entries = model.coefficients[0][d];
    for (int& entry : entries) entry = model.substitute_solution(entry, model.solution());
    Extent::Range& range = extent.coefficients[d];
    range.low = infinity;
    range.high = -infinity;
    for (const double share : {0.0, 0.236, 0.618, 0.854, 1.0}) {
      const Table<double> values =
          evaluate_at(model.tape(entries), points, share * run.times.back());
      for (int i = 0; i < values.rows() * windows; ++i) {
        const double* first = &values(i / windows, i % windows * each);
        const double mean = std::reduce(first, first + each) / each;
        range.low = std::fmin(range.low, mean);
        range.high = std::fmax(range.high, mean);
      }
    }
    if (range.low > range.high) range = {};
  }
}

}  // namespace convstudy::solver
