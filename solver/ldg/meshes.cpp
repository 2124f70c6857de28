// Meshes whose edges lie at the values of a formula.
#include "solver/ldg/space.hpp"
#include "solver/plain/names.hpp"

namespace convstudy::solver {
namespace {

/// The distance of an edge from the finest end of an interval of length L.
struct MeshPreset {
  std::string_view name, distance, sample;
  bool has_layer = false;  ///< Its number is the layer's width, which takes half of the cells.
};

/// `bakhvalov` is the Bakhvalov-Shishkin mesh, which grades the layer of Shishkin's (Linss 2010).
constexpr MeshPreset mesh_presets[] = {
    {"uniform", "L*s", "uniform"},
    {"smooth", "L*(s + c*sin(2*pi*s)/(2*pi))", "smooth:0.3"},
    {"graded", "L*s^c", "graded:2"},
    {"shishkin", "2*c*min(s, 1/2) + 2*(L - c)*max(s - 1/2, 0)", "shishkin:right:2*eps*log(N)",
     true},
    {"bakhvalov", "-c/log(N)*log(1 - 2*(1 - 1/N)*min(s, 1/2)) + 2*(L - c)*max(s - 1/2, 0)",
     "bakhvalov:right:2*eps*log(N)", true},
};

struct LayerSide {
  std::string_view name;
  bool at_low, at_high;
};

constexpr LayerSide layer_sides[] = {{"left", true, false},
                                     {"right", false, true},
                                     {"bottom", true, false},
                                     {"top", false, true},
                                     {"both", true, true}};

/// The ends of a formula may miss those of the domain by this share of it, as typed decimals do.
constexpr double slack_at_the_ends = 1e-9;
/// A narrower cell, for the size of its coordinates, keeps under three digits of its width.
constexpr double narrowest_cell = 1e-13;

int with_names(Graph& graph, std::string_view text, const std::map<std::string, int>& nodes,
               Scope scope = {}) {
  scope.allowed = 0;
  scope.notes = std::make_shared<ParserNotes>();
  for (const auto& [name, node] : nodes) {
    scope.parameters.erase(name);
    scope.where.erase(name);
    scope.bound[name] = [at = node] { return at; };
  }
  return parse_expression(graph, text, scope);
}

/// The place of an edge as a function of x, which stands for s.
int edge_formula(Graph& graph, const Model& model, const Run& run, int axis,
                 std::string_view text) {
  const int s = graph.variable(Op::x), cells = graph.constant(1.0 * run.cells);
  std::map<std::string, int> names{{"k", graph.constant(1.0 * run.k)}, {"N", cells}};
  const auto next_part = [&] {
    const std::string_view part = text.substr(0, text.find(':'));
    text.remove_prefix(std::min(part.size() + 1, text.size()));
    return part;
  };
  if (text.find(':') == std::string::npos && !is_in(text, mesh_presets, &MeshPreset::name)) {
    names["s"] = s;
    return with_names(graph, text, names, model.scope);
  }
  const MeshPreset& preset = find_named(mesh_presets, "mesh", next_part());
  const bool has_side = text.find(':') != std::string::npos;
  if (text.empty() != (preset.name == "uniform") || (preset.has_layer && !has_side)) {
    refuse("write it like {}", preset.sample);
  }
  const LayerSide& side = has_side ? find_named(layer_sides, "side", next_part()) : layer_sides[0];
  const DomainAxis& span = model.domain[axis];
  const double parts = side.at_low && side.at_high ? 2 : 1;
  const qd_real length = (span.high - span.low) / parts;
  qd_real number = text.empty() ? 0.0 : graph[with_names(graph, text, names, model.scope)].value;
  if (preset.has_layer) number = std::min(number, length / 2.0);
  const auto distance = [&](std::string_view share) {
    return with_names(graph, preset.distance,
                      {{"s", with_names(graph, share, {{"s", s}})},
                       {"L", graph.constant(length)},
                       {"c", graph.constant(number)},
                       {"N", cells}});
  };
  const int low = graph.constant(span.low), high = graph.constant(span.high);
  if (parts == 1) {
    return side.at_low ? graph.add(low, distance("s")) : graph.subtract(high, distance("1 - s"));
  }
  return graph.add(graph.add(low, distance("min(2*s, 1)")),
                   graph.subtract(graph.constant(length), distance("min(2 - 2*s, 1)")));
}

template <Real T>
Mesh<T> mesh_of_formula(const Model& model, const Run& run, int axis, const std::string& text) {
  Graph graph;
  const Tape tape = make_tape(graph, {edge_formula(graph, model, run, axis, text)});
  std::vector<T> shares;
  for (int j = 0; j <= run.cells; ++j) shares.push_back(T(1.0 * j) / (1.0 * run.cells));
  const Table<T> edges = evaluate(tape, shares, T(0));
  const DomainAxis& span = model.domain[axis];
  Mesh<T> mesh{{edges.begin(), edges.end()}, {}, span.periodic, false};
  const double first = leading(std::exchange(mesh.nodes.front(), convert<T>(span.low))),
               last = leading(std::exchange(mesh.nodes.back(), convert<T>(span.high)));
  if (!(magnitude(first - span.low) + magnitude(last - span.high) <=
        slack_at_the_ends * span.length())) {
    refuse("it goes from {:g} at s = 0 to {:g} at s = 1; make it go from {:g} to {:g}", first, last,
           leading(span.low), leading(span.high));
  }
  for (int j = 0; j < run.cells; ++j) {
    const double width = leading(mesh.widths.emplace_back(mesh.nodes[j + 1] - mesh.nodes[j]));
    if (width > narrowest_cell * magnitude(mesh.nodes[j])) continue;
    refuse("cell {} lies at {:g} and has the width {:.2g}; {}", j + 1, leading(mesh.nodes[j]),
           width,
           width >= 0 ? "widen it, or move the domain so that the cell lies near 0"
                      : "make the formula rise, as by a transition point min(1/2, ...)");
  }
  return mesh;
}

}  // namespace

template <Real T>
Mesh<T> mesh_of(const Model& model, const Run& run, int axis) {
  const MeshShape& shape = run.method.mesh;
  const DomainAxis& span = model.domain[axis];
  const bool is_smooth = shape.kind == MeshKind::smooth && shape.amplitude != 0;
  if (shape.kind != MeshKind::formula && !is_smooth) {
    return make_mesh(convert<T>(span.low), convert<T>(span.high), run.cells, shape, span.periodic);
  }
  if (!is_smooth && (shape.formulas.empty() || std::ssize(shape.formulas) > model.axes())) {
    refuse("the mesh has {} formulas; give one, or one for each axis", shape.formulas.size());
  }
  const std::string text = is_smooth   ? fmt::format("smooth:{}", shape.amplitude)
                           : axis == 0 ? shape.formulas.front()
                                       : shape.formulas.back();
  return within(fmt::format("the mesh {} for k = {} and N = {}", quote(text), run.k, run.cells),
                [&] { return mesh_of_formula<T>(model, run, axis, text); });
}

#define INSTANTIATE(T) template Mesh<T> mesh_of(const Model&, const Run&, int);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
