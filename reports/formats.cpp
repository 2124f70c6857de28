#include "reports/formats.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <atomic>
#include <fstream>
#include <functional>
#include <future>
#include <sstream>
#include <stdexcept>

#include "reports/common/records.hpp"
#include "reports/json/json.hpp"
#include "reports/layout/layout.hpp"
#include "reports/layout/parts.hpp"
#include "reports/plots/plots.hpp"
#include "reports/writers/writers.hpp"

namespace convstudy {
namespace reports {
namespace {

namespace fs = std::filesystem;

constexpr const char* list_name = ".files";

constexpr const char* guide_to_a_study = R"(Three files matter:

  report.html    Open this first. It has the problem, the verdicts, the tables and the plots.
  tables.tex     The tables, to \input in a paper.
  results.json   Every number. "convstudy report results.json" makes all other files from it.

The others are parts of those: each table and figure by itself, and the tables in other formats.
)";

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

/// Whether the style asks for files of this kind.
bool wants(const Style& style, std::string_view kind) {
  return style.files.empty() || std::ranges::count(style.files, kind) > 0;
}

/// A hidden list has the digest of each file that was written to the folder, so that no other file
/// is ever replaced or removed.
class OutputFolder {
 public:
  /// Creates it if need be.
  explicit OutputFolder(std::filesystem::path path) : path_(std::move(path)) {
    create_folder(path_);
    std::ifstream list(path_ / list_name);
    for (std::string name, digest; list >> name >> digest;) {
      if (name.find('/') == std::string::npos) earlier_[name] = digest;
    }
  }

  /// A file of that name that is someone else's, or has been edited, is first renamed.
  /// Safe in several threads.
  void write(const std::string& name, std::string_view content,
             Durability durability = Durability::none) {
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
    write_atomically(file, content, durability);
    const std::string digest = fingerprint(content);
    const std::lock_guard lock(mutex_);
    written_[name] = digest;
    if (kept.empty()) return;
    notices_.push_back(fmt::format(
        "'{}' {}, so it is kept as '{}'", file.string(),
        listed == earlier_.end() ? "is not known to be convstudy's own" : "has been edited", kept));
  }

  /// Removes what was written before and not now, if it is of a kind that `style` asks for, and
  /// saves the list. Returns a sentence for each file that was renamed.
  std::vector<std::string> finish(const Style& style) {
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
    if (written_ != earlier_) write_atomically(path_ / list_name, list, Durability::none);
    std::ranges::sort(notices_);
    return notices_;
  }

