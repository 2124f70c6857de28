#include <fmt/format.h>

#include "solver/inspect/data.hpp"
#include "solver/plain/names.hpp"

namespace convstudy::solver {
namespace {

/// A jump is bracketed by so many bisections. Even a root like x^(1/2) then shows no jump.
constexpr int halvings = 80;

constexpr int samples_on_a_line = 256, most_jumps_on_a_line = 16;

using Point = std::array<dd_real, 3>;  // x, y and t
constexpr int time_axis = 2;

Table<dd_real> values_at(const Tape& tape, const Point& at) {
  return evaluate_at(tape, Points<dd_real>({at[0]}, {at[1]}), at[time_axis]);
}

class JumpFinder {
 public:
  JumpFinder(const Model& model, double final_time) : model_(model), final_time_(final_time) {
    std::vector<int> differentiated = model.exact;
    for (const Stage& stage : model.stages.list) {
      differentiated.push_back(model.substitute_solution(stage.argument, model.exact));
    }
    differentiated_ = make_tape(model.graph, differentiated);
    for (const int node : model.graph.nodes_of(differentiated)) {
      if (!is_switch(model.graph[node].op)) continue;
      const int level = model.graph[node].a;
      switches_.push_back(make_tape(model.graph, {node, model.graph.partial(level, {1}),
                                                  model.graph.partial(level, {0, 0, 1}),
                                                  model.graph.partial(level, {0, 1})}));
    }
    sizes_.resize(differentiated.size());
    // A jump in a stage that enters u_t linearly gives a delta, which that of u_t may cancel. A
    // jump in any other stage gives a worse singularity.
    const Stages& stages = model.stages;
    std::vector<bool> is_needed(stages.variables.size());
    is_inner_ = is_needed;
    for (const Rate& rate : stages.rates) {
      mark_variables(model.graph, stages, rate.part(Part::all), is_needed);
      mark_variables(model.graph, stages, {{}, rate.stiff.nonlinear}, is_inner_);
    }
    for (int i = static_cast<int>(stages.list.size()); i-- > 0;) {
      if (is_needed[stages.result_of(i)] || is_inner_[stages.result_of(i)]) {
        mark_variables(model.graph, stages, stages.list[i].parts, is_inner_);
      }
    }
  }

  Jump find() && {
    for (const double share : {0.618, 0.236, 0.854}) {
      const Point through{model_.domain[0].place(share),
                          model_.domain[model_.axes() - 1].place(1 - share), share * final_time_};
      for (int axis = 0; axis <= time_axis && !switches_.empty(); ++axis) {
        if (axis < model_.axes() || axis == time_axis) search_line(through, axis);
      }
    }
    return largest_;
  }

 private:
  /// Even places, and along x those on which the survey closes in, so that no narrow pulse hides.
  [[nodiscard]] std::vector<double> places_along(const Point& through, int axis) const {
    std::vector<double> places;
    for (int i = 0; i < samples_on_a_line; ++i) {
      const double share = (i + 0.382) / samples_on_a_line;
      places.push_back(axis == time_axis ? share * final_time_ : model_.domain[axis].place(share));
    }
    const double t = leading(through[time_axis]);
    const auto windows = axis > 0 || model_.axes() > 1
                             ? std::nullopt
                             : survey(differentiated_, {leading(model_.domain[0].low),
                                                        leading(model_.domain[0].high), t, t});
    for (std::size_t i = 1; windows && i < windows->front().panels.size(); ++i) {
      places.push_back(
          std::lerp(windows->front().panels[i - 1], windows->front().panels[i], 0.382));
    }
    sort_distinct(places);
    return places;
  }

  void search_line(const Point& through, int axis) {
    std::vector<Point> line;
    for (const double place : places_along(through, axis)) {
      line.emplace_back(through)[axis] = place;
      const Table<dd_real> values = values_at(differentiated_, line.back());
      for (int i = 0; i < values.rows(); ++i) {
        sizes_[i] = std::max(sizes_[i], magnitude(values(i, 0)));
      }
    }
    for (const Tape& tape : switches_) {
      const auto side_of = [&](const Point& at) { return leading(values_at(tape, at)(0, 0)); };
      int found = 0;
      for (std::size_t i = 1; i < line.size() && found < most_jumps_on_a_line; ++i) {
        Point low = line[i - 1], high = line[i];
        const double before = side_of(low);
        if (!(std::abs(side_of(high) - before) > 0)) continue;
        for (int pass = 0; pass < halvings; ++pass) {
          Point middle = low;
          middle[axis] = (low[axis] + high[axis]) * 0.5;
          (side_of(middle) == before ? low : high) = middle;
        }
        high[axis] += high[axis] - low[axis];  // off the switch itself, where sign is 0
        weigh(low, high, values_at(tape, low));
        ++found;
      }
    }
  }

  /// `normal` has the slopes of the switch's argument in its rows 1 to 3.
  void weigh(const Point& low, const Point& high, const Table<dd_real>& normal) {
    const Table<dd_real> below = values_at(differentiated_, low),
                         above = values_at(differentiated_, high);
    const auto jump = [&](int i) { return leading(above(i, 0) - below(i, 0)); };
    const auto slope = [&](int axis) { return leading(normal(1 + axis, 0)); };
    const auto across = [&](int variable) {
      return slope(model_.stages.list[variable - model_.num_unknowns()].axis);
    };
    double share = 0;
    bool is_continuous = true;
    for (int c = 0; c < model_.num_unknowns(); ++c) {
      double delta = jump(c) * slope(time_axis), scale = sizes_[c] * std::abs(slope(time_axis));
      for (const auto& [variable, factor] : model_.stages.rates[c].part(Part::all).linear) {
        if (variable < model_.num_unknowns()) continue;
        delta -= leading(factor) * jump(variable) * across(variable);
        scale += magnitude(factor * across(variable)) * sizes_[variable];
      }
      share = std::max(share, std::abs(delta) / scale);
      is_continuous &=
          std::abs(jump(c)) <= visible_jump * sizes_[c] || model_.unknowns[c].equation_index != c;
    }
    for (int i = model_.num_unknowns(); i < below.rows(); ++i) {
      if (is_inner_[i] && across(i) != 0) share = std::max(share, std::abs(jump(i)) / sizes_[i]);
    }
    if (!(share > largest_.share)) return;
    largest_ = {share,
                fmt::format("{} at x = {:.4g}{}, t = {:.4g}", is_continuous ? "a kink" : "a jump",
                            leading(low[0]),
                            model_.axes() > 1 ? fmt::format(", y = {:.4g}", leading(low[1])) : "",
                            leading(low[time_axis]))};
  }

  const Model& model_;
  double final_time_;
  Tape differentiated_;  ///< The unknowns, and each stage's argument.
  std::vector<Tape> switches_;
  std::vector<double> sizes_;
  std::vector<bool> is_inner_;
  Jump largest_;
};

}  // namespace

Jump largest_jump(const Model& model, double final_time) {
  return model.exact_has_jumps ? JumpFinder(model, final_time).find() : Jump{};
}

bool needs_source(const Model& model, double final_time) {
  if (!model.has_source) return false;
  if (const Jump jump = largest_jump(model, final_time); jump.share > visible_jump) {
    refuse(
        "\"exact\" has {} that the equation does not carry, so the source that it needs is no "
        "function; give a smoother solution, or `source = none` to compare with it all the same",
        jump.what);
  }
  return !solves_the_equation(model);
}

}  // namespace convstudy::solver
