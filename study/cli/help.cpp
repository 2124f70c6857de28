#include "study/cli/commands.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "study/common/files.hpp"
#include "study/common/text.hpp"

namespace convstudy::cli {
namespace {

constexpr std::string_view purpose = "convergence tables that mark every digit in doubt";
constexpr std::string_view exit_statuses =
    "0 done; 1 a check failed; 2 bad input; 3 a run failed or a file could not be written.";

std::string usage_of(const Command& command) {
  return std::string(study::trim(fmt::format("{} {}", command.name, command.usage)));
}

std::string syntax_of(const Option& option) {
  return std::string(study::trim(fmt::format("--{} {}", option.name, option.value)));
}

std::string meaning_of(const Option& option) {
  if (option.name == "example") return std::string(option.help);
  const bool both = !option.help.empty() && !option.choices.empty();
  return fmt::format("{}{}{}", option.help, both ? ": " : "", fmt::join(option.choices, ", "));
}

void append_entry(std::string& text, const std::string& name, const std::string& meaning) {
  constexpr std::size_t indent = 26, width = 92;
  std::string line = fmt::format("  {:<{}}", name, indent - 3);
  for (const std::string_view word : study::split(meaning, ' ')) {
    if (line.size() + word.size() >= width) {
      text += line + '\n';
      line.assign(indent - 1, ' ');
    }
    line.append(" ").append(word);
  }
  text += line + '\n';
}

/// Those that a command's help only names.
constexpr std::string_view later_topics[] = {"verdicts", "method", "conventions",
                                             "outside",  "tables", "execution"};

void append_options(std::string& text, const Command& command) {
  const auto is_later = [&](const Option& option) {
    if (command.bit == for_paper || command.bit == for_source) return option.topic == "tables";
    return study::is_in(option.topic, later_topics);
  };
  std::map<std::string_view, std::vector<std::string>> later;
  for (const Option& option : options()) {
    if ((option.commands & command.bit) == 0) continue;
    if (is_later(option)) {
      later[option.topic].push_back("--" + option.name);
    } else {
      append_entry(text, syntax_of(option), meaning_of(option));
    }
  }
  for (const std::string_view topic : later_topics) {
    if (!later.contains(topic)) continue;
    // One line for each topic keeps the help within a screen.
    constexpr std::size_t most_named = 4;
    std::vector<std::string>& names = later[topic];
    const bool has_more = names.size() > most_named;
    names.resize(std::min(names.size(), most_named));
    append_entry(text, fmt::format("see: help {}", topic),
                 fmt::format("{}{}", fmt::join(names, " "), has_more ? " and more" : ""));
  }
}

std::string roff(std::string_view plain) {
  std::string text(plain);
  study::replace_all(text, "\\", "\\e");
  study::replace_all(text, "-", "\\-");
  return text;
}

}  // namespace

std::string help_text(const Command& command) {
  std::string text;
  if (command.name.empty()) {
    text = fmt::format("convstudy: {}\n\nUsage:\n", purpose);
    for (const Command& other : commands()) {
      text += fmt::format("  convstudy {:<36} {}\n", usage_of(other), other.summary);
    }
    text +=
        "\nOptions of a study, which override its file (for the others: convstudy COMMAND "
        "--help):\n";
  } else {
    text = fmt::format("Usage: convstudy {}\n  {}\n{}", usage_of(command), command.summary,
                       command.bit != 0 ? "\nOptions:\n" : "");
  }
  append_options(text, command);
  text += "\nExamples:\n";
  for (const std::string_view example : study::split(command.examples, '\n')) {
    text += fmt::format("  {}\n", example);
  }
  return text + fmt::format("\nExit status: {}\n", exit_statuses);
}

std::optional<std::string> topic_text(std::string_view topic) {
  std::string text;
  for (const Option& option : options()) {
    if (option.topic == topic && !topic.empty()) {
      append_entry(text, syntax_of(option), meaning_of(option));
    }
  }
  if (text.empty()) return std::nullopt;
  return fmt::format("Options on the topic {}, which are also keys of a study file:\n{}", topic,
                     text);
}

std::string man_page() {
  std::string page = fmt::format(
      ".TH CONVSTUDY 1 \"\" \"convstudy {}\"\n.SH NAME\nconvstudy \\- {}\n.SH SYNOPSIS\n",
      study::program_version(), purpose);
  for (const Command& command : commands()) {
    page += fmt::format(".B convstudy\n{}\n.br\n", roff(usage_of(command)));
  }
  page +=
      ".SH DESCRIPTION\n"
      "Runs refinement studies of the local discontinuous Galerkin method for your equation, or "
      "of\n"
      "your own solver, and writes their errors, orders and verdicts as tables and plots.\n"
      "The manual is installed in share/doc/convstudy.\n.SH COMMANDS\n";
  for (const Command& command : commands()) {
    page += fmt::format(".SS convstudy {}\nTo {}:\n.PP\n.EX\n{}\n.EE\n", roff(usage_of(command)),
                        command.summary, roff(command.examples));
    for (const Option& option : options()) {
      if ((option.commands & command.bit) != 0) {
        page += fmt::format(".TP\n.B {}\n{}\n", roff(syntax_of(option)), roff(meaning_of(option)));
      }
    }
  }
  return page + fmt::format(".SH EXIT STATUS\n{}\n", exit_statuses);
}

std::string completion_script() {
  std::string values, flags;
  std::vector<std::string_view> names;
  for (const Option& option : options()) {
    if (!option.choices.empty()) {
      values +=
          fmt::format("    --{}) words='{}' ;;\n", option.name, fmt::join(option.choices, " "));
    }
  }
  for (const Command& command : commands()) {
    std::string words = "--help";
    for (const Option& option : options()) {
      if ((option.commands & command.bit) != 0) words += fmt::format(" --{}", option.name);
    }
    // The study comes first in the table, and last here.
    flags.insert(0, fmt::format("      {}) words='{}' ;;\n",
                                command.name.empty() ? "*" : command.name, words));
    if (!command.name.empty()) names.push_back(command.name);
  }
  return fmt::format(R"sh(# shellcheck shell=bash
if [ -n "${{ZSH_VERSION:-}}" ]; then autoload -U +X bashcompinit && bashcompinit; fi
_convstudy() {{
  local current=${{COMP_WORDS[COMP_CWORD]}} words=
  case ${{COMP_WORDS[COMP_CWORD - 1]}} in
{}    examples) words='{}' ;;
  esac
  if [[ $current == -* ]]; then
    case ${{COMP_WORDS[1]}} in
{}    esac
  elif [ "$COMP_CWORD" = 1 ]; then
    words='{}'
  fi
  # shellcheck disable=SC2207
  COMPREPLY=($(compgen -W "$words" -- "$current"))
}}
complete -o default -F _convstudy convstudy
)sh",
                     values, fmt::join(options()[0].choices, " "), flags, fmt::join(names, " "));
}

}  // namespace convstudy::cli
