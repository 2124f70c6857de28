#include "study/outside/command.hpp"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <map>
#include <set>

#include "reports/escape.hpp"
#include "study/common/messages.hpp"
#include "study/common/text.hpp"
#include "study/outside/output.hpp"
#include "study/outside/process.hpp"

namespace convstudy::study {
namespace {

namespace fs = std::filesystem;

bool is_identifier(std::string_view name) {
  return !name.empty() && !is_digit(name[0]) &&
         std::ranges::all_of(name, [](char c) { return is_letter(c) || is_digit(c) || c == '_'; });
}

/// Replaces each {name} by value_of(name), where that gives one. Values are not searched again.
template <class ValueOf>
std::string substitute(std::string_view word, ValueOf value_of) {
  std::string result;
  for (std::size_t close = word.find('}'); close != std::string_view::npos;
       close = word.find('}')) {
    const std::size_t open = word.rfind('{', close);
    const std::string name(
        open == std::string_view::npos ? "" : word.substr(open + 1, close - open - 1));
    const std::optional<std::string> value = is_identifier(name) ? value_of(name) : std::nullopt;
    result +=
        value ? std::string(word.substr(0, open)) + *value : std::string(word.substr(0, close + 1));
    word.remove_prefix(close + 1);
  }
  return result.append(word);
}

std::set<std::string> placeholders_of(std::string_view word) {
  std::set<std::string> names;
  substitute(word, [&](const std::string& name) {
    names.insert(name);
    return std::optional<std::string>();
  });
  return names;
}

std::string last_lines(std::string_view text) {
  const std::vector<std::string_view> lines = split(trim(text), '\n');
  std::string tail;
  for (std::size_t i = lines.size() - std::min<std::size_t>(lines.size(), 10); i < lines.size();
       ++i) {
    const std::size_t cut = lines[i].size() - std::min<std::size_t>(lines[i].size(), 200);
    tail += "\n  " + reports::printable(lines[i].substr(cut));
  }
  return tail;
}

NamedErrors run_command(const Study& study, const Case& run, const Execution& execution,
                        Level& level) {
  std::map<std::string, std::string> values = run.parameters;
  values["cells"] = std::to_string(run.cells);
  values["h"] = fmt::format("{}", run.h);
  if (!study.k.empty()) values["k"] = std::to_string(run.k);
  std::vector<std::string> words;
  for (const std::string& word : study.command) {
    words.push_back(substitute(word, [&](const std::string& name) {
      return values.contains(name) ? std::optional(values[name]) : std::nullopt;
    }));
  }
  ProcessResult result = run_process(words, execution.command_folder, study.timeout);
  NamedErrors errors = read_errors(result.output);
  // Solvers often print their input back.
  std::erase_if(errors, [&](const auto& error) {
    return values.contains(error.first) && !study.expected.contains(error.first);
  });
  if (result.failure.empty() && !errors.empty()) return errors;
  if (result.failure.empty()) {
    result.failure = "printed no errors, which must be one JSON object or `name = value` lines";
  }
  level.status = result.timed_out ? "timed_out" : "failed";
  level.message =
      fmt::format("{} {}; {}.", quote(fmt::format("{}", fmt::join(words, " "))), result.failure,
                  result.timed_out ? "raise --timeout" : "try it by hand");
  if (!trim(result.tail).empty()) {
    level.message += " Its output ended with:" + last_lines(result.tail);
  }
  return {};
}

NamedErrors run_function(const Study& study, const Case& run, Level& level) {
  try {
    NamedErrors errors = study.solver(run);
    if (!errors.empty()) return errors;
    level.message = "the function returned no errors";
  } catch (const std::exception& error) {
    level.message = fmt::format("the function threw: {}", error.what());
  }
  level.status = "failed";
  return {};
}

/// Where the first word is found, as the system would search for it.
fs::path program_path(const std::string& word, const fs::path& folder) {
  const char* search_path = std::getenv("PATH");
  if (contains(word, "/") || search_path == nullptr) return folder / word;
  for (const std::string_view entry : split(search_path, ':')) {
    fs::path candidate = fs::path(entry) / word;
    if (access(candidate.c_str(), X_OK) == 0) return candidate;
  }
  return {};
}

bool is_file(const fs::path& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored);
}

std::string stamp(const fs::path& file) {
  std::error_code ignored;
  if (!is_file(file)) return "";
  return fmt::format("{}@{} ", fs::file_size(file, ignored),
                     fs::last_write_time(file, ignored).time_since_epoch().count());
}

}  // namespace

void validate_command(const Study& study) {
  std::vector<std::string> known{"cells", "h", "k"};
  for (const auto& entry : study.parameters) {
    if (!is_identifier(entry.first) || std::ranges::count(known, entry.first) > 0) {
      refuse("{} cannot name a parameter; use letters, digits and _, and not cells, h or k",
             quote(entry.first));
    }
    known.push_back(entry.first);
  }
  for (const std::string& word : study.command) {
    for (const std::string& name : placeholders_of(word)) {
      if (name == "k" && study.k.empty()) {
        refuse(R"(the command uses {{k}}, but the study has no degrees; add "k")");
      }
      // A word with spaces is a script, and its braces may be its own.
      if (std::ranges::count(known, name) == 0 && !contains(word, " ")) {
        refuse("\"command\": {}", unknown_name("placeholder", name, known));
      }
    }
  }
}

std::vector<std::string> command_warnings(const Study& study) {
  std::set<std::string> used;
  for (const std::string& word : study.command) used.merge(placeholders_of(word));
  std::vector<std::string> warnings;
  const auto require_used = [&](const std::string& name) {
    if (study.command.empty() || used.contains(name)) return;
    warnings.push_back(fmt::format(
        "the command has no {{{}}}, so runs that differ only in it are the same; add it", name));
  };
  if (!used.contains("h")) require_used("cells");
  if (study.k.size() > 1) require_used("k");
  for (const auto& [name, values] : study.parameters) {
    if (values.size() > 1) require_used(name);
  }
  std::ranges::sort(warnings);
  return warnings;
}

fs::path command_folder(const Study& study, const fs::path& study_file) {
  const auto only_here = [&](const std::string& word) {
    return is_file(word) && !is_file(study_file.parent_path() / word);
  };
  return std::ranges::any_of(study.command, only_here) ? fs::path() : study_file.parent_path();
}

std::string command_fingerprint(const Study& study, const Execution& execution) {
  if (study.command.empty()) return "";
  std::string stamps = stamp(program_path(study.command[0], execution.command_folder));
  // Later words may name files that the solver itself writes.
  if (study.command.size() > 1 && !contains(study.command[0], "/")) {
    stamps += stamp(execution.command_folder / study.command[1]);
  }
  return stamps;
}

void run_outside(const Study& study, const Series& series, const Execution& execution,
                 Level& level) {
  const Case run{series.k.value_or(0),
                 level.cells,
                 level.h,
                 {series.parameters.begin(), series.parameters.end()}};
  for (const auto& [name, value] :
       study.solver ? run_function(study, run, level) : run_command(study, run, execution, level)) {
    Error& error = level.errors.emplace_back();
    error.norm = name;
    error.value = std::isfinite(value) ? value : std::nan("");
    error.resolved = std::isfinite(value);
    error.exact = value == 0;
  }
}

}  // namespace convstudy::study
