#include "study/outside/process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <system_error>

#include "study/common/descriptor.hpp"

extern char** environ;  // NOLINT(readability-redundant-declaration): POSIX leaves it undeclared

namespace convstudy::study {
namespace {

constexpr std::size_t kept_output = 1 << 20, kept_tail = 2000;

/// What to signal for each running program: its id, or minus that of its group.
std::array<std::atomic<pid_t>, 4096> running;

class Registration {
 public:
  explicit Registration(pid_t target) {
    for (auto& slot : running) {
      pid_t vacant = 0;
      if (!slot.compare_exchange_strong(vacant, target)) continue;
      slot_ = &slot;
      return;
    }
  }
  Registration(const Registration&) = delete;
  Registration& operator=(const Registration&) = delete;
  ~Registration() {
    if (slot_ != nullptr) *slot_ = 0;
  }

 private:
  std::atomic<pid_t>* slot_ = nullptr;
};

struct Pipe {
  Descriptor reading, writing;

  bool open() {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) return false;
    reading.reset(ends[0]);
    writing.reset(ends[1]);
    return true;
  }
};

/// Returns 0, or the error.
int spawn(pid_t& id, std::vector<std::string> words, const std::filesystem::path& folder,
          bool own_group, std::array<Pipe, 2>& pipes) {
  if (!pipes[0].open() || !pipes[1].open()) return errno;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, pipes[0].writing.get(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, pipes[1].writing.get(), STDERR_FILENO);
  if (!folder.empty()) posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, own_group ? POSIX_SPAWN_SETPGROUP : 0);
  std::vector<char*> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  const int error =
      posix_spawnp(&id, words[0].c_str(), &actions, &attributes, arguments.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  for (Pipe& pipe : pipes) pipe.writing.reset();
  return error;
}

void append_bounded(std::string& text, std::string_view more, std::size_t kept) {
  text += more;
  if (text.size() > 2 * kept) text.erase(0, text.size() - kept);
}

/// Waits briefly for output. Returns whether there was any.
bool read_some(std::array<Pipe, 2>& pipes, int milliseconds, ProcessResult& result) {
  std::array<pollfd, 2> watched{
      {{pipes[0].reading.get(), POLLIN, 0}, {pipes[1].reading.get(), POLLIN, 0}}};
  const bool closed = watched[0].fd < 0 && watched[1].fd < 0;
  if (poll(watched.data(), watched.size(), closed ? std::min(milliseconds, 1) : milliseconds) <=
      0) {
    return false;
  }
  std::array<char, 65536> buffer{};
  for (std::size_t i = 0; i < pipes.size(); ++i) {
    if (watched[i].revents == 0) continue;
    const ssize_t count = ::read(watched[i].fd, buffer.data(), buffer.size());
    if (count == 0 || (count < 0 && errno != EINTR)) pipes[i].reading.reset();
    const std::string_view text(buffer.data(), std::max<ssize_t>(count, 0));
    if (i == 0) append_bounded(result.output, text, kept_output);
    append_bounded(result.tail, text, kept_tail);
  }
  return true;
}

}  // namespace

ProcessResult run_process(const std::vector<std::string>& words,
                          const std::filesystem::path& folder, std::optional<double> timeout) {
  ProcessResult result;
  std::array<Pipe, 2> pipes;
  pid_t id = 0;
  if (const int error = spawn(id, words, folder, timeout.has_value(), pipes); error != 0) {
    result.failure =
        fmt::format("could not be started ({})", std::generic_category().message(error));
    return result;
  }
  const Registration registration(timeout ? -id : id);
  const auto start = std::chrono::steady_clock::now();
  int status = 0;
  while (waitpid(id, &status, WNOHANG) == 0) {
    read_some(pipes, 20, result);
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    if (timeout && elapsed.count() > *timeout && !result.timed_out) {
      kill(-id, SIGKILL);
      result.timed_out = true;
    }
  }
  // Something that it started may hold the pipes open, so only what is there already is read.
  for (int reads = 0; reads < 32 && read_some(pipes, 0, result);) ++reads;
  if (result.timed_out) {
    result.failure = fmt::format("passed the timeout of {:g} s", timeout.value_or(0));
  } else if (WIFSIGNALED(status)) {
    result.failure = fmt::format("was ended by signal {}", WTERMSIG(status));
  } else if (WEXITSTATUS(status) != 0) {
    result.failure = fmt::format("exited with status {}", WEXITSTATUS(status));
  }
  return result;
}

void stop_processes() {
  for (const auto& slot : running) {
    if (const pid_t target = slot; target != 0) kill(target, SIGTERM);
  }
}

}  // namespace convstudy::study
