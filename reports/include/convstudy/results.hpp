// What a study found, as plain records. results.json holds the same fields by the same names.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace convstudy {

/// One norm of one variable on one mesh.
struct Error {
  std::string variable = "u";
  std::string norm{};
  std::optional<double> value{};        ///< Absent where undefined; NaN if a solver gave no number.
  std::optional<double> order{};        ///< Against the mesh before.
  std::optional<double> uncertainty{};  ///< Absent for an outside solver.
  bool resolved = false;
  bool exact = false;
  bool no_reference = false;  ///< It has no value, since the computed reference did not converge.
  std::optional<double> true_norm{};           ///< Where `value` is measured at a few points.
  std::optional<double> without_time_error{};  ///< Where `value` includes that of fixed steps.
  std::string where{};                         ///< Where in a field the error lies, as a sentence.
};

/// One run.
struct Level {
  int cells = 0;
  double h = 0;
  std::string precision{};    ///< "double", "dd" or "qd"; empty for an outside solver.
  std::string status = "ok";  ///< Or "blew_up", "not_converged", "timed_out", "failed".
  /// For any other status, the cause and a remedy. For "ok", why a value is unresolved.
  std::string message{};
  std::optional<double> seconds{};
  std::vector<Error> errors{};
  std::string stepper{};  ///< The one that ran, and took `steps`; empty for an outside solver.
  std::optional<std::int64_t> steps{};
  std::optional<double> dt{};       ///< The step that was taken, where the method fixes one.
  std::optional<double> refined{};  ///< The value of what its series refines, unless that is cells.
  std::optional<double> cost{};     ///< For a work-precision plot.
  std::vector<std::string> notices{};  ///< What was left out of an outside solver's output.
  /// The files that a command depended on, each with a digest of its content.
  std::vector<std::pair<std::string, std::string>> inputs{};
  std::optional<double> printed_h{};  ///< The mesh size as an outside solver gave it.
  std::string label{};  ///< What is refined, if that is text. `refined` is then its place.
  std::optional<double> order_in{};  ///< The value of `Series::order_in`.
  std::string field_as{};            ///< How its field was measured: "points" or "elements".
};

enum class Verdict {
  pass,
  too_low,
  not_settled,
  stalled,
  unresolved,
  undefined,
  exact,
  not_converging,
  failed,
  converging,  ///< No order was expected.
  erratic,     ///< The error jumps, or its order runs away.
  too_high,    ///< Only if it is `two_sided`.
  too_large    ///< The finest error is above `at_most`.
};

/// How one column of errors converges.
struct Assessment {
  std::optional<double> expected{};
  std::string basis{};         ///< Of the expectation: "theorem", "paper", "reduced", "standard",
                               ///< "measured", "time" or "user".
  bool judged_by_fit = false;  ///< On random meshes, where single orders scatter.
  std::optional<double> observed{}, fitted{};
  std::vector<int> left_out{};  ///< The levels, counted from 0, that the fit does not use.
  Verdict verdict = Verdict::undefined;
  /// The error should fall exponentially. Its orders are then rates: the fall of log10 error for
  /// each degree. `rate` takes the place of `fitted`.
  bool exponential = false;
  std::optional<double> rate{};
  std::string cause{};  ///< What the numbers suggest, unless the column plainly passes.
  std::optional<double> at_most{}, floor{};  ///< As in `Criteria`.
  bool two_sided = false;
};

/// From the three finest levels. The grid convergence index is a fraction.
struct Richardson {
  std::optional<double> order{}, extrapolated{}, gci{};
  bool oscillatory = false;
};

struct Orders : Assessment {
  std::string variable = "u";
  std::string norm{};
  std::optional<double> true_order{};      ///< The observed order of `Error::true_norm`.
  std::optional<Richardson> richardson{};  ///< Of a quantity.
  bool quantity = false;                   ///< As `Series::quantity`, for this column alone.
};

