#include "reports/formats.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <convstudy/reports.hpp>
#include <deque>
#include <functional>
#include <future>
#include <mutex>
#include <stdexcept>

#include "reports/brief.hpp"
#include "reports/files.hpp"
#include "reports/folder.hpp"
#include "reports/json/json.hpp"
#include "reports/json/records.hpp"
#include "reports/layout/common.hpp"
#include "reports/layout/finish.hpp"
#include "reports/layout/layout.hpp"
#include "reports/plots/plots.hpp"
#include "reports/verdicts.hpp"
#include "reports/writers/writers.hpp"

namespace convstudy {
namespace reports {
namespace {

template <Medium medium, std::string (*write)(const Document&)>
std::string through_layout(const Results& results) {
  return write(lay_out(results, medium));
}

struct Folder {
  OutputFolder& output;
  std::vector<std::string> names{};

  void write(std::string name, const std::string& content, Worth worth = Worth::derived) {
    output.write(name, content, worth);
    names.push_back(std::move(name));
  }
};

/// Files to write, for any thread that is free.
class Jobs {
 public:
  explicit Jobs(OutputFolder& folder) : folder_(folder) {}

  void add(std::function<void(Folder&)> write) {
    const std::lock_guard lock(mutex_);
    jobs_.push_back({std::move(write), {folder_}});
  }

  /// Returns once none is left to take.
  void work() {
    while (Job* job = next()) job->write(job->written);
  }

  /// Of the jobs from this one on, and then of those before it.
  [[nodiscard]] std::vector<std::string> names_from(std::size_t first) const {
    std::vector<std::string> names;
    for (std::size_t i = 0; i < jobs_.size(); ++i) {
      std::ranges::copy(jobs_[(first + i) % jobs_.size()].written.names, std::back_inserter(names));
    }
    return names;
  }

 private:
  struct Job {
    std::function<void(Folder&)> write;
    Folder written;
  };

  Job* next() {
    const std::lock_guard lock(mutex_);
    return taken_ < jobs_.size() ? &jobs_[taken_++] : nullptr;
  }

  OutputFolder& folder_;
  std::mutex mutex_;
  std::deque<Job> jobs_;
  std::size_t taken_ = 0;
};

void add_tables(Jobs& jobs, Document& document) {
  jobs.add([&](Folder& folder) { folder.write("tables.tex", write_latex(document)); });
  std::vector<const Table*> tables;
  std::ranges::copy_if(tables_in(document), std::back_inserter(tables),
                       [](const Table* table) { return !table->file.empty(); });
  for (const auto& together : group_by(tables, [](const Table& table) { return table.file; })) {
    jobs.add([&document, together](Folder& folder) {
      folder.write(together[0]->file + ".tex", write_latex(document, together));
    });
  }
}

void add_plots(Jobs& jobs, const Document& document) {
  for (const Item& item : document.items) {
    const auto* figure = std::get_if<Figure>(&item);
    if (figure == nullptr || figure->file.empty()) continue;
    jobs.add([figure](Folder& folder) {
      const std::string svg = write_svg(*figure), tex = write_pgfplots(*figure);
      for (const std::string& stem : {figure->alias, figure->file}) {
        if (stem.empty()) continue;
        folder.write(stem + ".svg", svg);
        folder.write(stem + ".tex", tex);
      }
    });
  }
}

}  // namespace

bool wants(const Style& style, std::string_view kind) {
  return style.files.empty() || std::ranges::count(style.files, kind) > 0;
}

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
  using reports::wants;
  const Style& style = results.style;
  reports::OutputFolder folder(path);
  reports::Folder files{folder};
  reports::Jobs jobs(folder);
  reports::Document document;
  std::size_t pages = 0;
  // The last format takes longest.
  for (std::size_t i = reports::formats().size(); i-- > 0;) {
    const reports::Format& format = reports::formats()[i];
    if (format.file.empty() || format.name == "json" || format.name == "latex" ||
        !wants(style, format.name)) {
      continue;
    }
    jobs.add([&](reports::Folder& into) {
      into.write(std::string(format.file), format.render(results));
    });
    ++pages;
  }
  auto helper = std::async([&] { jobs.work(); });
  if (wants(style, "json")) {
    // Someone else's solver may have run for days, and all other files can be made from this one.
    const bool is_precious = !results.series.empty() && !results.series[0].theta;
    files.write("results.json", reports::write_json(results),
                is_precious ? reports::Worth::precious : reports::Worth::computed);
  }
  if (wants(style, "latex") || wants(style, "plots")) {
    document = lay_out(results, reports::Medium::print);
  }
  if (wants(style, "latex")) add_tables(jobs, document);
  if (wants(style, "plots")) add_plots(jobs, document);
  if (wants(style, "latex") && results.kind == ResultKind::paper) {
    jobs.add([&](reports::Folder& into) {
      into.write("paper.tex", write_latex_article(document, wants(style, "plots")));
    });
  }
  if (results.search && wants(style, "json")) {
    jobs.add([&](reports::Folder& into) {
      into.write("study.json", reports::dump_json(reports::parse_json(results.settings)));
    });
  }
  jobs.work();
  helper.get();
  std::ranges::copy(jobs.names_from(pages), std::back_inserter(files.names));
  return {files.names, folder.finish(style)};
}

std::string_view verdict_name(Verdict verdict) { return reports::words_for(verdict).name; }

}  // namespace convstudy
