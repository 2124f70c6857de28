// Ends all that a command has started, whatever group or session it has moved to.
#include <dirent.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/types.h>
#include <sys/wait.h>
#include <unistd.h>
#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <charconv>
#include <chrono>
#include <csignal>
#include <cstring>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "study/common/files.hpp"
#include "study/common/text.hpp"
#include "study/outside/process.hpp"

#ifdef __linux__
#include <sys/syscall.h>
#endif

namespace convstudy::study {
namespace {

/// More than run on any one machine. Pages that are not used cost nothing.
constexpr std::size_t most_processes = 1 << 17;

/// Calls visit(id, folder) for each process in /proc. `opendir` would allocate.
template <class Visit>
void for_each_process([[maybe_unused]] Visit visit) {
#ifdef __linux__
  const Descriptor proc(::open("/proc", O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  alignas(dirent64) std::array<char, 16384> entries{};
  for (long size = 0;
       (size = syscall(SYS_getdents64, proc.get(), entries.data(), entries.size())) > 0;) {
    for (const char* entry = entries.data(); entry < entries.data() + size;) {
      const char* name = entry + offsetof(dirent64, d_name);
      if (pid_t id = 0; std::from_chars(name, name + std::strlen(name), id).ec == std::errc()) {
        visit(id, Descriptor(openat(proc.get(), name, O_RDONLY | O_CLOEXEC)));
      }
      decltype(dirent64::d_reclen) length = 0;
      std::memcpy(&length, entry + offsetof(dirent64, d_reclen), sizeof length);
      entry += length;
    }
  }
#endif
}

/// From "ID (NAME) STATE PARENT GROUP ...". Returns false for a process that has ended.
bool read_status(const Descriptor& folder, pid_t& parent, pid_t& group) {
  const Descriptor file(openat(folder.get(), "stat", O_RDONLY | O_CLOEXEC));
  std::array<char, 256> buffer{};
  const std::string_view text(
      buffer.data(), std::max<ssize_t>(::read(file.get(), buffer.data(), buffer.size()), 0));
  const std::size_t name_end = text.rfind(')');
  if (name_end == std::string_view::npos || name_end + 4 > text.size()) return false;
  const char *state = text.data() + name_end + 2, *end = text.data() + text.size();
  const char* after_parent = std::from_chars(state + 2, end, parent).ptr;
  return *state != 'Z' && after_parent < end &&
         std::from_chars(after_parent + 1, end, group).ec == std::errc();
}

bool has_in_environment(const Descriptor& folder, std::string_view mark) {
  const Descriptor file(openat(folder.get(), "environ", O_RDONLY | O_CLOEXEC));
  std::array<char, 8192> buffer{};
  // The parts overlap, so that none splits the mark.
  for (off_t offset = 0;; offset += static_cast<off_t>(buffer.size() - mark.size())) {
    const ssize_t size =
        std::max<ssize_t>(pread(file.get(), buffer.data(), buffer.size(), offset), 0);
    if (std::string_view(buffer.data(), size).find(mark) != std::string_view::npos) return true;
    if (size < std::ssize(buffer)) return false;
  }
}

/// Signals the processes that have a mark in their environment or are in some groups, and their
/// descendants. Without Linux's /proc it reaches only the groups.
///
/// Once made it allocates nothing, so a forked child of a program with threads may use it.
class ProcessScanner {
 public:
  explicit ProcessScanner(std::string mark)
      : mark_(std::move(mark)), processes_(new Process[most_processes]) {}

  /// Returns whether there was anyone to signal.
  bool signal(std::span<const pid_t> groups, int number) {
    const std::span<Process> all = list(groups);
    bool has_members = false, has_descendants = false;
    for (const pid_t group : groups) has_members |= ::kill(-group, number) == 0;
    for (const Process& process : all) {
      if (process.is_descendant && !process.is_member) ::kill(process.id, number);
      has_descendants |= process.is_descendant;
    }
    return all.empty() ? has_members : has_descendants;
  }

  void kill(std::span<const pid_t> groups) {
    // One may start another between the search and the signal.
    constexpr int most_rounds = 20;
    for (int round = 0; round < most_rounds && signal(groups, SIGKILL); ++round) {
      poll(nullptr, 0, 1);
    }
  }

 private:
  struct Process {
    pid_t id, parent;
    bool is_descendant, is_member;  ///< A member of one of the groups has had the signal.
  };

  /// The living processes, or none if they cannot be listed.
  std::span<Process> list(std::span<const pid_t> groups) {
    std::size_t count = 0;
    for_each_process([&](pid_t id, const Descriptor& folder) {
      pid_t parent = 0, group = 0;
      if (count == most_processes || !read_status(folder, parent, group)) return;
      processes_[count++] = {id, parent, is_in(group, groups) || has_in_environment(folder, mark_),
                             is_in(group, groups)};
    });
    const std::span all(processes_.get(), count);
    std::ranges::sort(all, {}, &Process::id);
    for (bool has_grown = true; std::exchange(has_grown, false);) {
      for (Process& process : all) {
        const auto parent = std::ranges::lower_bound(all, process.parent, {}, &Process::id);
        if (process.is_descendant || parent == all.end() || parent->id != process.parent) continue;
        if (parent->is_descendant) process.is_descendant = has_grown = true;
      }
    }
    return all;
  }

  std::string mark_;
  std::unique_ptr<Process[]> processes_;
};

std::atomic<int> watchdog_socket = -1;  ///< The watchdog acts when this closes.
std::atomic<pid_t> watchdog = 0;
std::mutex mutex;
int live_trees = 0;

const std::string& mark_of_this_program() {
  static const std::string mark =
      fmt::format("CONVSTUDY_RUN={}-{}-", getpid(),
                  std::chrono::system_clock::now().time_since_epoch().count());
  return mark;
}

/// The watchdog. It reads the id of each process group as that starts, and its negative as it ends.
/// It must not allocate, since another thread may have held the allocator's lock at the fork.
[[noreturn]] void watch(int line, int descriptors, ProcessScanner& scanner,
                        std::vector<pid_t>& groups) {
  setsid();
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) std::signal(signal, SIG_IGN);
  for (int other = 0; other < descriptors; ++other) {
    if (other != line) close(other);
  }
  for (pid_t group = 0; ::read(line, &group, sizeof group) == sizeof group;) {
    if (group > 0 && groups.size() < groups.capacity()) groups.push_back(group);
    std::erase(groups, -group);
  }
  // A second to clean up, as mpirun needs it.
  constexpr int waits = 50;
  const bool any = !groups.empty() && scanner.signal(groups, SIGTERM);
  for (int i = 0; any && i < waits && scanner.signal(groups, 0); ++i) {
    poll(nullptr, 0, 1000 / waits);
  }
  scanner.kill(groups);
  _exit(0);
}

void start_watchdog() {
  // Each running command takes two descriptors.
  constexpr long most_descriptors = 1 << 14;
  const auto descriptors = static_cast<int>(std::min(sysconf(_SC_OPEN_MAX), most_descriptors));
  ProcessScanner scanner(mark_of_this_program());
  std::vector<pid_t> groups;
  groups.reserve(most_descriptors);
  int ends[2];
  const std::lock_guard lock(start_of_a_process);
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0) return;
  for (const int end : ends) fcntl(end, F_SETFD, FD_CLOEXEC);
  const pid_t id = fork();
  if (id == 0) watch(ends[0], descriptors, scanner, groups);
  close(ends[0]);
  watchdog = id;
  watchdog_socket = ends[1];
}

void tell_watchdog(pid_t group) { send(watchdog_socket, &group, sizeof group, MSG_NOSIGNAL); }

}  // namespace

ProcessTree::ProcessTree() {
  static int count = 0;
  const std::lock_guard lock(mutex);
  mark_ = fmt::format("{}{}-", mark_of_this_program(), ++count);
  if (live_trees++ == 0) start_watchdog();
}

ProcessTree::~ProcessTree() {
  if (leader_ > 0) {
    kill();
    tell_watchdog(-leader_);
  }
  const std::lock_guard lock(mutex);
  if (--live_trees == 0) stop_processes();
}

void ProcessTree::adopt(pid_t leader) { tell_watchdog(leader_ = leader); }

bool ProcessTree::signal(int number) { return ProcessScanner(mark_).signal({&leader_, 1}, number); }

void ProcessTree::kill() const { ProcessScanner(mark_).kill({&leader_, 1}); }

void stop_processes() {
  const int line = watchdog_socket.exchange(-1);
  if (line < 0) return;
  shutdown(line, SHUT_WR);
  for (const pid_t id = watchdog; id > 0 && waitpid(id, nullptr, 0) < 0 && errno == EINTR;) {
  }
  close(line);
}

}  // namespace convstudy::study
