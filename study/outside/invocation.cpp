#include "study/outside/invocation.hpp"

#include <re2/re2.h>

#include "solver/plain/description.hpp"
#include "study/common/files.hpp"
#include "study/common/text.hpp"
#include "study/input/values.hpp"
#include "study/orders/series.hpp"

namespace convstudy {
namespace study {
namespace {

bool is_word_character(char c) { return is_letter(c) || is_digit(c) || c == '_'; }

/// Replaces each innermost {text} by value_of(text, what stands before, what follows), where that
/// gives one.
template <class ValueOf>
std::string substitute(std::string_view text, ValueOf value_of) {
  std::string result;
  const char* const start = text.data();
  for (std::size_t close = text.find('}'); close != std::string_view::npos;
       close = text.find('}')) {
    const std::size_t open = text.rfind('{', close);
    std::optional<std::string> value;
    if (open != std::string_view::npos) {
      value = value_of(std::string(text.substr(open + 1, close - open - 1)),
                       std::string_view(start, &text[open]), text.substr(close + 1));
    }
    result.append(text.substr(0, value ? open : close + 1)).append(value.value_or(""));
    text.remove_prefix(close + 1);
  }
  return result.append(text);
}

std::string computed(const std::string& expression, const Placeholders& values) {
  solver::NamedNumbers numbers = numbers_among({values.begin(), values.end()});
  if (values.derived) {
    numbers.emplace("final_time", parse_number(values.derived("final_time").value_or("")));
  }
  // Fifteen digits, so that 1/h is whole where it should be.
  return within("{" + expression + "}", [&] {
    return fmt::format("{:.15g}", solver::evaluate_constant(expression.substr(1), numbers));
  });
}

std::optional<std::string> text_for(const std::string& name, const Placeholders& values) {
  if (name.starts_with('=')) return computed(name, values);
  const auto found = values.find(name);
  if (found != values.end()) return found->second;
  return values.derived ? values.derived(name) : std::nullopt;
}

/// `before` and `after` are the rest of its line.
std::string as_operand(const std::string& name, std::string value, std::string_view before,
                       std::string_view after, const Placeholders& values) {
  static const re2::RE2 option(R"(\s*(--?[\w.-]+=)?)"),
      file_name(R"(^[\w{}=+/-]*\.[A-Za-z]\w*($|[\s"']))"), count(R"([-+]?\d+)"),
      atom(R"([\w.]+([eEd][-+]\d+)?)"), operator_before(R"([-+*/^]\s*$)"),
      operator_after(R"(^\s*(\.?[*/^]|%))");
  const bool is_formula = !values.contains(name) && name != "final_time" && !name.starts_with('=');
  if (!is_formula) {
    const solver::NamedNumbers number = numbers_among({{"", value}});
    const bool is_alone = trim(after, " \t\r").empty() && re2::RE2::FullMatch(before, option);
    if (number.empty() || std::ranges::none_of(value, is_digit) || is_alone ||
        re2::RE2::PartialMatch(after, file_name)) {
      return value;
    }
    if (values.language != "text" &&
        (values.reals.contains(name) || !re2::RE2::FullMatch(value, count))) {
      value = solver::real_literal(number.begin()->second, values.language);
    }
  }
  // Elsewhere brackets would change nothing in code, and break a file of settings.
  const bool meets_operator = re2::RE2::PartialMatch(before, operator_before) ||
                              re2::RE2::PartialMatch(after, operator_after);
  return meets_operator && !re2::RE2::FullMatch(value, atom) ? '(' + value + ')' : value;
}

namespace fs = std::filesystem;

bool exists(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(path, ignored);
}

std::string inside_the_folder(std::string_view key, const std::string& name) {
  const fs::path path = fs::path(name).lexically_normal();
  if (path.empty() || path.is_absolute() || *path.begin() == ".." || !path.has_filename() ||
      path == ".") {
    refuse("\"{}\": {} is no file inside the run's folder; give a name like input.ini", key,
           quote(name));
  }
  return path.string();
}

/// Such as "k=2,N=16". A fingerprint keeps apart the names that had to be changed.
std::string folder_name(const Study& study, const Series& series, const Placeholders& values) {
  constexpr std::size_t longest = 100;
  std::string name;
  for (const auto& [key, value] : values) {
    if (key != "h" || series.refines == "h" || study.parameters.contains(key)) {
      name += fmt::format("{}{}={}", name.empty() ? "" : ",", key, value);
    }
  }
  std::string safe = name.substr(0, longest);
  std::ranges::replace_if(
      safe,
      [](char c) {
        return !is_letter(c) && !is_digit(c) && !contains("=,.+-_", {&c, 1});
      },
      '_');
  const auto is_plain = [](const auto& entry) {
    return entry.second == lower_case(entry.second) && !contains(entry.second, ",");
  };
  return safe == name && std::ranges::all_of(values, is_plain)
             ? name
             : safe + '-' + fingerprint(name).substr(0, 8);
}

using solver::Manufactured;

/// {source}, {exact}, {exact_x} and its like, {initial}, the same with an unknown after a point,
/// and {final_time}. Nothing for any other name.
/// @throws std::invalid_argument if it cannot be written.
std::optional<std::string> manufactured_text(const Study& study, const Series& series,
                                             std::string_view name) {
  constexpr Named<Manufactured::Function> functions[] = {{"source", Manufactured::source},
                                                         {"exact", Manufactured::exact},
                                                         {"initial", Manufactured::initial}};
  if (name == "final_time") return fmt::format("{}", study.final_time);
  const std::size_t point = name.find('.');
  const std::string_view head = name.substr(0, point);
  const char along =
      head.size() == 7 && head.starts_with("exact_") && contains("xyzt", head.substr(6)) ? head[6]
                                                                                         : '\0';
  const auto* function = std::ranges::find(functions, along != 0 ? "exact" : head,
                                           &Named<Manufactured::Function>::name);
  if (function == std::end(functions)) return std::nullopt;
  return within(fmt::format("{{{}}}", name), [&] {
    const Manufactured solution(problem_of(study, series.parameters));
    const std::vector<std::string>& unknowns = solution.unknowns();
    if (point == std::string_view::npos && unknowns.size() > 1) {
      refuse("a system has one for each unknown; write {{{}.{}}}", name, unknowns[0]);
    }
    const auto unknown = point == std::string_view::npos
                             ? unknowns.begin()
                             : std::ranges::find(unknowns, name.substr(point + 1));
    if (unknown == unknowns.end()) {
      refuse("{}", unknown_name("unknown", name.substr(point + 1), unknowns));
    }
    return solution.expression(function->value, static_cast<int>(unknown - unknowns.begin()),
                               study.language, along);
  });
}

void warn_of_length(std::string_view lines, std::vector<std::string>& warnings) {
  constexpr std::size_t longest_for_muparser = 20'000;
  if (std::ranges::max(split(lines, '\n'), {}, &std::string_view::size).size() >
      longest_for_muparser) {
    warnings.emplace_back(
        "a source has over 20,000 characters, which muParser refuses; choose a simpler `exact`, or "
        "print functions with `language = c`");
  }
}

/// Valid as long as the study and the series are.
Placeholders placeholders_of(const Study& study, const Series& series, const Level& level) {
  Placeholders values;
  values.insert(series.parameters.begin(), series.parameters.end());
  values.language = study.language;
  values.reals = {"h", "final_time"};
  // A whole value may be a count, unless the problem uses it or another value is not whole.
  const std::set<std::string> of_problem =
      names_in(fmt::format("{{={} {} {}}}", study.problem.equation_text,
                           fmt::join(study.problem.equations, " "), study.problem.exact))
          .computed;
  for (const auto& [name, texts] : study.parameters) {
    if (of_problem.contains(name) || joined(texts).find_first_of("./e") != std::string::npos) {
      values.reals.insert(name);
    }
  }
  if (study.refine.kind == Refinement::Kind::spacing) values.reals.insert(study.refine.name);
  if (has_exact(study)) {
    values.derived = [&](std::string_view name) { return manufactured_text(study, series, name); };
  }
  if (!level.refined) values["cells"] = std::to_string(level.cells);
  values.emplace("h", fmt::format("{}", level.h));
  if (series.k) values["k"] = std::to_string(*series.k);
  if (level.refined) {
    values[study.refine.name] =
        level.label.empty() ? fmt::format("{}", *level.refined) : level.label;
  }
  return values;
}

}  // namespace

bool is_identifier(std::string_view name) {
  return !name.empty() && !is_digit(name[0]) && std::ranges::all_of(name, is_word_character);
}

std::string filled(std::string_view text, const Placeholders& values) {
  return substitute(text, [&](const std::string& name, auto...) { return text_for(name, values); });
}

std::string filled_as_code(std::string_view text, const Placeholders& values) {
  return substitute(
      text, [&](const std::string& name, std::string_view before, std::string_view after) {
        const std::optional<std::string> value = text_for(name, values);
        if (!value) return value;
        return std::optional(as_operand(name, *value, before.substr(before.rfind('\n') + 1),
                                        after.substr(0, after.find('\n')), values));
      });
}

NamesInText names_in(std::string_view text) {
  NamesInText names;
  substitute(text, [&](std::string name, auto...) {
    if (is_identifier(name)) names.plain.insert(name);
    if (name.starts_with('=')) {
      std::ranges::replace_if(name, std::not_fn(is_word_character), ' ');
      for (const std::string_view word : split(name, ' ')) names.computed.emplace(word);
    }
    return std::optional<std::string>();
  });
  return names;
}

bool isolates(const Study& study) {
  return study.isolate.value_or(!study.templates.empty() || !study.field.empty() ||
                                (!study.read.empty() && study.read != "stderr"));
}

Invocation invocation_of(const Study& study, const Series& series, const Level& level,
                         const Execution& execution) {
  Invocation run{placeholders_of(study, series, level)};
  for (const std::string& word : study.command) {
    run.words.push_back(filled_as_code(word, run.values));
  }
  for (const auto& [name, text] : study.env) {
    run.environment[name] = filled_as_code(text, run.values);
  }
  for (const auto& [file, model] : study.templates) {
    run.templates[inside_the_folder("templates", filled(file, run.values))] =
        filled(model, run.values);
  }
  run.read = filled(study.read, run.values);
  run.field = filled(study.field, run.values);
  run.isolated = isolates(study);
  if (run.isolated && !run.read.empty()) run.read = inside_the_folder("read", run.read);
  if (run.isolated && !run.field.empty()) run.field = inside_the_folder("field", run.field);
  run.home = execution.command_folder.empty() ? "." : execution.command_folder;
  run.folder =
      run.isolated ? execution.runs_folder / folder_name(study, series, run.values) : run.home;
  return run;
}

std::vector<std::string> Invocation::words_to_run() const {
  std::vector<std::string> all = words;
  for (std::size_t i = 0; isolated && i < all.size(); ++i) {
    const std::size_t start = all[i].starts_with('-') ? all[i].find('=') + 1 : 0;
    const fs::path path = fs::path(all[i].substr(start)).lexically_normal();
    const std::string name = path.string();
    const bool is_own = templates.contains(name) || name == read || name == field || name == "." ||
                        (i == 0 && !contains(all[0], "/"));
    std::error_code ignored;
    // A folder that is named like a value, such as "16", is not meant.
    const bool is_meant = fs::is_regular_file(home / path, ignored) ||
                          (contains(all[i], "/") && study::exists(home / path));
    if (!is_own && !path.empty() && path.is_relative() && is_meant) {
      all[i].replace(start, std::string::npos,
                     fs::absolute(home / path).lexically_normal().string());
    }
  }
  return all;
}

std::string Invocation::shown() const {
  std::vector<std::string> parts;
  parts.reserve(environment.size() + words.size());
  for (const auto& [name, value] : environment) parts.push_back(name + '=' + shell_word(value));
  for (const std::string& word : words) parts.push_back(shell_word(word));
  return joined(parts, " ");
}

fs::path command_folder(const Study& study, const fs::path& study_file) {
  const auto only_here = [&](const std::string& word) {
    return !study.templates.contains(word) && !stamp_of(word).empty() &&
           stamp_of(study_file.parent_path() / word).empty();
  };
  return std::ranges::any_of(study.command, only_here) ? fs::path() : study_file.parent_path();
}

void validate_manufactured(const Study& study) {
  // A function returns its own errors, whatever problem the study holds.
  if (study.solver) return;
  // A program may set a command on an example, whose equation was never meant for it.
  if (study.given.contains("command") && study.given.contains("equation") &&
      study.problem.equation_text.empty() && study.problem.equations.empty()) {
    refuse(R"(an outside solver's equation is text; write it like "u_t = u_xx")");
  }
  if (!has_exact(study) && !study.given.contains("equation")) {
    if (!study.given.contains("final_time")) return;
    refuse(
        R"("final_time" is when a field is compared with "exact"; add that, or sweep the time under "parameters")");
  }
  const Manufactured solution(first_problem(study));
  if (study.field.empty()) return;
  solution.require_values();
  // A program that fills in a study itself has no keys.
  const bool lacks_time = !study.given.empty() && !study.given.contains("final_time") &&
                          study.final_time == Study().final_time;
  if (lacks_time && solution.coordinates().ends_with('t')) {
    refuse(
        "the exact solution depends on t; give the time at which the field is written, like "
        "`final_time = 1`");
  }
}

std::vector<std::string> manufactured_warnings(const Study& study, const std::vector<Series>& all,
                                               bool uses_source) {
  std::map<decltype(Series::parameters), double> smallest;
  std::vector<std::string> warnings;
  if (study.solver || !has_exact(study)) return warnings;
  for (const Series& series : all) {
    double& error = smallest.try_emplace(series.parameters, INFINITY).first->second;
    error = std::min(error, smallest_error(series));
  }
  for (const auto& [parameters, error] : smallest) {
    const Manufactured solution(problem_of(study, parameters));
    // A solver whose errors are large has other troubles, and would lose every term in them.
    constexpr double converged = 1e-2;
    std::ranges::copy(solution.warnings(error < converged ? error : 0),
                      std::back_inserter(warnings));
    if (uses_source && study.language == "text") warn_of_length(solution.listing("text"), warnings);
  }
  return warnings;
}

}  // namespace study

SourceCode manufactured_source(const Study& study) {
  for (const auto& [name, values] : study.parameters) {
    if (study::is_outside(study) && values.size() == 1) continue;
    if (values.size() != 1) {
      study::refuse(
          "a source is for one problem, and the parameter {} has {} values; give it one, like "
          "`parameters = {}=1`",
          study::quote(name), values.size(), name);
    }
    study::within(name, [&text = values[0]] { return solver::evaluate_constant(text); });
  }
  const solver::Manufactured solution(study::first_problem(study));
  SourceCode code{solution.listing(study.language), solution.unknowns(), solution.free_names(),
                  solution.warnings()};
  if (study.language == "text") study::warn_of_length(code.text, code.warnings);
  return code;
}

}  // namespace convstudy
