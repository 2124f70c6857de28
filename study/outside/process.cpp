#include "study/outside/process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <system_error>
#include <utility>

#include "solver/plain/process.hpp"
#include "study/common/files.hpp"
#include "study/common/text.hpp"

extern char** environ;  // NOLINT(readability-redundant-declaration): POSIX leaves it undeclared

namespace convstudy::study {
namespace {

constexpr std::size_t kept_tail = 2000;
/// After a command has exited, what it started may still print. A daemon never stops.
constexpr double seconds_of_silence = 5, seconds_after_exit = 60;
/// From SIGTERM to SIGKILL, so that a launcher like mpirun can end its ranks.
constexpr double seconds_to_clean_up = 3;

struct Pipe {
  Descriptor reading, writing;

  bool open() {
    int ends[2];
#if defined(__linux__) && !defined(CONVSTUDY_FALLBACKS)
    if (pipe2(ends, O_CLOEXEC) != 0) return false;
#else
    if (pipe(ends) != 0) return false;
    for (const int end : ends) fcntl(end, F_SETFD, FD_CLOEXEC);
#endif
    reading.reset(ends[0]);
    writing.reset(ends[1]);
    return true;
  }
};

std::vector<char*> pointers_to(std::vector<std::string>& texts) {
  std::vector<char*> pointers(texts.size() + 1);
  std::ranges::transform(texts, pointers.begin(), [](std::string& text) { return text.data(); });
  return pointers;
}

std::vector<std::string> environment_of(const Launch& launch, const std::string& mark) {
  std::vector<std::string> entries{mark};
  for (const auto& [name, value] : launch.environment) entries.push_back(name + '=' + value);
  if (!launch.environment.contains("PWD")) {
    std::error_code ignored;
    entries.push_back("PWD=" + std::filesystem::canonical(launch.folder / ".", ignored).string());
  }
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    const std::string name(text.substr(0, text.find('=')));
    if (!launch.environment.contains(name) && name != "PWD" && !mark.starts_with(name + '=')) {
      entries.emplace_back(text);
    }
  }
  return entries;
}

/// Returns 0, or the error.
int spawn(pid_t& id, const Launch& launch, const std::string& mark, std::array<Pipe, 2>& pipes) {
  // While SIGCHLD is ignored, as a parent may leave it, no exit status is kept.
  struct sigaction action {};
  if (sigaction(SIGCHLD, nullptr, &action) == 0 && action.sa_handler == SIG_IGN) {
    std::signal(SIGCHLD, SIG_DFL);
  }
  const std::lock_guard lock(start_of_a_process);
  if (!pipes[0].open() || !pipes[1].open()) return errno;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, pipes[0].writing.get(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, pipes[1].writing.get(), STDERR_FILENO);
  posix_spawn_file_actions_addchdir_np(&actions, launch.folder.c_str());
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  std::vector<std::string> words = launch.words, environment = environment_of(launch, mark);
  const std::string program =
      contains(words[0], "/") ? words[0]
                              : find_program(words[0], launch.environment, launch.folder).string();
  const int error = program.empty()
                        ? ENOENT
                        : posix_spawn(&id, program.c_str(), &actions, &attributes,
                                      pointers_to(words).data(), pointers_to(environment).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  for (Pipe& pipe : pipes) pipe.writing.reset();
  return error;
}

bool are_closed(const std::array<Pipe, 2>& pipes) {
  return pipes[0].reading.get() < 0 && pipes[1].reading.get() < 0;
}

/// Waits briefly for output. Returns whether there was any.
bool read_some(std::array<Pipe, 2>& pipes, const Launch& launch, std::string& tail) {
  std::array<pollfd, 2> watched{
      {{pipes[0].reading.get(), POLLIN, 0}, {pipes[1].reading.get(), POLLIN, 0}}};
  if (poll(watched.data(), watched.size(), are_closed(pipes) ? 1 : 20) <= 0) return false;
  std::array<char, 65536> buffer;  // NOLINT: it is filled before it is read
  for (std::size_t i = 0; i < pipes.size(); ++i) {
    if (watched[i].revents == 0) continue;
    const ssize_t count = ::read(watched[i].fd, buffer.data(), buffer.size());
    if (count == 0 || (count < 0 && errno != EINTR)) pipes[i].reading.reset();
    const std::string_view text(buffer.data(), std::max<ssize_t>(count, 0));
    launch.on_output(i == 1, text);
    tail += text.substr(text.size() - std::min(text.size(), kept_tail));
    if (tail.size() > 2 * kept_tail) tail.erase(0, tail.size() - kept_tail);
  }
  return true;
}

}  // namespace

std::filesystem::path find_program(std::string_view name,
                                   const std::map<std::string, std::string>& environment,
                                   const std::filesystem::path& folder) {
  const auto given = environment.find("PATH");
  const char* search_path =
      given != environment.end() ? given->second.c_str() : std::getenv("PATH");
  if (contains(name, "/")) return {};
  for (const std::string_view entry :
       split(search_path != nullptr ? search_path : "/bin:/usr/bin", ':')) {
    std::error_code ignored;
    std::filesystem::path candidate = std::filesystem::absolute(folder / entry / name, ignored);
    if (std::filesystem::is_regular_file(candidate, ignored) &&
        access(candidate.c_str(), X_OK) == 0) {
      return candidate;
    }
  }
  return {};
}

ProcessResult run_process(const Launch& launch) {
  ProcessResult result;
  ProcessTree tree;
  std::array<Pipe, 2> pipes;
  pid_t id = 0;
  if (const int error = spawn(id, launch, tree.mark(), pipes); error != 0) {
    result.failure =
        fmt::format("could not be started ({})", std::generic_category().message(error));
    return result;
  }
  tree.adopt(id);
  const auto elapsed = [start = std::chrono::steady_clock::now()] {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  };
  int status = 0;
  pid_t ended = 0;
  double deadline = 0;
  const auto cleans_up = [&] { return elapsed() < deadline && tree.signal(0); };
  for (double heard = 0, alive = 0; ended == 0 || !are_closed(pipes) || cleans_up();) {
    if (read_some(pipes, launch, result.tail) || ended == 0) heard = elapsed();
    if (ended == 0) {
      ended = waitpid(id, &status, WNOHANG);
      alive = elapsed();
    }
    const bool is_late = (launch.timeout && elapsed() > *launch.timeout) || solver::is_stopped();
    if (is_late && ended == 0 && !std::exchange(result.timed_out, true)) {
      tree.signal(SIGTERM);
      deadline = elapsed() + seconds_to_clean_up;
    }
    if (result.timed_out && ended == 0 && elapsed() > deadline) tree.kill();
    if (ended != 0 && !are_closed(pipes) && !cleans_up() &&
        (elapsed() > heard + (is_late ? 0.1 : seconds_of_silence) ||
         elapsed() > alive + seconds_after_exit)) {
      result.was_cut_short = true;
      break;
    }
  }
  if (result.timed_out) {
    result.failure = fmt::format("passed the timeout of {:g} s", launch.timeout.value_or(0));
  } else if (ended < 0) {
    result.failure = "ended, but something else took its exit status";
  } else if (WIFSIGNALED(status)) {
    result.failure = fmt::format("was ended by signal {}", WTERMSIG(status));
  } else if (WEXITSTATUS(status) != 0) {
    result.failure = fmt::format("exited with status {}", WEXITSTATUS(status));
  }
  return result;
}

}  // namespace convstudy::study
