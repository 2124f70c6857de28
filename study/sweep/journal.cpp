#include "study/sweep/journal.hpp"

#include <fcntl.h>

#include <cerrno>
#include <cstdint>
#include <fstream>

#include "reports/files.hpp"
#include "reports/json/records.hpp"
#include "study/common/messages.hpp"

namespace convstudy::study {
namespace {

constexpr std::size_t digits = 16, result_start = 2 * (digits + 1);

bool is_whole(std::string_view line) {
  return line.size() > result_start &&
         line.substr(digits + 1, digits) == fingerprint(line.substr(result_start));
}

}  // namespace

std::string fingerprint(std::string_view text) {
  std::uint64_t hash = 0xCBF29CE484222325;  // FNV-1a
  for (const unsigned char byte : text) hash = (hash ^ byte) * 0x100000001B3;
  return fmt::format("{:016x}", hash);
}

Journal::Journal(const Execution& execution) {
  const std::filesystem::path& folder = execution.journal_folder;
  if (folder.empty()) return;
  reports::create_folder(folder);
  const Shard& shard = execution.shard;
  path_ = folder / (shard.count == 0 ? ".runs.log"
                                     : fmt::format(".runs-{}-of-{}.log", shard.index, shard.count));
  if (execution.resume) {
    for (const auto& entry : std::filesystem::directory_iterator(folder)) {
      if (!entry.path().filename().string().starts_with(".runs") ||
          entry.path().extension() != ".log") {
        continue;
      }
      std::ifstream saved(entry.path());
      for (std::string line; std::getline(saved, line);) {
        if (is_whole(line)) earlier_[line.substr(0, digits)] = line;
      }
    }
  }
  // It is appended to, so that forgetting --resume loses nothing until the new sweep is complete.
  file_.reset(::open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666));
  if (file_.get() < 0) reports::cannot_write(path_, errno);
}

std::optional<Level> Journal::find(const std::string& settings) {
  const auto found = earlier_.find(fingerprint(settings));
  if (found == earlier_.end()) return std::nullopt;
  const std::lock_guard lock(mutex_);
  current_.insert(*found);
  return reports::read_level(std::string_view(found->second).substr(result_start));
}

void Journal::save(const std::string& settings, const Level& level) {
  if (path_.empty()) return;
  const std::string key = fingerprint(settings), result = reports::write_level(level);
  std::string line = fmt::format("{} {} {}", key, fingerprint(result), result);
  const std::lock_guard lock(mutex_);
  // The line break comes first, to end any line that was cut short.
  if (!reports::write_fully(file_.get(), '\n' + line)) reports::cannot_write(path_, errno);
  current_[key] = std::move(line);
}

void Journal::compact() {
  if (path_.empty()) return;
  std::string text;
  for (const auto& entry : current_) text.append(entry.second) += '\n';
  file_.reset();
  reports::write_atomically(path_, text);
}

}  // namespace convstudy::study
