#include "study/outside/invocation.hpp"

#include "study/common/digest.hpp"
#include "study/common/messages.hpp"
#include "study/common/text.hpp"

namespace convstudy::study {
namespace {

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

}  // namespace

bool isolates(const Study& study) {
  return study.isolate.value_or(!study.templates.empty() || !study.field.empty() ||
                                (!study.read.empty() && study.read != "stderr"));
}

Invocation invocation_of(const Study& study, const Series& series, const Level& level,
                         const Execution& execution) {
  Invocation run{placeholders_of(study, series, level)};
  for (const std::string& word : study.command) run.words.push_back(filled(word, run.values));
  for (const auto& [name, text] : study.env) run.environment[name] = filled(text, run.values);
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
  return fmt::format("{}", fmt::join(parts, " "));
}

fs::path command_folder(const Study& study, const fs::path& study_file) {
  const auto only_here = [&](const std::string& word) {
    return !study.templates.contains(word) && !stamp_of(word).empty() &&
           stamp_of(study_file.parent_path() / word).empty();
  };
  return std::ranges::any_of(study.command, only_here) ? fs::path() : study_file.parent_path();
}

}  // namespace convstudy::study
