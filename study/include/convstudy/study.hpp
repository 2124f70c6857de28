// Refinement studies of the built-in solver, of another program, or of a C++ function.
#pragma once

#include <atomic>
#include <convstudy/results.hpp>
#include <convstudy/solver.hpp>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace convstudy {

struct Flux {
  double theta = 1, lambda = 1;
};

/// One run of an outside solver.
struct Case {
  int k = 0;  ///< 0 if the study has no degrees.
  int cells = 0;
  double h = 0;  ///< cells^(-1/dimension)
  std::map<std::string, std::string> parameters{};
  double refined = 0;   ///< The value of `Study::refine`, which then gives h.
  std::string label{};  ///< Or its text.
};

/// What an outside solver refines in place of its cells.
struct Refinement {
  enum class Kind {
    automatic,  ///< A spacing if the values fall, and else a count.
    spacing,    ///< h is the value.
    count,      ///< h is 1/value.
    degree,     ///< The error should fall exponentially.
    level       ///< Each unit halves h.
  };

  std::string name{};
  std::vector<double> values{};
  Kind kind = Kind::automatic;
  /// In place of `values`: text such as mesh files, from coarse to fine. It needs `ratio` or
  /// `Study::h`.
  std::vector<std::string> labels{};
  std::optional<double> ratio{};  ///< Of each h to the next.
};

/// The name and the value of each error of a run.
using NamedErrors = std::vector<std::pair<std::string, double>>;

/// What is asked of errors beside their order. The maps go by name, and "*" stands for all others.
struct Criteria {
  std::map<std::string, double> at_most{};  ///< A ceiling on the finest error.
  std::map<std::string, double> floor{};    ///< Errors below it are round-off, and yield no order.
  bool two_sided = false;                   ///< An order that settles too high fails too.
};

/// The fields mean what the keys of a study file do. An empty list takes its default.
struct Study {
  std::string name = "study";
  std::vector<int> k{};
  std::vector<int> cells{};
  std::map<int, std::vector<int>> cells_for_k{};  ///< Where it has a degree, it replaces `cells`.
  /// An order for each name, as an expression in k and the parameters. "*" stands for all others.
  std::map<std::string, std::string> expected{};
  bool settle = false;

  // For the built-in solver:
  Problem problem{};
  Method method{};
  std::vector<Flux> flux{};
  double final_time = 0.1;
  std::vector<Variable> variables{};
  std::vector<std::string> norms{};

  // For an outside solver, which is either a function or a command:
  std::function<NamedErrors(const Case&)> solver{};  ///< An exception fails only that run.
  std::vector<std::string> command{};
  std::optional<double> timeout{};  ///< For the command, in seconds.
  int dimension = 1;
  std::map<std::string, std::vector<std::string>> parameters{};

  /// For the built-in solver, in place of `method.dt`: steps on one mesh, for the order in time.
  std::vector<double> dt{};

  // For an outside solver:
  Refinement refine{};
  /// The outputs that are errors, each with a regular expression or an empty text.
  std::vector<std::pair<std::string, std::string>> columns{};
  bool quantity = false;
  std::string cost{};

  // For a command:
  std::map<std::string, std::string> templates{}, env{};
  std::optional<bool> isolate{};
  std::vector<std::string> inputs{};
  std::string read{}, field{};

  Criteria criteria{};
  std::string h{};  ///< The output of an outside solver that holds its mesh size.
  /// Such as "rho" and "m_x". Unless it is empty, it replaces `variables`.
  std::vector<std::string> variable_names{};

  // For the built-in solver:
  std::string against{};  ///< The file of a printed table. `columns` may say what its columns are.
  bool search = false;
  /// The keys that were read. A search varies only others, and only those that have their default.
  std::set<std::string, std::less<>> given{};

  /// Of {source} and its like. A command takes the equation and the solution of `problem`.
  std::string language = "text";

