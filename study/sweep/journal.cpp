#include "study/sweep/journal.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <fstream>
#include <set>
#include <utility>

#include "study/common/text.hpp"

namespace convstudy::study {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t digits = 16, result_start = 2 * (digits + 1);

bool is_whole(std::string_view line) {
  return line.size() > result_start &&
         line.substr(digits + 1, digits) == fingerprint(line.substr(result_start));
}

std::vector<fs::path> journals_in(const fs::path& folder, const char* ending = ".log") {
  std::vector<fs::path> journals;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(folder, ignored)) {
    if (entry.path().filename().string().starts_with(".runs") &&
        entry.path().extension() == ending) {
      journals.push_back(entry.path());
    }
  }
  return journals;
}

std::string text_of(const fs::path& journal) { return read_file(journal.string(), results_limit); }

/// Renames the journals of earlier sweeps. A shard without a journal of its own belongs to the
/// sweep in progress, and leaves the other shards' journals alone.
void retire(const fs::path& own, const Shard& shard) {
  std::error_code ignored;
  const bool joins = shard.count > 0 && !fs::exists(own, ignored);
  for (const fs::path& journal : journals_in(own.parent_path())) {
    if (joins && journal.string().ends_with(fmt::format("-of-{}.log", shard.count))) continue;
    const fs::path retired = journal.string() + ".retired";
    if (fs::exists(retired, ignored)) {
      reports::write_atomically(journal, text_of(retired) + '\n' + text_of(journal),
                                reports::Durability::synced);
    }
    fs::rename(journal, retired, ignored);
  }
}

/// Shard I of N locks the I-th of N parts of the file, and so meets any sweep that is split
/// otherwise.
bool is_taken(int file, const Shard& shard) {
  constexpr off_t whole = off_t{1} << 30U;
  const off_t count = std::max(shard.count, 1);
  struct flock part {};
  part.l_type = F_WRLCK;
  part.l_start = whole * (shard.index - 1) / count;
  part.l_len = whole * shard.index / count - part.l_start;
  // Some shared disks have no locks, and fail in other ways.
  return fcntl(file, F_SETLK, &part) != 0 && (errno == EACCES || errno == EAGAIN);
}

}  // namespace

FolderLock::FolderLock(const Execution& execution) {
  const fs::path& folder = execution.journal_folder;
  if (folder.empty()) return;
  reports::create_folder(folder);
  path_ = folder / ".lock";
  // The file may be removed between opening and locking it.
  for (struct stat status{};
       file_.get() < 0 || (fstat(file_.get(), &status) == 0 && status.st_nlink == 0);) {
    file_.reset(::open(path_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666));
    if (file_.get() < 0) reports::cannot_write(folder, errno);
    if (is_taken(file_.get(), execution.shard)) {
      refuse("another sweep is writing to {}; wait for it, or choose another folder with --out",
             quote(folder.string()));
    }
  }
}

FolderLock::~FolderLock() {
  if (file_.get() >= 0 && !is_taken(file_.get(), {})) ::unlink(path_.c_str());
}

Journal::Journal(const Execution& execution) {
  const fs::path& folder = execution.journal_folder;
  if (folder.empty()) return;
  const Shard& shard = execution.shard;
  path_ = folder / (shard.count == 0 ? ".runs.log"
                                     : fmt::format(".runs-{}-of-{}.log", shard.index, shard.count));
  if (execution.resume) {
    for (const fs::path& journal : journals_in(folder)) read(journal);
  }
  if (execution.dry_run) return;
  reports::create_folder(folder);
  if (!execution.resume) retire(path_, shard);
  file_.reset(::open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666));
  if (file_.get() < 0) reports::cannot_write(path_, errno);
}

void Journal::read(const fs::path& journal) {
  std::ifstream saved(journal);
  for (std::string line; std::getline(saved, line);) {
    if (!is_whole(line)) continue;
    earlier_.emplace(line.substr(0, digits), line);
    if (journal == path_) own_[line.substr(0, digits)] = line;
  }
}

std::vector<reports::SavedRun> Journal::find(const std::string& settings) const {
  std::vector<reports::SavedRun> runs;
  const auto [first, last] = earlier_.equal_range(fingerprint(settings));
  for (auto entry = first; entry != last; ++entry) {
    runs.insert(runs.begin(),
                reports::read_run(std::string_view(entry->second).substr(result_start)));
  }
  return runs;
}

void Journal::keep(const std::string& settings, const reports::SavedRun& run,
                   reports::Durability durability) {
  if (path_.empty()) return;
  const std::string key = fingerprint(settings), result = reports::write_run(run);
  std::string line = fmt::format("{} {} {}", key, fingerprint(result), result);
  const std::lock_guard lock(mutex_);
  if (own_[key] == line) return;
  // The line break comes first, to end any line that was cut short.
  if (!reports::write_fully(file_.get(), '\n' + line)) reports::cannot_write(path_, errno);
  own_[key] = std::move(line);
  if (durability != reports::Durability::synced) return;
  fsync(file_.get());
  if (!std::exchange(has_synced_run_, true)) reports::sync_folder(path_.parent_path());
}

void Journal::compact() {
  if (path_.empty()) return;
  std::string text;
  for (const auto& entry : own_) text.append(entry.second) += '\n';
  file_.reset();
  reports::write_atomically(path_, text,
                            has_synced_run_ || !earlier_.empty() ? reports::Durability::synced
                                                                 : reports::Durability::atomic);
  if (path_.filename() != ".runs.log") return;
  std::error_code ignored;
  for (const fs::path& retired : journals_in(path_.parent_path(), ".retired")) {
    std::set<std::string> others;
    std::ifstream lines(retired);
    for (std::string line; has_synced_run_ && std::getline(lines, line);) {
      if (is_whole(line) && !own_.contains(line.substr(0, digits))) others.insert(line);
    }
    if (others.empty()) {
      fs::remove(retired, ignored);
    } else {
      reports::write_atomically(retired, fmt::format("{}\n", fmt::join(others, "\n")),
                                reports::Durability::synced);
    }
  }
}

}  // namespace convstudy::study
