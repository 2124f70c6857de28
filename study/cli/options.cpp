#include "study/cli/options.hpp"

#include "reports/formats.hpp"
#include "study/cli/commands.hpp"
#include "study/common/embedded.hpp"
#include "study/common/messages.hpp"
#include "study/input/values.hpp"

namespace convstudy::cli {
namespace {

// clang-format off
constexpr Command all_commands[] = {
    {"", for_study, "--example NAME | STUDY.json", "run a refinement study",
     "convstudy --example periodic --k 1..3\n"
     "convstudy --equation 'u_t + u_xxx = 0' --exact 'sin(x + t)' --k 0..3 --check\n"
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
    {"source", for_source, "--equation A=B --exact F", "print the source of a manufactured solution",
     "convstudy source --equation 'u_t = div((1 + u^2)*grad(u))' --exact 'sin(x*y - t)' --language fortran",
     0, 1, run_source_command},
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
  constexpr unsigned problems = for_study | for_growth | for_fluxmap,
                     all = problems | for_paper | for_orders | for_diff | for_report;
  // clang-format off
  const std::vector<Option> before{
      {"example", "NAME", problems | for_source, Option::argument, "", names_of(study::example_files())},
      {"table", "LIST", for_paper, Option::argument, "only these tables, such as 2 or 1..6, and no figure", {}, true},
      {"as-printed", "", for_paper, Option::argument, "start Tables 1 to 3 from the initial data that print points to"},
  };
  const std::vector<Option> after{
      {"tolerance", "T", for_diff, Option::argument, "relative, beside the uncertainties (1e-3)"},
      {"worse", "", for_diff, Option::argument, "exit 1 only for larger errors, lower orders, losses and worse verdicts"},
      {"check", "", for_orders, Option::output, "exit 1 unless every expected order is reached"},
      {"check", "", for_report, Option::output, "exit 1 if the saved command's own check would"},
      {"check", "", for_paper, Option::output, "exit 1 if a value leaves the independent reference by 1e-4"},
      {"reference", "FILE", for_paper, Option::output, "check against this CSV: table,k,variable,cells,norm,error"},
      {"format", "NAME", all, Option::output, "print this, and write no files without --out", names_of(reports::formats())},
      {"out", "DIR", problems | for_paper, Option::output, "where to write the files (convstudy-out/NAME)"},
      {"out", "DIR", for_orders | for_diff | for_report, Option::output, "also write the files here"},
  };
  // clang-format on
  std::vector<Option> table = before;
  for (const auto& rows : {study::keys(), study::table_keys()}) {
    for (const study::Key& key : rows) {
      const auto& [commands, value, help, repeatable, takes_a_list] = key.usage;
      if (commands == 0) continue;
      const auto use = key.effect == study::Key::on_nothing ? Option::execution : Option::setting;
      table.push_back({study::option_name(key.name), value, commands, use, help, key.access.choices,
                       repeatable, key.topic});
    }
  }
  table.insert(table.end(), after.begin(), after.end());
  return table;
}

}  // namespace

std::span<const Command> commands() { return all_commands; }

const std::vector<Option>& options() {
  static const std::vector<Option> all = make_options();
  return all;
}

}  // namespace convstudy::cli