/// A sequence of meshes, from coarse to fine, with all else fixed.
struct Series {
  std::optional<int> table{};  ///< In the paper.
  std::optional<int> k{};
  std::optional<double> theta{}, lambda{}, final_time{};
  std::vector<std::pair<std::string, std::string>> parameters{};
  std::vector<Level> levels{};
  std::vector<Orders> orders{};
  std::string refines{};  ///< The name of what is refined, such as "dt"; empty for the cells.
  std::optional<int> time_order{};     ///< Of the stepper, where its steps are fixed.
  std::optional<double> step_power{};  ///< The q in a step rule dt ~ h^q.
  std::vector<std::string> notes{};    ///< What its values owe to points or to time error.
  std::string refine_as{};  ///< For an outside solver's `refines`: "spacing", "count" or "degree".
  bool quantity = false;    ///< Its values are no errors, but converge to an unknown limit.
  std::string cost{};       ///< The name of its levels' costs.
  bool is_steady = false;   ///< Of an outside solver, whose exact solution does not depend on t.
  std::optional<double> layer{};  ///< The width of a feature of the solution that is far below h.
  std::string scheme{};           ///< Its label, unless the study has only LDG.
  /// In a study of several schemes: this one's "scheme", "convection_flux" or "stepper".
  std::vector<std::pair<std::string, std::string>> choices{};
  std::string order_in{};  ///< The formula in N that orders are taken against, in place of h.
};

struct PaperTable {
  int table = 0;
  std::string problem{};
  std::string finding{};  ///< What is known of its differences from print.
};

/// One printed error beside the computed one.
struct Concordance {
  int table = 0, k = 0, cells = 0;
  std::string variable{}, norm{};
  double published = 0;
  std::optional<double> computed{};
  std::string agreement{};  ///< "matches", "close" or "differs".
};

/// What a search for the conventions of a printed table found.
struct Search {
  struct Alternative {
    std::string conventions{};  ///< In the form of `inferred`.
  };

  int tried = 0;
  std::string inferred = "{}";  ///< The keys that it has changed, as a JSON object.
  bool explained = false;       ///< Every value matches, and not by chance.
  double chance_matches = 0;    ///< How many would be expected with a table of as many digits.
  int equal_fits = 0;           ///< The other choices that were found to match every value.
  std::vector<Alternative> alternatives{};  ///< The nearest of those.
};

/// One norm over time. Ratios are to the upwind flux, and rank 1 is the best pair.
struct Curve {
  std::string variable{}, norm{};
  std::vector<double> values{};  ///< NaN where undefined.
  std::vector<double> uncertainties{};
  std::vector<bool> resolved{};
  std::optional<double> slope{};  ///< Fitted over the second half of the run.
  std::optional<double> final_ratio{}, growth_ratio{};
  std::optional<int> final_rank{}, growth_rank{};
  std::optional<double> exponent{};  ///< The p in C t^p, fitted like the slope.
  std::string kind{};                ///< "drift" or "quantity", if it is no error.
};

struct History {
  int k = 0, cells = 0;
  double theta = 1, lambda = 1;
  std::string precision{}, status = "ok", message{};
  std::optional<double> growth_rate{};  ///< From the Fourier symbol, where that applies.
  std::vector<double> times{};
  std::vector<Curve> curves{};
  std::string scheme{};  ///< Its label, unless only the weights of LDG are compared.
};

struct FluxPoint {
  double theta = 1, lambda = 1;
  std::optional<double> growth_rate{}, dissipative{}, dispersive{};
  bool stable = false;
  std::optional<double> max_cfl{};
};

/// The pair with the least error at the final time, from runs of the whole problem.
struct FluxAdvice {
  double theta = 1, lambda = 1;
  std::string norm{};
  double final_time = 0;
  std::optional<double> error{}, upwind_error{};  ///< Absent where they are not resolved.
  bool on_edge = false;                           ///< Of the range of weights.
  bool near_unstable = false;
  std::vector<std::string> remarks{};
};

struct FluxMap {
  int k = 0, cells = 0;
  std::vector<double> wavenumbers{};
  std::vector<FluxPoint> points{};               ///< By theta, then lambda, both ascending.
  std::optional<FluxPoint> best{}, classical{};  ///< The best has the least growth rate.
  std::optional<FluxAdvice> advice{};
  /// If not empty, the one or two parameters whose values stand for theta and lambda.
  std::vector<std::string> over{};
  bool is_typed = false;  ///< Then `classical` is no point of the map, but upwind LDG.
};

