// Runs one level of someone else's solver, and tells whether a saved run still holds.
#include <glob.h>
#include <algorithm>
#include <cmath>
#include <fstream>
#include <utility>

#include "reports/common/document.hpp"
#include "reports/common/files.hpp"
#include "study/common/files.hpp"
#include "study/common/text.hpp"
#include "study/field/field.hpp"
#include "study/input/request.hpp"
#include "study/orders/series.hpp"
#include "study/outside/invocation.hpp"
#include "study/outside/output.hpp"
#include "study/outside/outside.hpp"
#include "study/outside/process.hpp"

namespace convstudy::study {
namespace {

namespace fs = std::filesystem;

/// A file with one of these endings may load others of its kind.
constexpr std::string_view source_endings =
    " .py .m .jl .r .sh .lua .pl .rb .js .edp .idp .c .cc .cpp .h .hpp .f .f90 ";

/// Those beside it with the same ending, and those of the Python packages beside it.
std::vector<fs::path> sources_beside(const fs::path& file) {
  const std::string ending = file.extension().string();
  if (ending.empty() || !contains(source_endings, ' ' + lower_case(ending) + ' ')) return {};
  std::vector<fs::path> sources = files_matching(file.parent_path(), '*' + ending);
  for (const fs::path& mark : files_matching(file.parent_path(), "*/__init__" + ending)) {
    std::ranges::copy(files_matching(mark.parent_path(), "**" + ending),
                      std::back_inserter(sources));
  }
  return sources;
}

/// The files that the words name, the sources beside them, the templates and the `inputs`, as they
/// are now.
class InputFiles {
 public:
  InputFiles(const Study& study, const Invocation& run) {
    for (const std::string& word : run.words) add_word(word, run);
    for (const auto& entry : run.environment) add_word(entry.second, run);
    for (const auto& entry : run.templates) add(entry.second, run.home / entry.second);
    for (const std::string& pattern : study.inputs) {
      for (const fs::path& file : files_matching(run.home, filled(pattern, run.values))) {
        add(file.lexically_proximate(run.home).string(), file);
      }
    }
  }

  /// For `Level::inputs`, once the run has ended: the digest of each file that it left alone.
  [[nodiscard]] decltype(Level::inputs) since(const InputFiles& before) const;

  /// Whether a saved run would be given the same files today.
  [[nodiscard]] bool confirms(const Level& saved) const {
    std::map<std::string, File> unseen = files_;
    for (const auto& [name, digest] : saved.inputs) {
      const auto now = unseen.extract(name);
      if (digest != written_by_the_run && (!now || !digest.ends_with(now.mapped().digest))) {
        return false;
      }
    }
    return unseen.empty();
  }

 private:
  struct File {
    std::string stamp, digest;
  };

  void add(const std::string& name, const std::filesystem::path& path) {
    if (const auto digest = digest_of(path)) {
      files_.try_emplace(name, File{stamp_of(path), *digest});
    }
  }

  void add_named(const std::string& name, const Invocation& run) {
    if (files_.contains(name) || stamp_of(run.home / name).empty()) return;
    add(name, run.home / name);
    for (const fs::path& source : sources_beside(run.home / name)) {
      const std::string other = source.lexically_proximate(run.home).string();
      if (!run.templates.contains(other) && other != run.read && other != run.field) {
        add(other, source);
      }
    }
  }

  /// A word may be a script that names files itself, or a module without its ending.
  void add_word(const std::string& word, const Invocation& run) {
    std::string spaced = word;
    std::ranges::replace_if(
        spaced,
        [](char c) {
          return contains("=,;:'\"()<>|&\t\n", {&c, 1});
        },
        ' ');
    std::vector<std::string_view> parts = split(spaced, ' ');
    parts.push_back(word);
    parts.push_back(std::string_view(word).substr(word.find('=') + 1));
    for (const std::string_view part : parts) {
      const std::string name = fs::path(part).lexically_normal().string();
      if (name.empty() || run.templates.contains(name) || name == run.read || name == run.field) {
        continue;
      }
      for (const char* ending : {"", ".py", ".m"}) add_named(name + ending, run);
      if (const fs::path program = find_program(part, run.environment, run.folder);
          !program.empty()) {
        add(program.string(), program);
      }
    }
  }

