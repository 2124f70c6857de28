#include "reports/common/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <stdexcept>
#include <system_error>

namespace convstudy::reports {
namespace {

/// On ext4 a rename over a file waits for the disk, about a millisecond. An exchange does not.
bool swap_into_place([[maybe_unused]] const std::filesystem::path& draft,
                     [[maybe_unused]] const std::filesystem::path& file) {
#if defined(RENAME_EXCHANGE) && !defined(CONVSTUDY_FALLBACKS)
  std::error_code ignored;
  if (std::filesystem::is_regular_file(file, ignored) &&
      ::renameat2(AT_FDCWD, draft.c_str(), AT_FDCWD, file.c_str(), RENAME_EXCHANGE) == 0) {
    ::unlink(draft.c_str());
    return true;
  }
#endif
  return false;
}

}  // namespace

// Eight bytes at a time. Each step is one to one, so no single change can go unseen.
std::uint64_t extend_hash(std::uint64_t hash, std::string_view text) {
  for (std::size_t i = 0; i < text.size(); i += sizeof hash) {
    std::uint64_t word = 0;
    if (i + sizeof word <= text.size()) {
      std::memcpy(&word, &text[i], sizeof word);  // one load, since the length is fixed
    } else {
      std::memcpy(&word, &text[i], text.size() - i);
    }
    hash = (hash ^ word) * 0x9E3779B97F4A7C15;
    hash ^= hash >> 29U;
  }
  return hash + text.size();
}

std::string fingerprint(std::string_view text) {
  std::uint64_t hash = 1;
  for (std::size_t i = 0; i < text.size(); i += hashed_chunk) {
    hash = extend_hash(hash, text.substr(i, hashed_chunk));
  }
  return fmt::format("{:016x}", hash);
}

void cannot_write(const std::filesystem::path& path, int error) {
  const bool is_full = error == ENOSPC || error == EDQUOT || error == EFBIG;
  throw std::runtime_error(fmt::format("cannot write '{}': {}; {}choose another folder with --out",
                                       path.string(), std::generic_category().message(error),
                                       is_full ? "free some space, or " : ""));
}

void create_folder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) cannot_write(folder, error.value());
}

bool write_fully(int descriptor, std::string_view content) {
  while (!content.empty()) {
    const ssize_t written = ::write(descriptor, content.data(), content.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) content.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

void sync_folder(const std::filesystem::path& folder) {
  const int descriptor = ::open((folder / ".").c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return;
  ::fsync(descriptor);
  ::close(descriptor);
}

void write_atomically(const std::filesystem::path& file, std::string_view content,
                      Durability durability) {
  const bool durable = durability == Durability::synced;
  std::filesystem::path draft;
  int descriptor = -1;
  // Other threads, and other hosts on a shared disk, may be writing the same file.
  for (int attempt = 0; descriptor < 0; ++attempt) {
    draft = file.parent_path() /
            fmt::format(".{}.{}-{}.tmp", file.filename().string(), getpid(), attempt);
    descriptor = ::open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0 && errno != EEXIST) cannot_write(file, errno);
  }
  int error = write_fully(descriptor, content) ? 0 : errno;
  if (durable && error == 0 && ::fsync(descriptor) != 0 && errno != EINVAL) error = errno;
  if (::close(descriptor) != 0 && error == 0) error = errno;
  if (error == 0 && durability == Durability::none && swap_into_place(draft, file)) return;
  if (error == 0 && std::rename(draft.c_str(), file.c_str()) != 0) error = errno;
  if (error == 0 && durable) sync_folder(file.parent_path());
  if (error == 0) return;
  ::unlink(draft.c_str());
  cannot_write(file, error);
}

}  // namespace convstudy::reports
