#include "study/outside/relatives.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <csignal>
#include <cstring>

#include "study/common/descriptor.hpp"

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

}  // namespace

Relatives::Relatives(std::string mark)
    : mark_(std::move(mark)), processes_(new Process[most_processes]) {}

std::span<Relatives::Process> Relatives::list(std::span<const pid_t> groups) {
  std::size_t count = 0;
  for_each_process([&](pid_t id, const Descriptor& folder) {
    pid_t parent = 0, group = 0;
    if (count == most_processes || !read_status(folder, parent, group)) return;
    processes_[count++] = {
        id, parent, std::ranges::count(groups, group) > 0 || has_in_environment(folder, mark_)};
  });
  const std::span all(processes_.get(), count);
  std::ranges::sort(all, {}, &Process::id);
  for (bool has_grown = true; std::exchange(has_grown, false);) {
    for (Process& process : all) {
      const auto parent = std::ranges::lower_bound(all, process.parent, {}, &Process::id);
      if (process.is_relative || parent == all.end() || parent->id != process.parent) continue;
      if (parent->is_relative) process.is_relative = has_grown = true;
    }
  }
  return all;
}

bool Relatives::signal(std::span<const pid_t> groups, int number) {
  const std::span<Process> all = list(groups);
  bool has_members = false, has_relatives = false;
  for (const pid_t group : groups) has_members |= ::kill(-group, number) == 0;
  for (const Process& process : all) {
    if (process.is_relative) ::kill(process.id, number);
    has_relatives |= process.is_relative;
  }
  return all.empty() ? has_members : has_relatives;
}

void Relatives::kill(std::span<const pid_t> groups) {
  // One may start another between the search and the signal.
  constexpr int most_rounds = 20;
  for (int round = 0; round < most_rounds && signal(groups, SIGKILL); ++round) poll(nullptr, 0, 1);
}

}  // namespace convstudy::study