/// One column of a table that another program printed, from coarse to fine.
struct TableColumn : Assessment {
  std::string name{};
  std::string block{};       ///< Tells stacked blocks apart.
  std::string resolution{};  ///< The name of the column that gave `resolutions`.
  std::vector<double> resolutions{}, h{}, values{};
  std::vector<std::optional<double>> orders{};
  std::optional<Richardson> richardson{};
  std::optional<double> limit{};  ///< If it is known, `values` are the distances from it.
};

/// One difference between two saved results.
struct Change {
  std::string change{};  ///< "moved", "appeared" or "vanished".
  std::string where{};
  std::string before{}, after{};
  std::optional<double> relative{};
  bool worse = false;  ///< Set only if the comparison asks what got worse.
};

/// One line of the built-in solver's scheme, as formulas in plain text. The first line is the
/// equation itself. A formula that does not apply is empty.
struct SchemeLine {
  std::string definition{}, flux{}, at_left{}, at_right{};
  std::string scheme{};  ///< As `Series::scheme`. The lines of each scheme follow one another.
};

/// The solution and its error at the final time, at evenly spaced points.
struct Picture {
  int k = 0, cells = 0;
  double theta = 1, lambda = 1;
  std::vector<double> domain{};  ///< The ends in x, and then any in y.
  /// From end to end. In two dimensions both are at the centres of a square grid, by x and then y.
  std::vector<double> solution{};
  std::vector<double> error{};  ///< From end to end of each cell between `edges` in turn.
  std::vector<double> edges{}, radau_points{}, radau_errors{};
  std::string variable{};       ///< The unknown that it shows, if that is not u.
  std::vector<double> exact{};  ///< As `solution`, on an interval, if it has a formula.
};

/// 1.23E-04, 1.23e-04, 1.23 x 10^-4, or LaTeX's \num{1.23e-4}.
enum class Notation { upper_e, lower_e, times, siunitx };

/// How results are shown. It is no part of results.json.
struct Style {
  int digits = 3;        ///< Significant digits of errors, from 1 to 15.
  int order_digits = 2;  ///< Decimals of orders, from 0 to 12.
  Notation notation = Notation::upper_e;
  std::string caption{};
  std::string caption_tex{};  ///< LaTeX prints this in place of `caption`, as it is.
  std::string label{};
  std::string side_by_side{};  ///< "k", "flux" or a parameter, whose values head groups of columns.
  std::map<std::string, std::string> names{};  ///< New heads for columns, by their usual ones.
  /// Of "json", "latex", "html", "csv", "markdown" and "plots", those to write. Empty for all.
  std::vector<std::string> files{};
  std::string options{};  ///< What a command line adds to `Results::command` for this style.
};

enum class ResultKind { study, paper, growth, fluxmap, orders, diff };

/// The lists that do not belong to its kind stay empty.
struct Results {
  ResultKind kind = ResultKind::study;
  std::string name{};
  std::string version{};        ///< Of the program that computed it.
  std::string command{};        ///< A command line that reproduces it.
  std::string settings = "{}";  ///< As JSON.
  int shard_count = 0;          ///< If not 0, only `shards` of so many are here.
  std::vector<int> shards{};
  std::vector<std::string> notes{}, warnings{};

  std::vector<Series> series{};
  std::vector<PaperTable> tables{};
  std::vector<Concordance> concordance{};
  std::vector<History> histories{};
  std::vector<History> baselines{};  ///< Runs at the upwind flux that were added for comparison.
  FluxMap map{};
  std::vector<TableColumn> columns{};
  std::vector<Change> changes{};
  std::vector<SchemeLine> scheme{};  ///< Of the first series.
  /// Each norm's definition in words, and under "*" what holds for all.
  std::vector<std::pair<std::string, std::string>> definitions{};
  std::vector<std::string> unjudged{};  ///< What may have been errors of a table; it fails a check.
  std::vector<Picture> pictures{};      ///< At most one for each degree, ascending.
  /// The equations as they were read, if they were given in shorthand such as LaTeX. For a table,
  /// the words of the options that repeat its reading.
  std::vector<std::string> reading{};
  std::optional<Search> search{};
  Style style{};
  std::vector<std::string> reading_of_data{};  ///< As `reading`, for the solution and its start.
  /// Those of "theta", "lambda", "weights", and an IMEX stepper's "explicit_part" and
  /// "implicit_part" that played no part. No caption names them.
  std::vector<std::string> unused{};
};

}  // namespace convstudy
