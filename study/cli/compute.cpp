#include <algorithm>
#include <filesystem>

#include "reports/layout/layout.hpp"
#include "solver/interface/manufactured.hpp"
#include "study/against/against.hpp"
#include "study/cli/commands.hpp"
#include "study/cli/output.hpp"
#include "study/common/text.hpp"
#include "study/flux/flux.hpp"
#include "study/orders/series.hpp"
#include "study/outside/invocation.hpp"
#include "study/paper/paper.hpp"
#include "study/saved/saved.hpp"
#include "study/sweep/journal.hpp"
#include "study/sweep/prepare.hpp"
#include "study/sweep/sweep.hpp"

namespace convstudy::cli {
namespace {

using study::refuse;
using study::Request;

Request read_file_request(const std::string& path) {
  std::string bytes = study::read_file(path, study::study_file_limit);
  return study::within(path, [&] {
    const study::DecodedText decoded = study::decode(std::move(bytes));
    Request request = study::read_study_file(decoded.text);
    if (!decoded.warning.empty()) say("warning", decoded.warning);
    if (!request.study.given.contains("name") && path != "-") {
      request.study.name = std::filesystem::path(path).stem().string().substr(0, 200);
    }
    request.execution.command_folder = study::command_folder(request.study, path);
    return request;
  });
}

/// From the example or the file, before any option.
Request read_named_request(const Arguments& arguments) {
  const std::optional<std::string> example = arguments.value("example");
  if (example && !arguments.files.empty()) {
    refuse("both --example and the file {} are given; keep one. A list takes commas and no spaces",
           study::quote(arguments.files[0]));
  }
  if (!example && arguments.files.empty() && !arguments.has("equation")) {
    refuse("no study is given; name a study file, give --equation, or try --example periodic");
  }
  return example                   ? study::read_example(*example)
         : arguments.files.empty() ? study::request_without_a_file()
                                   : read_file_request(arguments.files[0]);
}

Request read_request(const Arguments& arguments) {
  Request request = read_named_request(arguments);
  if (study::is_outside(request.study) && arguments.command->bit != for_study) {
    refuse(
        "{} works only with the built-in solver, and this study has a command; run: convstudy FILE",
        arguments.command->name);
  }
  study::apply_overrides(request, arguments.overrides());
  if (!request.study.problem.y_ends.empty() && arguments.command->bit != for_study) {
    refuse(
        "{} is not built for two dimensions; give it an interval, or compare fluxes in a study "
        "with --flux",
        arguments.command->name);
  }
  if (arguments.command->bit != for_study &&
      solver::Analysis(study::first_problem(request.study)).description().is_steady) {
    refuse(
        "{} follows errors in time, and this problem is steady; compare fluxes in a study with "
        "--flux",
        arguments.command->name);
  }
  if (arguments.command->bit != for_study) request.study.style.side_by_side.clear();
  for (const auto& [name, values] : request.study.parameters) {
    if (values.size() == 1 || arguments.command->bit != for_fluxmap) continue;
    refuse(
        "a flux map is of one problem; give the parameter {} a single value, or map it with --over",
        study::quote(name));
  }
  return request;
}

/// For the notice that runs of a command were reused.
std::string what_was_compared(const Results& results) {
  constexpr std::size_t most_named = 8;
  std::set<std::string> files;
  for (const Series& series : results.series) {
    for (const Level& level : series.levels) {
      for (const auto& [name, digest] : level.inputs) {
        if (digest != study::written_by_the_run) files.insert(name);
      }
    }
  }
  if (files.empty()) return "";
  std::vector<std::string> named(files.begin(), files.end());
  if (named.size() > most_named) {
    named.resize(most_named);
    named.push_back(fmt::format("and {} more", files.size() - most_named));
  }
  return fmt::format(
      ", having compared their settings and these files: {}. If the solver reads others, name them "
      "in --inputs",
      fmt::join(named, ", "));
}

/// Returns compute(), with its progress shown.
template <class Compute>
Results with_progress(const Arguments& arguments, study::Execution& execution, Compute compute) {
  std::size_t reused = 0, total = 0;
  Results results;
  {
    ProgressLine progress;
    execution.progress = &progress.counts;
    results = compute();
    execution.progress = nullptr;
    reused = progress.counts.reused;
    total = progress.counts.total;
  }
  if (execution.resume) {
    say("", fmt::format("reused {} of {} runs{}", reused, total,
                        reused > 0 ? what_was_compared(results) : ""));
  }
  results.command = arguments.reproduction();
  return results;
}

}  // namespace

int run_study_command(const Arguments& arguments) {
  Request request = read_request(arguments);
  study::finish_request(request);
  const study::PrintedTable table = study::fit_to_table(
      request.study, arguments.has("against") ? "" : request.execution.command_folder);
  const Study prepared = study::prepare(request.study);
  const Output output(arguments, prepared.name, prepared.style);
  if (!table.values.empty() && request.execution.shard.count > 0) {
    refuse("a shard has only part of the table of --against; remove one of them");
  }
  const bool check = request.check;
  if (check && study::is_outside(prepared) && prepared.expected.empty() &&
      prepared.criteria.at_most.empty() && prepared.criteria.floor.empty() &&
      prepared.refine.kind != Refinement::Kind::degree) {
    refuse(
        R"(--check needs an order to expect; add one like "expected": {{"l2": "k+1"}}, or give --expected)");
  }
  if (check && request.execution.shard.count > 0) {
    refuse("a shard has too few meshes to --check; merge them with: convstudy report --check");
  }
  if (request.execution.resume && output.folder().empty()) {
    refuse("--resume needs the folder of the earlier runs; give it with --out");
  }
  request.execution.journal_folder = output.folder();
  if (!output.folder().empty()) request.execution.runs_folder = output.folder() / "runs";
  if (request.execution.dry_run) {
    print(study::dry_run(prepared, request.execution));
    return done;
  }
  const study::FolderLock lock(request.execution);
  Results results = with_progress(arguments, request.execution, [&] {
    return table.values.empty() ? study::sweep(prepared, request.execution)
                                : study::run_against(request.study, table, request.execution);
  });
  output.emit(results);
  const int status = fail_if_any(study::run_failures(results), run_failed);
  return std::max(status, check ? fail_if_any(study::check_of(results), check_failed) : done);
}

int run_source_command(const Arguments& arguments) {
  Request request = read_named_request(arguments);
  // A study's own language is that of its placeholders.
  request.study.language = "text";
  study::apply_overrides(request, arguments.overrides());
  const SourceCode code = manufactured_source(request.study);
  print(code.text);
  const solver::Manufactured solution(study::first_problem(request.study));
  for (const std::string& line : solution.reading()) say("read as", line);
  for (const std::string& line : solution.pairings()) say("", line);
  if (!code.names.empty()) {
    say("", fmt::format("these names have no value, and a function takes them after t: {}",
                        fmt::join(code.names, ", ")));
  }
  for (const std::string& warning : code.warnings) say("warning", warning);
  return done;
}

int run_paper_command(const Arguments& arguments) {
  const Output output(arguments, "paper");
  std::vector<int> tables;
  if (const auto list = arguments.value("table")) {
    tables = study::within("--table", [&] { return study::parse_integers(*list, false); });
  }
  const bool as_printed = arguments.has("as-printed");
  if (as_printed && arguments.has("initial")) {
    refuse("--as-printed and --initial both choose the initial data; keep one");
  }
  const std::optional<std::string> file = arguments.value("reference");
  std::optional<std::string> reference;
  if (file) reference = study::decode(study::read_file(*file, study::study_file_limit)).text;
  study::Overrides overrides = arguments.overrides();
  Request request;
  study::apply_overrides(request, overrides);
  if (!request.study.alternatives.empty()) {
    refuse(
        "the paper's tables have one scheme; compare several with: convstudy --example periodic");
  }
  reports::require_side_by_side(request.study.style, {"k"});
  std::erase_if(overrides, [](const auto& entry) {
    return study::find_named(study::keys(), "key", entry.first).effect == study::Key::on_nothing &&
           !entry.first.ends_with("digits");
  });
  Results results = with_progress(arguments, request.execution, [&] {
    return study::paper(tables, as_printed, overrides, request.execution);
  });
  output.emit(results);
  const int status = fail_if_any(study::run_failures(results), run_failed);
  if (!arguments.has("check") && !file) return status;
  const std::vector<std::string> failures = study::reference_failures(results, reference);
  if (failures.empty()) {
    say("",
        fmt::format("all {} values are within 1e-4 of the reference", results.concordance.size()));
  }
  return std::max(status, fail_if_any(failures, check_failed));
}

int run_growth_command(const Arguments& arguments) {
  Request request = read_request(arguments);
  study::complete_growth_request(request, arguments.has("example"), arguments.overrides());
  study::finish_request(request);
  const Study prepared = study::prepare(request.study);
  const Output output(arguments, prepared.name + "-growth", prepared.style);
  Results results = with_progress(arguments, request.execution, [&] {
    return study::growth(prepared, request.sampling, request.wavenumbers, request.execution,
                         request.study.given.contains("stepper"));
  });
  output.emit(results);
  return fail_if_any(study::run_failures(results), run_failed);
}

int run_fluxmap_command(const Arguments& arguments) {
  Request request = read_request(arguments);
  if ((arguments.has("k") && request.study.k.size() > 1) ||
      (arguments.has("cells") && request.study.cells.size() > 1)) {
    refuse("a flux map is for one degree and one mesh; give a single --k and --cells");
  }
  study::complete_flux_map_request(request, arguments.has("example"), arguments.overrides());
  const Output output(arguments, request.study.name + "-fluxmap", request.study.style);
  Results results =
      with_progress(arguments, request.execution, [&] { return study::flux_map(request); });
  output.emit(results);
  return fail_if_any(study::run_failures(results), run_failed);
}

}  // namespace convstudy::cli
