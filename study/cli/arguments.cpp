// The tables of commands and options, and the parser that reads them.
#include <algorithm>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <filesystem>

#include "reports/formats.hpp"
#include "study/cli/commands.hpp"
#include "study/common/files.hpp"
#include "study/common/text.hpp"
#include "study/input/keys.hpp"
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
    {"paper", for_paper, "", "regenerate the tables of Li, Meng and Wu",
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
      {"example", "NAME", problems | for_source, Option::argument, "such as periodic; `convstudy examples` lists them", names_of(study::example_files())},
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

namespace po = boost::program_options;
using study::quote;
using study::refuse;
using study::shell_word;

std::string title_of(const Command& command) {
  return command.name.empty() ? "a study" : fmt::format("convstudy {}", command.name);
}

std::string help_command(const Command& command) {
  return fmt::format("convstudy {}{}--help", command.name, command.name.empty() ? "" : " ");
}

[[noreturn]] void refuse_option(const Command& command, std::string_view typed) {
  const std::string name = std::string(study::trim(typed.substr(0, typed.find('=')), "-"));
  std::vector<std::string> names{"help"}, elsewhere;
  for (const Option& option : options()) {
    ((option.commands & command.bit) != 0 ? names : elsewhere).push_back(option.name);
  }
  if (study::is_in(name, elsewhere) && !study::is_in(name, names)) {
    refuse("{} has no option --{}; see: {}", title_of(command), name, help_command(command));
  }
  if (const auto message = solver::not_built(name)) refuse("{}", *message);
  const std::string nearest = solver::nearest_name(name, names);
  if (nearest.empty()) refuse("unknown option {}; see: {}", quote(typed), help_command(command));
  refuse("unknown option {}; did you mean '--{}'?", quote(typed), nearest);
}

/// With our names for options like --T.
std::vector<std::string> respelled(std::vector<std::string> words) {
  for (std::string& word : words) {
    if (word == "--") break;
    if (!word.starts_with("--")) continue;
    const std::string typed = word.substr(2, word.find('=') - 2),
                      ours = study::option_name(solver::usual_name(typed));
    const bool is_other_name = ours != study::option_name(study::lower_case(typed));
    if (is_other_name && study::is_in(ours, options(), &Option::name)) {
      word.replace(2, typed.size(), ours);
    }
  }
  return words;
}

std::vector<po::option> tokenise(const Command& command, const std::vector<std::string>& words) {
  po::options_description description;
  // For orders, -h would be mistaken for --h.
  description.add_options()(command.bit == for_orders ? "help" : "help,h", "")("version", "");
  for (const Option& option : options()) {
    if ((option.commands & command.bit) == 0) continue;
    description.add_options()(option.name.c_str(), new po::untyped_value(option.value.empty()));
  }
  try {
    const int style = po::command_line_style::default_style &
                      ~po::command_line_style::allow_guessing &
                      ~po::command_line_style::allow_sticky;
    return po::command_line_parser(respelled(words))
        .options(description)
        .style(style)
        .allow_unregistered()
        .run()
        .options;
  } catch (const po::error& error) {
    refuse("{}; see: {}", error.what(), help_command(command));
  }
}

void add_option(Arguments& arguments, const po::option& token) {
  const auto option = std::ranges::find_if(options(), [&](const Option& known) {
    return known.name == token.string_key && (known.commands & arguments.command->bit) != 0;
  });
  if (option == options().end()) refuse_option(*arguments.command, token.original_tokens[0]);
  const std::string value = token.value.empty() ? "true" : token.value[0];
  if (value.empty() || value.starts_with("--")) {
    refuse("--{} needs a value; write --{} {}", option->name, option->name, option->value);
  }
  if (!option->repeatable && arguments.value(option->name).value_or(value) != value) {
    refuse("--{} is given twice; keep one", option->name);
  }
  if (option->repeatable || !arguments.has(option->name)) {
    arguments.given.push_back({&*option, value});
  }
}

void require_file_count(const Arguments& arguments) {
  const Command& command = *arguments.command;
  const auto count = std::ssize(arguments.files);
  if (count > command.most_files) {
    refuse("{} is one argument too many; give a list with commas and no spaces, or see: {}",
           quote(arguments.files[command.most_files]), help_command(command));
  }
  if (count < command.fewest_files) {
    refuse("a file is missing; write: convstudy {} {}", command.name, command.usage);
  }
}

}  // namespace

std::span<const Command> commands() { return all_commands; }

const std::vector<Option>& options() {
  static const std::vector<Option> all = make_options();
  return all;
}

std::optional<std::string> Arguments::value(std::string_view name) const {
  std::optional<std::string> all;
  for (const Given& one : given) {
    if (one.option->name == name) all = all ? *all + ',' + one.value : one.value;
  }
  return all;
}

study::Overrides Arguments::overrides() const {
  study::Overrides overrides;
  for (const Given& one : given) {
    if (one.option->use != Option::setting && one.option->use != Option::execution) continue;
    std::string key(one.option->name);
    std::ranges::replace(key, '-', '_');
    if (!overrides.empty() && overrides.back().first == key &&
        !study::contains(one.option->value, "=")) {
      overrides.back().second += ',' + one.value;
    } else {
      overrides.emplace_back(key, one.value);
    }
  }
  return overrides;
}

std::string Arguments::reproduction() const {
  std::string line =
      command->name.empty() ? "convstudy" : fmt::format("convstudy {}", command->name);
  for (const std::string& file : files) {
    const std::string name = std::filesystem::path(file).filename().string();
    line += ' ' + shell_word(name.size() > 1 && name[0] == '-' ? "./" + name : name);
  }
  for (const Given& one : given) {
    if (one.option->use != Option::setting && one.option->use != Option::argument) continue;
    line += fmt::format(" --{}", one.option->name);
    if (!one.option->value.empty()) line += ' ' + shell_word(one.value);
  }
  return line;
}

Arguments parse_arguments(std::vector<std::string> words) {
  Arguments arguments{commands().data()};
  if (!words.empty() && words[0] == "help") {
    words.erase(words.begin());
    arguments.wants_help = true;
  }
  for (const Command& command : commands().subspan(1)) {
    if (words.empty() || words[0] != command.name) continue;
    arguments.command = &command;
    words.erase(words.begin());
    break;
  }
  const std::vector<po::option> tokens = tokenise(*arguments.command, words);
  for (const po::option& token : tokens) {
    arguments.wants_help |= token.string_key == "help";
    arguments.wants_version |= token.string_key == "version";
    if (token.position_key >= 0) arguments.files.push_back(token.value[0]);
  }
  if (arguments.wants_help || arguments.wants_version) return arguments;
  if (arguments.command->name.empty() && !arguments.files.empty()) {
    // A bare word that is no file is more likely a command.
    const std::string& word = arguments.files[0];
    std::error_code ignored;
    if (word == words[0] && std::ranges::all_of(word, study::is_letter) &&
        !std::filesystem::is_regular_file(word, ignored)) {
      if (study::is_in(word, options()[0].choices)) {
        refuse("{} is an example; write: convstudy --example {}", quote(word), word);
      }
      refuse("{}", study::unknown_name("command", word, study::names_of(commands().subspan(1))));
    }
  }
  for (const po::option& token : tokens) {
    if (token.position_key < 0) add_option(arguments, token);
  }
  std::ranges::stable_sort(arguments.given, {}, &Arguments::Given::option);
  require_file_count(arguments);
  return arguments;
}

}  // namespace convstudy::cli
