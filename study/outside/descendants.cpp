#include "study/outside/descendants.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <map>
#include <mutex>
#include <set>
#include <sstream>
#include <thread>

#include "study/common/text.hpp"

namespace convstudy::study {
namespace {

std::atomic<int> lifeline = -1;  ///< The watchdog acts when this closes.
std::atomic<pid_t> watchdog = 0;
std::mutex mutex;
int families = 0;

std::string content_of(const std::filesystem::path& file) {
  std::ostringstream text;
  text << std::ifstream(file).rdbuf();
  return text.str();
}

/// The living processes with this mark or in these groups, and their descendants. Needs /proc.
std::set<pid_t> relatives(const std::string& mark, const std::set<pid_t>& groups) {
  std::set<pid_t> found;
  std::multimap<pid_t, pid_t> children;
  std::error_code error;
  for (std::filesystem::directory_iterator entry("/proc", error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string name = entry->path().filename().string();
    if (!is_digit(name[0])) continue;
    const std::string status = content_of(entry->path() / "stat");
    std::istringstream fields(status.substr(status.rfind(')') + 1));
    char state = 0;
    pid_t parent = 0, group = 0;
    if (!(fields >> state >> parent >> group) || state == 'Z') continue;
    children.emplace(parent, std::stoi(name));
    if (groups.contains(group) || contains(content_of(entry->path() / "environ"), mark)) {
      found.insert(std::stoi(name));
    }
  }
  for (std::vector<pid_t> open(found.begin(), found.end()); !open.empty();) {
    const auto [first, last] = children.equal_range(open.back());
    open.pop_back();
    for (auto child = first; child != last; ++child) {
      if (found.insert(child->second).second) open.push_back(child->second);
    }
  }
  return found;
}

/// Returns whether there was anyone to signal.
bool signal_all(const std::string& mark, const std::set<pid_t>& groups, int signal) {
  const std::set<pid_t> found = relatives(mark, groups);
  for (const pid_t group : groups) ::kill(-group, signal);
  for (const pid_t id : found) ::kill(id, signal);
  return !found.empty();
}

void kill_all(const std::string& mark, const std::set<pid_t>& groups) {
  // One may start another between the search and the signal.
  constexpr int most_rounds = 20;
  for (int round = 0; round < most_rounds && signal_all(mark, groups, SIGKILL); ++round) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

const std::string& mark_of_this_program() {
  static const std::string mark =
      fmt::format("CONVSTUDY_RUN={}-{}-", getpid(),
                  std::chrono::system_clock::now().time_since_epoch().count());
  return mark;
}

/// It is told each group as that starts, and its negative as it ends.
[[noreturn]] void watch(int line) {
  setsid();
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) std::signal(signal, SIG_IGN);
  constexpr long most_descriptors = 1 << 14;
  for (int other = 0; other < std::min(sysconf(_SC_OPEN_MAX), most_descriptors); ++other) {
    if (other != line) close(other);
  }
  std::set<pid_t> groups;
  for (pid_t group = 0; ::read(line, &group, sizeof group) == sizeof group;) {
    if (group > 0) groups.insert(group);
    groups.erase(-group);
  }
  // A second to clean up, as mpirun needs it.
  constexpr int waits = 50;
  const std::string& mark = mark_of_this_program();
  const bool any = !groups.empty() && signal_all(mark, groups, SIGTERM);
  for (int i = 0; any && i < waits && signal_all(mark, groups, 0); ++i) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1000 / waits));
  }
  kill_all(mark, groups);
  _exit(0);
}

void start_watchdog() {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) return;
  const pid_t id = fork();
  if (id == 0) watch(ends[0]);
  close(ends[0]);
  watchdog = id;
  lifeline = ends[1];
}

void tell_watchdog(pid_t group) { send(lifeline, &group, sizeof group, MSG_NOSIGNAL); }

}  // namespace

Family::Family() {
  static int count = 0;
  const std::lock_guard lock(mutex);
  mark_ = fmt::format("{}{}-", mark_of_this_program(), ++count);
  if (families++ == 0) start_watchdog();
}

Family::~Family() {
  if (leader_ > 0) {
    kill();
    tell_watchdog(-leader_);
  }
  const std::lock_guard lock(mutex);
  if (--families == 0) stop_processes();
}

void Family::adopt(pid_t leader) { tell_watchdog(leader_ = leader); }

void Family::kill() const { kill_all(mark_, {leader_}); }

void stop_processes() {
  const int line = lifeline.exchange(-1);
  if (line < 0) return;
  shutdown(line, SHUT_WR);
  for (const pid_t id = watchdog; id > 0 && waitpid(id, nullptr, 0) < 0 && errno == EINTR;) {
  }
  close(line);
}

}  // namespace convstudy::study
