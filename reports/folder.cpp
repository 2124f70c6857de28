#include "reports/folder.hpp"

#include <fmt/format.h>

#include <fstream>
#include <sstream>

#include "reports/formats.hpp"

namespace convstudy::reports {
namespace {

namespace fs = std::filesystem;

constexpr const char* list_name = ".files";

std::optional<std::string> content_in(const fs::path& file) {
  std::error_code ignored;
  if (!fs::is_regular_file(file, ignored)) return std::nullopt;
  return (std::ostringstream() << std::ifstream(file, std::ios::binary).rdbuf()).str();
}

std::string_view kind_of(const fs::path& file) {
  constexpr std::pair<std::string_view, std::string_view> kinds[] = {{".json", "json"},
                                                                     {".html", "html"},
                                                                     {".csv", "csv"},
                                                                     {".md", "markdown"},
                                                                     {".svg", "plots"}};
  for (const auto& [extension, kind] : kinds) {
    if (file.extension() == extension) return kind;
  }
  std::error_code ignored;
  return fs::exists(fs::path(file).replace_extension(".svg"), ignored) ? "plots" : "latex";
}

}  // namespace

OutputFolder::OutputFolder(fs::path path) : path_(std::move(path)) {
  create_folder(path_);
  std::ifstream list(path_ / list_name);
  for (std::string name, digest; list >> name >> digest;) {
    if (name.find('/') == std::string::npos) earlier_[name] = digest;
  }
}

void OutputFolder::write(const std::string& name, std::string_view content, Worth worth) {
  const fs::path file = path_ / name;
  const std::optional<std::string> old = content_in(file);
  const auto listed = earlier_.find(name);
  // Shards write saved results side by side, and so keep no list.
  const bool is_replaceable =
      !old || old->empty() || old == content ||
      (listed != earlier_.end() && listed->second == fingerprint(*old)) ||
      (name == "results.json" && old->starts_with("{\n  \"format_version\": "));
  std::string kept;
  for (int i = 1; !is_replaceable && kept.empty(); ++i) {
    kept = fmt::format("{}.kept{}{}", file.stem().string(), i > 1 ? std::to_string(i) : "",
                       file.extension().string());
    std::error_code error;
    if (fs::exists(fs::symlink_status(path_ / kept, error))) {
      kept.clear();
    } else if (fs::rename(file, path_ / kept, error); error) {
      cannot_write(path_ / kept, error.value());
    }
  }
  write_atomically(file, content, worth);
  const std::string digest = fingerprint(content);
  const std::lock_guard lock(mutex_);
  written_[name] = digest;
  if (kept.empty()) return;
  notices_.push_back(fmt::format(
      "'{}' {}, so it is kept as '{}'", file.string(),
      listed == earlier_.end() ? "is not known to be convstudy's own" : "has been edited", kept));
}

std::vector<std::string> OutputFolder::finish(const Style& style) {
  std::vector<std::string> stale;
  for (const auto& [name, digest] : earlier_) {
    if (written_.contains(name)) continue;
    if (!wants(style, kind_of(path_ / name))) {
      written_[name] = digest;
    } else if (const auto content = content_in(path_ / name);
               content && fingerprint(*content) == digest) {
      stale.push_back(name);
    }
  }
  std::error_code ignored;
  for (const std::string& name : stale) fs::remove(path_ / name, ignored);
  std::string list;
  for (const auto& [name, digest] : written_) list += fmt::format("{} {}\n", name, digest);
  if (written_ != earlier_) write_atomically(path_ / list_name, list, Worth::derived);
  std::ranges::sort(notices_);
  return notices_;
}

}  // namespace convstudy::reports
