#include "study/cli/options.hpp"

#include "reports/formats.hpp"
#include "solver/ldg/catalogue.hpp"
#include "study/cli/commands.hpp"
#include "study/embedded.hpp"
#include "study/input/values.hpp"
#include "study/messages.hpp"

namespace convstudy::cli {
namespace {

// clang-format off
constexpr Command all_commands[] = {
    {"", for_study, "--example NAME | STUDY.json", "run a refinement study",
     "convstudy --example periodic --k 1..3\n"
     "convstudy --example mixed --k 2 --cells 16..256 --flux 0.8 --check\n"
     "convstudy examples periodic > mine.json && convstudy mine.json",
     0, 1, run_study_command},
    {"paper", for_paper, "", "regenerate the paper's tables and figure",
     "convstudy paper --check\n"
     "convstudy paper --table 3 --format latex",
     0, 0, run_paper_command},
    {"growth", for_growth, "--example NAME | STUDY.json", "compare flux pairs over long times",
     "convstudy growth --example periodic --k 2 --cells 16 --flux 0.6 --flux 1 --final-time 100",
     0, 1, run_growth_command},
    {"fluxmap", for_fluxmap, "--example NAME | STUDY.json", "map all flux pairs, and find the best",
     "convstudy fluxmap --example periodic --k 2 --cells 16 --theta 0.51..1.5:100 --lambda 0.51..1.5:100",
     0, 1, run_fluxmap_command},
    {"orders", for_orders, "FILE | -", "find the orders in any solver's table",
     "convstudy orders errors.csv --expected 2 --check\n"
     "./solver | convstudy orders - --dimension 2",
     1, 1, run_orders_command},
    {"diff", for_diff, "OLD.json NEW.json", "compare two saved results",
     "convstudy diff accepted.json convstudy-out/periodic/results.json",
     2, 2, run_diff_command},
    {"report", for_report, "RESULTS.json...", "merge saved results and render them again",
     "convstudy report shards/shard-*.json --out merged",
     1, 1'000'000, run_report_command},
    {"examples", 0, "[NAME]", "list the examples, or print one's study file",
     "convstudy examples ks > mine.json",
     0, 1, run_examples_command},
    {"completion", 0, "", "print the completion script for bash and zsh",
     "source <(convstudy completion)",
     0, 0, run_completion_command},
    {"man", 0, "", "print the man page",
     "convstudy man | man -l -",
     0, 0, run_man_command},
};
// clang-format on

std::vector<Option> make_options() {
  using study::names_of;
  constexpr unsigned problems = for_study | for_growth | for_fluxmap, runs = for_study | for_growth,
                     methods = runs | for_paper,
                     all = problems | for_paper | for_orders | for_diff | for_report;
  const auto or_all = [](std::vector<std::string> names) {
    names.emplace_back("all");
    return names;
  };
  // clang-format off
  return {
      {"example", "NAME", problems, Option::argument, "", names_of(study::example_files())},
      {"table", "LIST", for_paper, Option::argument, "only these tables, such as 2 or 1..6, and no figure", {}, true},
      {"as-printed", "", for_paper, Option::argument, "start Tables 1 and 2 from the initial data that print points to"},
      {"k", "LIST", problems, Option::setting, "degrees from 1 to 12: 2 or 1,2,4 or 1..3", {}, true},
      {"cells", "LIST", problems, Option::setting, "meshes: 10,15,20 or 16..256 (doubling)", {}, true},
      {"flux", "THETA:LAMBDA", runs, Option::setting, "flux weights; one number sets both; repeatable", {}, true},
      {"theta", "LIST", problems, Option::setting, "a list or FROM..TO:COUNT, paired with every lambda", {}, true},
      {"lambda", "LIST", problems, Option::setting, "likewise", {}, true},
      {"final-time", "T", runs, Option::setting, "when the errors are measured"},
      {"samples", "N", for_growth, Option::setting, "intervals between samples (100)"},
      {"spacing", "NAME", for_growth, Option::setting, "of the samples", {"even", "log"}},
      {"wavenumber", "LIST", for_growth | for_fluxmap, Option::setting,
       "the waves whose worst rate counts (the exact solution's strongest)", {}, true},
      {"variables", "LIST", runs, Option::setting, "", or_all(names_of(study::variable_names)), true},
      {"norms", "LIST", runs, Option::setting, "", or_all(names_of(solver::norms())), true},
      {"initial", "NAME", methods, Option::setting, "", names_of(solver::initial_conditions())},
      {"corrections", "L", methods, Option::setting, "correction functions (k)"},
      {"convection-flux", "NAME", methods, Option::setting, "", names_of(study::convection_flux_names)},
      {"mesh", "SHAPE", problems, Option::setting, "uniform, smooth:A or random:A"},
      {"seed", "N", runs, Option::setting, "of a random mesh (1)"},
      {"precision", "NAME", methods, Option::setting, "", names_of(study::precision_names)},
      {"stepper", "NAME", methods, Option::setting, "", names_of(study::stepper_names)},
      {"cfl", "C", methods, Option::setting, "rk3's step is C h^4 (the paper's)"},
      {"settle", "", for_study, Option::setting, "refine until the last two orders agree within 0.1"},
      {"expected", "[NAME=]P", for_study, Option::setting, "the order to expect, such as k+1; repeatable", {}, true},
      {"parameters", "NAME=LIST", for_study, Option::setting, "sweep {NAME} of a command; repeatable", {}, true},
      {"dimension", "D", for_study, Option::setting, "of a command's meshes: h = cells^(-1/D)"},
      {"timeout", "SECONDS", for_study, Option::setting, "for each run of a command"},
      {"timings", "", for_study, Option::setting, "record how long each run takes"},
      {"h", "COLUMN", for_orders, Option::argument, "the column of mesh widths, by name or number"},
      {"cells", "COLUMN", for_orders, Option::argument, "the column of cell counts"},
      {"ratio", "R", for_orders, Option::argument, "without such a column: each row refines the last by R"},
      {"dimension", "D", for_orders, Option::argument, "h = cells^(-1/D) (1)"},
      {"columns", "LIST", for_orders, Option::argument, "the columns to study", {}, true},
      {"expected", "P", for_orders, Option::argument, "the order to expect, or a list with one for each column"},
      {"quantity", "", for_orders, Option::argument, "the values converge to an unknown limit: extrapolate"},
      {"decimal", "MARK", for_orders, Option::argument, "where 1,024 is ambiguous", {"point", "comma"}},
      {"tolerance", "T", for_diff, Option::argument, "relative, beside the uncertainties (1e-3)"},
      {"check", "", for_study | for_orders | for_report, Option::output, "exit 1 unless every expected order is reached"},
      {"check", "", for_paper, Option::output, "exit 1 if a value leaves the independent reference by 1e-4"},
      {"reference", "FILE", for_paper, Option::output, "check against this CSV: table,k,variable,cells,norm,error"},
      {"jobs", "N", problems | for_paper, Option::execution, "threads (all cores)"},
      {"shard", "I/N", for_study, Option::execution, "run the I-th of N parts; merge them with report"},
      {"resume", "", for_study, Option::execution, "keep the runs that have finished in the output folder"},
      {"format", "NAME", all, Option::output, "print this, and write no files without --out", names_of(reports::formats())},
      {"out", "DIR", problems | for_paper, Option::output, "where to write the files (convstudy-out/NAME)"},
      {"out", "DIR", for_orders | for_diff | for_report, Option::output, "also write the files here"},
  };
  // clang-format on
}

}  // namespace

std::span<const Command> commands() { return all_commands; }

const std::vector<Option>& options() {
  static const std::vector<Option> all = make_options();
  return all;
}

}  // namespace convstudy::cli