  std::map<std::string, File> files_;
};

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

void prepare_folder(const Invocation& run) {
  if (run.isolated) {
    std::error_code error;
    fs::remove_all(run.folder, error);
    if (error) reports::cannot_write(run.folder, error.value());
    reports::create_folder(run.folder);
  }
  for (const auto& [name, model] : run.templates) {
    const fs::path source = run.home / model, file = run.folder / name;
    reports::create_folder(file.parent_path());
    reports::write_atomically(
        file, filled_as_code(read_file(source.string(), template_limit), run.values),
        reports::Durability::none);
    std::error_code ignored;
    fs::permissions(file, fs::status(source).permissions() | fs::perms::owner_write, ignored);
  }
}

void read_whole(const fs::path& file, OutputReader& reader) {
  std::ifstream stream(file, std::ios::binary);
  std::string buffer(std::size_t{1} << 16U, 0);
  for (bool first = true; stream.read(buffer.data(), std::ssize(buffer)) || stream.gcount() > 0;
       first = false) {
    const std::string_view text(buffer.data(), stream.gcount());
    // UTF-16 and UTF-32 show by their zeros.
    if (first && text.find('\0') != std::string_view::npos) {
      return reader.feed(decode(read_file(file.string(), table_limit)).text);
    }
    reader.feed(text);
  }
}

ProcessResult run_and_read(const Study& study, const Invocation& run, Level& level) {
  prepare_folder(run);
  const bool reads_file = !run.read.empty() && run.read != "stderr";
  std::map<std::string, std::string> stamps;  // of the files that it must write
  for (const std::string& name : {reads_file ? run.read : "", run.field}) {
    if (!name.empty()) stamps[name] = stamp_of(run.folder / name);
  }
  std::ofstream log;
  if (run.isolated) log.open(run.folder / "run.log", std::ios::binary);
  OutputReader reader(study.columns);
  const auto on_output = [&](bool is_standard_error, std::string_view text) {
    if (run.isolated) log.write(text.data(), std::ssize(text)).flush();
    if (!reads_file && is_standard_error == (run.read == "stderr")) reader.feed(text);
  };
  ProcessResult result =
      run_process({run.words_to_run(), run.environment, run.folder, study.timeout, on_output});
  for (const auto& [name, before] : stamps) {
    const std::string after = stamp_of(run.folder / name);
    if (result.failure.empty() && (after.empty() || after == before)) {
      result.failure = "did not write " + quote(name);
    }
  }
  if (!result.failure.empty()) return result;
  if (reads_file) read_whole(run.folder / run.read, reader);
  reader.finish();
  result.failure = record_outputs(study, run.values, reader, level);
  return result;
}

/// Where a level keeps the digest of its field.
constexpr const char* field_entry = "the field";

/// Those that the study lists, or else l1, l2 and linf, and h1 if it asks something of that.
std::vector<std::string> norms_of_field(const Study& study, const Level& level) {
  std::vector<std::string> norms;
  for (const std::string_view norm : field_norms) {
    if (is_in(norm, study.norms) || is_in("all", study.norms)) norms.emplace_back(norm);
  }
  if (!norms.empty()) return norms;
  norms = {"l1", "l2", "linf"};
  for (const std::string& name : names_judged(study.expected, study.criteria)) {
    const bool is_printed =
        is_in("h1", level.errors, [](const Error& error) { return lower_case(error.norm); });
    if (('.' + lower_case(name)).ends_with(".h1") && !is_printed && has_exact(study)) {
      add_once(norms, "h1");
    }
  }
  return norms;
}

/// Reads a level's field and calls compare(field, norms). The level fails if that is of no use.
template <class Compare>
void compare_field(const Study& study, const Invocation& run,
                   const std::vector<std::string>& unknowns, Level& level, Compare compare) {
  const std::vector<std::string> norms = norms_of_field(study, level);
  std::erase_if(level.errors, [&](const Error& error) { return is_in(error.norm, norms); });
  try {
    within(run.field, [&] {
      std::vector<PointSet> field = read_field(run.folder / run.field, unknowns);
      if (study.h == "field") level.printed_h = level.h = mesh_size_of(field);
      compare(field, norms);
    });
  } catch (const std::invalid_argument& error) {
    level.errors.clear();
    level.status = "failed";
    level.message = fmt::format("its field cannot be compared: {}.", error.what());
  }
}

void run_command(const Study& study, const Series& series, const Invocation& run, Level& level) {
  const InputFiles before(study, run);
  ProcessResult result;
  try {
    result = run_and_read(study, run, level);
  } catch (const std::invalid_argument& error) {
    result.failure = fmt::format("has a file that cannot be used ({})", error.what());
  }
  level.inputs = InputFiles(study, run).since(before);
  if (result.was_cut_short) {
    level.notices.emplace_back(
        "a process that the command left behind kept its output open, and was ended");
  }
  if (result.failure.empty()) {
    if (!run.field.empty() && has_exact(study)) {
      const solver::Manufactured solution(problem_of(study, series.parameters));
      std::vector<std::string> names = solution.unknowns();
      for (std::string& name : names) {
        name = study.arrays.contains(name) ? study.arrays.at(name) : name;
      }
      compare_field(study, run, names, level, [&](const auto& field, const auto& norms) {
        add_exact_errors(field, solution, study, norms, level);
      });
    } else if (!run.field.empty()) {
      level.inputs.emplace_back(field_entry,
                                "written " + digest_of(run.folder / run.field).value_or(""));
    }
    return;
  }
  level.errors.clear();
  level.status = result.timed_out ? "timed_out" : "failed";
  level.message = fmt::format("{} {}; {}.", quote(joined(run.words, " ")), result.failure,
                              result.timed_out ? "raise --timeout" : "try it by hand");
  if (!trim(result.tail).empty()) {
    level.message += " Its output ended with:" + last_lines(result.tail);
  }
}

void run_function(const Study& study, const Series& series, Level& level) {
  try {
    const Case run{series.k.value_or(0),
                   level.cells,
                   level.h,
                   {series.parameters.begin(), series.parameters.end()},
                   level.refined.value_or(0),
                   level.label};
    const std::string failure = record_outputs(study, study.solver(run), level);
    if (failure.empty()) return;
    level.message =
        failure == "gave no errors" ? "the function returned no errors" : "the function " + failure;
  } catch (const std::exception& error) {
    level.message = fmt::format("the function threw: {}", error.what());
  }
  level.errors.clear();
  level.status = "failed";
}

}  // namespace

std::vector<fs::path> files_matching(const fs::path& folder, const std::string& pattern) {
  std::string escaped;
  for (const char c : folder.string()) escaped.append(contains("*?[\\", {&c, 1}) ? "\\" : "") += c;
  // A ** stands for everything below the folder before it.
  const std::string start = pattern.substr(0, pattern.find("**"));
  glob_t found{};
  std::vector<fs::path> files;
  if (glob((fs::path(escaped) / start).c_str(), 0, nullptr, &found) == 0) {
    files.assign(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  }
  globfree(&found);
  const fs::path ending = start == pattern ? fs::path() : fs::path(pattern).extension();
  std::error_code ignored;
  for (const fs::path& match : std::vector(files)) {
    for (const auto& entry : fs::recursive_directory_iterator(
             match, fs::directory_options::skip_permission_denied, ignored)) {
      if (ending.empty() || entry.path().extension() == ending) files.push_back(entry.path());
    }
  }
  std::erase_if(files, [](const fs::path& file) { return stamp_of(file).empty(); });
  return files;
}

decltype(Level::inputs) InputFiles::since(const InputFiles& before) const {
  std::map<std::string, std::string> inputs;
  for (const auto& entry : files_) inputs[entry.first] = written_by_the_run;
  for (const auto& [name, file] : before.files_) {
    const auto now = files_.find(name);
    // Whether the solver or its author has changed it cannot be told.
    if (now == files_.end() || now->second.digest != file.digest) {
      inputs[name] = changed_during_the_run;
    } else {
      inputs[name] = now->second.stamp == file.stamp
                         ? file.digest
                         : std::string(written_by_the_run) + ' ' + file.digest;
    }
  }
  return {inputs.begin(), inputs.end()};
}

void run_outside(const Study& study, const Series& series, const Execution& execution,
                 Level& level) {
  if (study.solver) return run_function(study, series, level);
  run_command(study, series, invocation_of(study, series, level, execution), level);
}

bool is_current(const Study& study, const Series& series, const Execution& execution,
                const Level& saved) {
  const Invocation run = invocation_of(study, series, saved, execution);
  Level inputs = saved;
  if (compares_levels(study)) {
    const std::pair<std::string, std::string> now{
        field_entry, "written " + digest_of(run.folder / run.field).value_or("")};
    if (std::erase(inputs.inputs, now) == 0) return false;
  }
  return InputFiles(study, run).confirms(inputs);
}

void compare_fields(const Study& study, Series& series, const Execution& execution) {
  std::vector<PointSet> coarse;
  for (Level& level : series.levels) {
    const std::vector<PointSet> before = std::exchange(coarse, {});
    if (level.status != "ok") continue;
    const Invocation run = invocation_of(study, series, level, execution);
    compare_field(study, run, {}, level, [&](auto& field, const auto& norms) {
      coarse = std::move(field);
      level.field_as = "points";
      if (before.empty()) return;
      for (Error& error : field_differences(before, coarse, study, norms)) {
        if (!error.resolved) level.message = too_few_digits;
        if (std::exchange(error.exact, false)) {
          error.resolved = false;
          level.message = "two fields agree in every printed digit; print more digits";
        }
        level.errors.push_back(std::move(error));
      }
    });
  }
}

}  // namespace convstudy::study
