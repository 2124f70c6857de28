// Numerical fluxes. Each one, inside the domain or at an end, is one expression of traces. Its
// value, its slopes, its Fourier symbol and its text all come from that expression.
#pragma once

#include "solver/core/dense.hpp"
#include "solver/equation/hats.hpp"
#include "solver/equation/model.hpp"

namespace convstudy::solver {

struct Weights {
  qd_real theta;
  int unknowns = 1;
  std::vector<qd_real> by_variable{};  ///< As `Model::variable` numbers them.
  /// Whether each variable's flux comes from the left, so that its data belong at that end.
  std::vector<bool> from_left{};
  /// Where a first-order equation's winds in x and y have opposite signs, no weight is upwind for
  /// both. The axis of the negative one then has 1 - w.
  std::optional<int> mirrored_axis{};
  ConvectionFlux convection = ConvectionFlux::godunov;
  std::optional<double> fixed_speed{};  ///< Of a Lax-Friedrichs flux.

  std::shared_ptr<const Hats> hats{};  ///< Null if no flux is typed.
  /// The weights and sides of the projections. They are those above, but where a flux is typed. One
  /// that is no weighted mean counts as 1/2, which has no projection.
  std::vector<qd_real> of_projection{};
  std::vector<bool> projects_from_left{};

  [[nodiscard]] qd_real along(int axis, const qd_real& weight) const {
    return axis == mirrored_axis ? 1.0 - weight : weight;
  }
  [[nodiscard]] bool takes_convection_flux(const Stage& stage) const {
    return stage.kind == FluxKind::convective ||
           (stage.kind == FluxKind::bracketed && convection != ConvectionFlux::godunov);
  }
  /// Whether a stage's weight is that of its depth, and not theta.
  [[nodiscard]] bool is_by_depth(const Stage& stage) const {
    return stage.kind == FluxKind::weighted || unknowns > 1 ||
           (!takes_convection_flux(stage) && by_variable.size() == 1);
  }
  /// A stage's weight, if its flux is weighted or biased.
  [[nodiscard]] qd_real of(const Stage& stage) const;
  /// Whether a variable has a Gauss-Radau projection.
  [[nodiscard]] bool has_projection(int variable, bool periodic) const;
  /// Whether opposite depths have weights that add up to 1, on which the energy estimate rests.
  [[nodiscard]] bool alternate() const;
};

/// The method's weights or the default ones, as expressions in theta and lambda, by variable.
[[nodiscard]] std::vector<std::string> written_weights(const Model& model, const Method& method,
                                                       double lambda);

/// @throws std::invalid_argument if the method's own weights or fluxes are malformed.
[[nodiscard]] Weights choose_weights(const Model& model, const Run& run);

/// A function of the variables, and its slope in each one that it reads.
struct Function {
  Function(const Model& model, int expression);

  int node;
  SplitTape value, slopes;
};

/// What a flux may need that is no pointwise formula. A is the Jacobian of f in the unknowns.
enum class Waves {
  none,
  local_speed,   ///< The largest |eigenvalue| of A at the two traces.
  global_speed,  ///< The largest of those over all faces.
  speed_range,   ///< The least eigenvalue or 0, and the greatest or 0.
  absolute,      ///< |A| at the mean of the traces, by rows.
  godunov        ///< The least f between the traces if they rise, and else the greatest.
};

struct FaceInput {
  enum Kind {
    trace,     ///< Of the polynomial `FaceFlux::traces[index]`.
    argument,  ///< That component of the flux vector f, at the traces of the unknowns.
    data,      ///< That entry of `FaceFlux::data`.
    width,     ///< That of the cell on one side.
    wave       ///< That row of what `FaceFlux::waves` gives.
  };

  Kind kind;
  int index = 0;
  Side side = left_side;  ///< v^- is from the left side of a face.

  bool operator==(const FaceInput&) const = default;
};

/// The flux of a stage, or of all stages of a flux vector. It is a weighted mean of the stage's own
/// projected argument g, plus a formula. Either part may be absent.
struct FaceFlux {
  /// The w in g^+ + w (g^- - g^+). In that form a continuous g keeps its value exactly.
  std::optional<qd_real> weight{};
  std::optional<Side> end{};  ///< If it is the flux at that end of the domain.
  bool uses_weight = false;   ///< Whether the stage's weight enters either part.

  std::vector<FaceInput> inputs{};
  /// With 2, the cell on the left of a face has one value, and that on its right another.
  int values = 1;
  Tape formula{};                   ///< By (value, row).
  Tape partials{};                  ///< The formula's derivatives, by (value, row, input).
  bool has_varying_slopes = false;  ///< Of a typed formula.
  Waves waves = Waves::none;
  /// The polynomials whose traces it reads. Those of a flux vector start with the unknowns.
  std::vector<Polynomial> traces{};
  std::vector<Function> data{};  ///< Functions of place, time and the inner traces.
  /// For each unknown of a flux vector, the entry of `data` that is its outer trace. Without one,
  /// the outer trace equals the inner.
  std::vector<std::optional<int>> outer{};