 private:
  std::filesystem::path path_;
  std::map<std::string, std::string> earlier_, written_;  ///< Digests, by name.
  std::vector<std::string> notices_;
  std::mutex mutex_;
};

template <Medium medium, std::string (*write)(const Document&)>
std::string through_layout(const Results& results) {
  return write(lay_out(results, medium));
}

using Files = std::vector<std::pair<std::string, std::string>>;  ///< Each name, with its content.
using Job = std::function<Files()>;

void add_tables(std::vector<Job>& jobs, Document& document) {
  jobs.emplace_back([&] { return Files{{"tables.tex", write_latex(document)}}; });
  std::vector<const Table*> tables;
  std::ranges::copy_if(tables_in(document), std::back_inserter(tables),
                       [](const Table* table) { return !table->file.empty(); });
  for (const auto& together : group_by(tables, [](const Table& table) { return table.file; })) {
    jobs.emplace_back([&document, together] {
      return Files{{together[0]->file + ".tex", write_latex(document, together)}};
    });
  }
}

Files files_of(const Figure& figure) {
  const std::string svg = write_svg(figure), tex = write_pgfplots(figure);
  Files files;
  for (const std::string& stem : {figure.alias, figure.file}) {
    if (!stem.empty()) files.insert(files.end(), {{stem + ".svg", svg}, {stem + ".tex", tex}});
  }
  return files;
}

/// For all files but results.json. The last ones take longest.
std::vector<Job> jobs_for(const Results& results, Document& document) {
  const bool has_latex = wants(results.style, "latex"), has_plots = wants(results.style, "plots");
  if (has_latex || has_plots) document = lay_out(results, Medium::print);
  std::vector<Job> jobs;
  if (has_latex) add_tables(jobs, document);
  for (const Item& item : document.items) {
    const auto* figure = std::get_if<Figure>(&item);
    if (has_plots && figure != nullptr && !figure->file.empty()) {
      jobs.emplace_back([figure] { return files_of(*figure); });
    }
  }
  if (has_latex && results.kind == ResultKind::paper) {
    jobs.emplace_back([&, has_plots] {
      return Files{{"paper.tex", write_latex_article(document, has_plots)}};
    });
  }
  if (results.search && wants(results.style, "json")) {
    jobs.emplace_back([&] {
      return Files{{"study.json", dump_json(parse_json(results.settings))}};
    });
  }
  if (results.kind == ResultKind::study && results.style.files.empty()) {
    jobs.emplace_back([] { return Files{{"README.txt", guide_to_a_study}}; });
  }
  for (auto format = formats().rbegin(); format->name != "latex"; ++format) {
    if (!wants(results.style, format->name)) continue;
    jobs.emplace_back([&results, format] {
      return Files{{std::string(format->file), format->render(results)}};
    });
  }
  return jobs;
}

}  // namespace

std::string for_terminal(const Results& results, bool brief, bool has_colour) {
  if (brief) return write_text(brief_document(results), {brief_width, has_colour});
  return write_text(lay_out(results, Medium::terminal), {.has_colour = has_colour});
}

const std::vector<Format>& formats() {
  static const std::vector<Format> all{
      {"brief", "", [](const Results& results) { return for_terminal(results, true, false); }},
      {"text", "", [](const Results& results) { return for_terminal(results, false, false); }},
      {"json", "results.json", write_json},
      {"latex", "tables.tex", through_layout<Medium::print, write_latex>},
      {"csv", "results.csv", write_csv},
      {"markdown", "tables.md", through_layout<Medium::page, write_markdown>},
      {"html", "report.html", through_layout<Medium::web, write_html>},
  };
  return all;
}

}  // namespace reports

std::string render(const Results& results, std::string_view format) {
  std::vector<std::string_view> names;
  for (const reports::Format& known : reports::formats()) {
    if (known.name == format) return known.render(results);
    names.push_back(known.name);
  }
  throw std::invalid_argument(
      fmt::format("unknown format '{}'; use {}", format, fmt::join(names, ", ")));
}

std::vector<std::string> write_files(const Results& results, const std::filesystem::path& folder) {
  return save_files(results, folder).names;
}

SavedFiles save_files(const Results& results, const std::filesystem::path& path) {
  using namespace reports;
  OutputFolder folder(path);
  SavedFiles saved;
  // Someone else's solver may have run for days, and all other files can be made from this one.
  const bool is_costly = !results.series.empty() && !is_built_in(results.series[0]);
  auto json = std::async([&] {
    if (!wants(results.style, "json")) return;
    folder.write(saved.names.emplace_back("results.json"), write_json(results),
                 is_costly ? Durability::synced : Durability::atomic);
  });
  Document document;
  const std::vector<Job> jobs = jobs_for(results, document);
  json.get();
  std::vector<std::vector<std::string>> names(jobs.size());
  std::atomic<std::ptrdiff_t> left = std::ssize(jobs);
  const auto work = [&] {
    for (std::ptrdiff_t i = 0; (i = --left) >= 0;) {
      for (const auto& [name, content] : jobs[i]()) {
        folder.write(names[i].emplace_back(name), content);
      }
    }
  };
  auto helper = std::async(work);
  work();
  helper.get();
  for (const auto& of_job : names) {
    saved.names.insert(saved.names.end(), of_job.begin(), of_job.end());
  }
  saved.notices = folder.finish(results.style);
  return saved;
}

std::string_view verdict_name(Verdict verdict) { return reports::words_for(verdict).name; }

}  // namespace convstudy