  Style style{};  ///< Its results take it over.
  /// For "scheme", "convection_flux" or "stepper": the choices to compare, each as its label and
  /// the keys that it changes, in JSON. Every combination is run.
  std::map<std::string, std::vector<std::pair<std::string, std::string>>> alternatives{};
  std::string order_in{};  ///< A formula in N, such as "log(N)/N", that orders are taken against.

  std::string uniform_in{};  ///< A parameter. The largest error over its values is added.

  // For a command's field, as are `norms`:
  std::string field_as{};  ///< "points" or "elements"; if empty, the degree of its cells decides.
  std::map<std::string, std::string> arrays{};  ///< The file's name for each unknown.
  bool fit = false;  ///< For any outside solver: the fitted order decides.

  /// How `against` is read: the options "transpose", "layout", "lines", "skip", "sheet" and
  /// "decimal".
  std::map<std::string, std::string> table_options{};
};

/// The study that the text of a study file describes.
/// @throws std::invalid_argument naming the value, the cause and the remedy.
[[nodiscard]] Study parse_study(std::string_view text);

/// A built-in example, such as "periodic".
/// @throws std::invalid_argument with the nearest name.
[[nodiscard]] Study example(std::string_view name);

/// Sets some keys of a study file, given as a JSON object, as the program's options do.
/// @throws std::invalid_argument naming the key, the value and the remedy.
void change_study(Study& study, std::string_view keys);

/// Runs every mesh of every series on `jobs` threads, or on all cores for 0.
/// A `command` is run in child processes, beside a forked watchdog that ends them if the caller
/// dies. The caller must not reap those. If it ignores SIGCHLD, the default is restored. A run that
/// fails is recorded in its level, and the others go on.
/// @throws std::invalid_argument before any run, if the study is malformed.
[[nodiscard]] Results run_study(const Study& study, int jobs = 1);

/// How runs are carried out.
struct Control {
  int jobs = 1;
  /// Once another thread sets it, the call soon throws std::runtime_error.
  const std::atomic<bool>* stop = nullptr;
  std::string folder{};  ///< Where a command runs; empty for the current folder.
  bool timings = false;
};

[[nodiscard]] Results run_study_with(const Study& study, const Control& control);

/// The one run of a study of the built-in solver that has one degree, one mesh and one flux pair.
/// @throws std::invalid_argument if it has more.
[[nodiscard]] Solution solve_study(const Study& study, const Control& control = {});

/// What `convstudy source` prints.
struct SourceCode {
  std::string text;
  std::vector<std::string> unknowns;  ///< In the order of the equations.
  std::vector<std::string> names;     ///< Those without a value. Functions take them after t.
  std::vector<std::string> warnings;
};

/// The source that makes a study's exact solution solve its equation, in its `language`.
/// @throws std::invalid_argument naming the value, the cause and the remedy.
[[nodiscard]] SourceCode manufactured_source(const Study& study);

/// Errors that are at hand. The fields mean what the options of `convstudy orders` do.
struct ErrorTable {
  enum class Resolution { h, cells, degree };

  Resolution resolution = Resolution::h;
  std::vector<double> resolutions{};
  std::vector<std::pair<std::string, std::vector<double>>> columns{};
  std::vector<double> expected{};
  std::optional<int> dimension{};
  bool quantity = false, fit = false;
  std::string name = "table";
  Criteria criteria{};
  std::map<std::string, double> limit{};  ///< What the values converge to, by name or for "*".
};

/// @throws std::invalid_argument naming the value, the cause and the remedy.
[[nodiscard]] Results find_orders(const ErrorTable& table);

/// What `--check` asks: some order is expected, each such is reached, and no run failed. Of the
/// paper's tables it asks that they agree with the reference.
[[nodiscard]] bool passes(const Results& results);

/// Why results do not pass; empty if they do.
[[nodiscard]] std::vector<std::string> objections(const Results& results);

}  // namespace convstudy