  [[nodiscard]] int rows() const { return static_cast<int>(formula.outputs.size()) / values; }
  [[nodiscard]] int place_of(const Polynomial& polynomial) const {
    return static_cast<int>(std::ranges::find(traces, polynomial) - traces.begin());
  }
};

/// Such as "w*a + (1 - w)*b".
[[nodiscard]] std::string weighted_text(const std::string& weight, const std::string& minus,
                                        const std::string& plus);

/// How the text of a flux names things.
struct FluxNames {
  std::string argument = "g", weight = "w";
  std::function<std::string(int variable)> variable = [](int) { return "v"; };
};

/// Part of a flux: a node of its graph, with its text as the arithmetic was written.
struct Formula {
  enum Binding { sum, product, atom };

  Graph* graph;
  int node;
  std::string text;
  Binding binding = atom;

  [[nodiscard]] Formula named(std::string name) const { return {graph, node, std::move(name)}; }
};

Formula operator+(const Formula& a, const Formula& b);
Formula operator-(const Formula& a, const Formula& b);
Formula operator*(const Formula& a, const Formula& b);
Formula operator/(const Formula& a, const Formula& b);

/// A face of one stage, as the function that states its flux sees it. Only a face at an end adds to
/// the model's graph, so several threads may build interior fluxes of one model.
class Face {
 public:
  Face(const Model& checked_model, const Weights& chosen, int index, std::optional<Side> side = {},
       FluxNames naming = {});

  /// Of a weighted stage: w g^- + (1 - w) g^+. It may only be a term of the flux.
  Formula weighted_argument(std::optional<qd_real> fixed_weight = {});
  /// The same mean of two formulas.
  Formula weighted(const Formula& minus, const Formula& plus);
  Formula trace(const Polynomial& polynomial, Side side);
  Formula jump(int variable) {
    return trace({variable}, right_side) - trace({variable}, left_side);
  }
  /// The present row of the flux vector f.
  Formula f(Side side);
  Formula data(int expression, std::string text);
  /// Of the cell on one side, or the mean of both. At an end there is only one cell.
  Formula width(std::optional<Side> side = {});
  /// That of the cell which uses the flux. With it, the flux has two values.
  Formula normal();
  /// A formula of the graph of `weights.hats`. outer(polynomial) gives a trace beyond an end.
  Formula typed(const TypedFlux& flux, const std::function<Formula(const Polynomial&)>& outer = {});
  Formula wave(Waves waves, int index, std::string text);
  Formula number(double value);
  /// Of a flux vector at an end: whether some unknown is given there.
  [[nodiscard]] bool has_data() const {
    return std::ranges::count(flux_.outer, std::optional<int>()) < std::ssize(flux_.outer);
  }
  /// That of the present row; null if no flux of the scheme is typed.
  [[nodiscard]] const Hat* hat() const {
    return weights.hats
               ? &weights.hats->by_stage[&stage - model.stages.list.data() + row - stage.row()]
               : nullptr;
  }
  /// The derivative of f, or in a system its eigenvalues, as text.
  [[nodiscard]] std::string speed_text() const;
  /// "NAME(u^-, u^+)"
  [[nodiscard]] std::string riemann_text(std::string_view name) const;

  using Rule = std::function<Formula(Face&)>;

  /// The flux whose rows `rule` states.
  FaceFlux compile(const Rule& rule) &&;

  const Model& model;
  const Weights& weights;
  const Stage& stage;
  const FluxNames names;
  const std::optional<Side> end;
  int row;  ///< The unknown whose component of a flux vector is being stated.

 private:
  Formula input(FaceInput input, std::string text);
  [[nodiscard]] std::string trace_text(const std::string& name, Side side) const;

  Calculus graph_;
  FaceFlux flux_;
  int normal_ = end == left_side ? -1 : 1;
};

/// The flux that the weights and the method choose for a face.
[[nodiscard]] Formula chosen_flux(Face& face);

/// For each stage. A flux vector stands at its first stage.
[[nodiscard]] std::vector<FaceFlux> interior_fluxes(const Model& model, const Weights& weights);

/// The Jacobian A of a flux vector at the traces from each side, by (entry of A, point).
template <Real T>
using FaceJacobians = std::array<const Table<T>*, 2>;

/// Fills `values`, by (row, point). The points are of `batch_size` interleaved states.
/// Godunov's flux needs more than A, and is left to the caller.
template <Real T>
void find_waves(Waves waves, const FaceJacobians<T>& jacobians, int batch_size,
                Characteristics& characteristics, Table<T>& values);

/// The slope of one row of a flux in one trace, at each point.
template <Real T>
struct TraceSlope {
  int row;
  Polynomial polynomial;
  Side side;
  std::optional<Side> user;  ///< The side of the cell that it holds for, if not for both.
  std::vector<T> values;
};

/// The slopes of a flux's formula, by the chain rule. Those of wave speeds are left out, since they
/// multiply a jump. `inputs` are its other inputs at each point, and `data_slopes` are those of its
/// data.
template <Real T>
[[nodiscard]] std::vector<TraceSlope<T>> linearise(const FaceFlux& flux, int points,
                                                   std::vector<const T*> inputs,
                                                   const FaceJacobians<T>& jacobians,
                                                   const std::vector<Table<T>>& data_slopes = {});

}  // namespace convstudy::solver
