#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace convstudy::reports {

/// @throws std::runtime_error naming the folder and the cause.
void create_folder(const std::filesystem::path& folder);

/// What a power cut may do to a file that has just been written.
enum class Durability {
  none,    ///< It can be made again from others, so it may be left empty.
  atomic,  ///< It may be left as it was.
  synced   ///< It is on the disk.
};

/// Writes beside the file and then renames, so that it is never seen half written.
/// @throws std::runtime_error naming the file and the cause; the old file is then untouched.
void write_atomically(const std::filesystem::path& file, std::string_view content,
                      Durability durability);

/// Sixteen hexadecimal digits that tell texts apart. It is not proof against forgery.
[[nodiscard]] std::string fingerprint(std::string_view text);
/// A fingerprint is the hash 1, extended by each chunk of this size in turn.
inline constexpr std::size_t hashed_chunk = 1 << 16;
[[nodiscard]] std::uint64_t extend_hash(std::uint64_t hash, std::string_view text);

/// Has the names in a folder reach the disk.
void sync_folder(const std::filesystem::path& folder);

/// Writes all of `content` to an open file. Returns false, with errno set, if it could not.
[[nodiscard]] bool write_fully(int descriptor, std::string_view content);

/// @throws std::runtime_error for the given errno.
[[noreturn]] void cannot_write(const std::filesystem::path& path, int error);

}  // namespace convstudy::reports
