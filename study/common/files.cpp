#include "study/common/files.hpp"

#include <fmt/format.h>
#include <sys/stat.h>
#include <cstdint>
#include <cstring>
#include <fstream>
#include <map>
#include <mutex>

namespace convstudy::study {

std::string stamp_of(const std::filesystem::path& file) {
  struct stat status {};
  if (::stat(file.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return "";
#ifdef __APPLE__
  const timespec changed = status.st_ctimespec;
#else
  const timespec changed = status.st_ctim;
#endif
  return fmt::format("{} {} {} {}.{}", status.st_dev, status.st_ino, status.st_size, changed.tv_sec,
                     changed.tv_nsec);
}

std::optional<std::string> digest_of(const std::filesystem::path& file) {
  // Only large files are cached. A small one is cheap to read, and may be rewritten within one tick
  // of the file system's clock.
  constexpr std::size_t chunk = reports::hashed_chunk;
  static std::mutex mutex;
  static std::map<std::string, std::string> known;
  const std::string stamp = stamp_of(file);
  if (stamp.empty()) return std::nullopt;
  const std::lock_guard lock(mutex);
  if (const auto found = known.find(stamp); found != known.end()) return found->second;
  std::ifstream stream(file, std::ios::binary);
  if (!stream) return fingerprint(stamp);
  std::string buffer(chunk, 0);
  std::uint64_t hash = 1;
  int chunks = 0;
  for (; stream.read(buffer.data(), chunk) || stream.gcount() > 0; ++chunks) {
    hash = reports::extend_hash(hash, {buffer.data(), static_cast<std::size_t>(stream.gcount())});
  }
  const std::string digest = fmt::format("{:016x}", hash);
  return chunks > 1 ? known[stamp] = digest : digest;
}

std::string build_identity() {
  // The first pages of a program hold its sizes, and the linker's hash of all the rest.
  constexpr std::size_t first_pages = 1 << 14;
  std::string head(first_pages, 0);
  const bool is_read = !!std::ifstream("/proc/self/exe").read(head.data(), first_pages);
  std::error_code ignored;
  head += std::to_string(std::filesystem::file_size("/proc/self/exe", ignored));
  return program_version() + ' ' + fingerprint(is_read ? head : __DATE__ __TIME__);
}

}  // namespace convstudy::study
