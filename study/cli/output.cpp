#include "study/cli/output.hpp"

#include <fmt/format.h>
#include <unistd.h>
#include <algorithm>
#include <cerrno>
#include <chrono>
#include <convstudy/reports.hpp>
#include <system_error>

#include "reports/common/document.hpp"
#include "reports/common/files.hpp"
#include "reports/formats.hpp"
#include "reports/layout/layout.hpp"
#include "study/common/files.hpp"
#include "study/common/text.hpp"
#include "study/input/keys.hpp"

namespace convstudy::cli {
namespace {

bool has_colour(int descriptor) {
  const auto variable = [](const char* name) {
    const char* value = std::getenv(name);
    return std::string_view(value != nullptr ? value : "");
  };
  return isatty(descriptor) == 1 && variable("NO_COLOR").empty() && variable("TERM") != "dumb";
}

/// One harmless part of a path, whatever the study is called.
std::string folder_name(std::string_view name) {
  std::string safe = reports::printable(name);
  for (char& c : safe) {
    const bool harmless = study::is_letter(c) || study::is_digit(c) || (c & 0x80) != 0;
    if (!harmless && (&c == safe.data() || (c != '.' && c != '-'))) c = '_';
  }
  return safe;
}

bool holds_whole_results(const std::filesystem::path& file) {
  if (study::stamp_of(file).empty()) return false;
  try {
    return read_results(study::read_file(file.string(), study::results_limit)).shard_count == 0;
  } catch (const std::invalid_argument&) {
    return true;  // whatever it is, it is not a shard's to replace
  }
}

Style style_of(const Arguments& arguments, Style style) {
  Arguments shaping{arguments.command};
  for (const Arguments::Given& one : arguments.given) {
    if (one.option->topic != study::style_topic) continue;
    shaping.given.push_back(one);
    if (one.option->name == "files") continue;
    style.options += fmt::format(" --{} {}", one.option->name, study::shell_word(one.value));
  }
  study::Request request;
  request.study.style = std::move(style);
  study::apply_overrides(request, shaping.overrides());
  return request.study.style;
}

}  // namespace

void print(std::string_view text) {
  if (reports::write_fully(STDOUT_FILENO, text)) return;
  throw std::runtime_error(
      fmt::format("cannot write to standard output: {}", std::generic_category().message(errno)));
}

void print_error(std::string_view text) {
  static_cast<void>(reports::write_fully(STDERR_FILENO, text));
}

void say(std::string_view kind, std::string_view message) {
  const bool is_coloured = !kind.empty() && has_colour(STDERR_FILENO);
  const std::string label =
      is_coloured ? fmt::format("\x1B[1;{}m{}\x1B[0m", kind == "warning" ? 33 : 31, kind)
                  : std::string(kind);
  print_error(fmt::format("convstudy: {}{}{}\n", label, kind.empty() ? "" : ": ",
                          reports::printable(message, true)));
}

int fail_if_any(const std::vector<std::string>& messages, ExitStatus status) {
  const std::string_view kind = status == check_failed ? "check failed" : "run failed";
  const std::size_t shown = std::min<std::size_t>(messages.size(), 40);
  for (std::size_t i = 0; i < shown; ++i) say(kind, messages[i]);
  if (shown < messages.size()) say(kind, fmt::format("and {} more", messages.size() - shown));
  return messages.empty() ? done : status;
}

Output::Output(const Arguments& arguments, std::string_view name, Style style)
    : format_(study::find_named(reports::formats(), "format",
                                arguments.value("format").value_or("brief"))
                  .name),
      folder_(arguments.value("out").value_or("")),
      is_shard_run_(arguments.command->bit == for_study),
      style_(style_of(arguments, std::move(style))) {
  if (folder_.empty() && !name.empty() && !arguments.has("format")) {
    folder_ = std::filesystem::path("convstudy-out") / folder_name(name);
  }
  // A report of results.json holds all that the file did.
  if (folder_.empty() || arguments.command->bit == for_report) return;
  for (const std::string& input : arguments.files) {
    for (const reports::Format& format : reports::formats()) {
      std::error_code ignored;
      if (!format.file.empty() &&
          std::filesystem::equivalent(input, folder_ / format.file, ignored)) {
        study::refuse("writing to {} would replace the input {}; choose another folder with --out",
                      study::quote(folder_.string()), study::quote(input));
      }
    }
  }
}

void Output::emit(Results& results) const {
  results.style = style_;
  std::vector<std::string> files;
  std::exception_ptr failure;
  const bool is_text = format_ == "brief" || format_ == "text";
  auto shown = std::async([&] {
    return is_text ? reports::for_terminal(results, format_ == "brief", has_colour(STDOUT_FILENO))
                   : render(results, format_);
  });
  // Files come first, since a reader that closes the pipe ends the program.
  try {
    if (!folder_.empty() && is_shard_run_ && results.shard_count > 0) {
      files = {fmt::format("shard-{}-of-{}.json", results.shards[0], results.shard_count)};
      if (!holds_whole_results(folder_ / "results.json")) files.emplace_back("results.json");
      const std::string json = render(results, "json");
      for (const std::string& file : files) {
        reports::write_atomically(folder_ / file, json, reports::Durability::synced);
      }
    } else if (!folder_.empty()) {
      SavedFiles saved = save_files(results, folder_);
      files = std::move(saved.names);
      for (const std::string& notice : saved.notices) say("", notice);
    }
  } catch (const std::runtime_error&) {
    failure = std::current_exception();
  }
  print(shown.get());
  for (const std::string& warning : results.warnings) say("warning", warning);
  for (const std::string& warning : reports::unused_names(results)) say("warning", warning);
  if (failure) std::rethrow_exception(failure);
  if (files.empty()) return;
  // The page is what people open first.
  std::stable_partition(files.begin(), files.end(),
                        [](const std::string& file) { return file == "report.html"; });
  const std::size_t named = std::min<std::size_t>(files.size(), 3);
  say("", fmt::format(
              "wrote {}{} in {}",
              fmt::join(files.begin(), files.begin() + static_cast<std::ptrdiff_t>(named), ", "),
              named < files.size() ? fmt::format(" and {} more", files.size() - named) : "",
              folder_.string()));
}

void ProgressLine::show(std::future<void> finished) const {
  // A terminal gets one line that is rewritten. A log gets a new one at growing intervals.
  constexpr double tick = 0.25, first_wait = 5, longest_wait = 60;
  const bool is_terminal = isatty(STDERR_FILENO) != 0;
  double seconds = 0;
  for (;;) {
    const double wait = is_terminal ? tick : std::clamp(seconds, first_wait, longest_wait);
    if (finished.wait_for(std::chrono::duration<double>(wait)) == std::future_status::ready) break;
    const std::string line = fmt::format("{} of {} done, {} s", counts.done.load(),
                                         counts.total.load(), std::floor(seconds += wait));
    print_error(is_terminal ? '\r' + line + "\x1B[K" : "convstudy: " + line + '\n');
  }
  if (is_terminal && seconds > 0) print_error("\r\x1B[K");
}

}  // namespace convstudy::cli
