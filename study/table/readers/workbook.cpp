#include "study/table/readers/rewrite.hpp"

#include <minizip/unzip.h>

#include <re2/re2.h>

#include <chrono>
#include <cmath>
#include <cstdio>
#include <map>
#include <memory>
#include <pugixml.hpp>
#include <utility>

#include "study/common/text.hpp"
#include "study/table/readers/grid.hpp"

namespace convstudy::study {
namespace {

constexpr std::size_t most_bytes = table_limit.megabytes << 20U, most_rows = 1 << 20,
                      most_columns = 2000;

[[noreturn]] void refuse_damaged() {
  refuse(
      "it is a damaged workbook, or another kind of archive; save it as .xlsx, or export it as "
      "CSV");
}

void require_small(std::size_t bytes) {
  if (bytes <= most_bytes) return;
  refuse("it unpacks past the limit of {} MB; keep only the table's sheet", table_limit.megabytes);
}

class Archive {
 public:
  explicit Archive(const std::string& bytes) {
    // minizip opens files by name, and the bytes may have come through a pipe.
    const std::unique_ptr<FILE, int (*)(FILE*)> copy(std::tmpfile(), std::fclose);
    if (!copy || std::fwrite(bytes.data(), 1, bytes.size(), copy.get()) != bytes.size() ||
        std::fflush(copy.get()) != 0) {
      refuse("there is no room to unpack it; free some in /tmp");
    }
    file_.reset(unzOpen64(fmt::format("/dev/fd/{}", fileno(copy.get())).c_str()));
    if (!file_) refuse_damaged();
  }

  /// An empty document if there is no such part.
  std::unique_ptr<pugi::xml_document> part(const std::string& name) {
    auto document = std::make_unique<pugi::xml_document>();
    unz_file_info64 info{};
    if (!go_to(name, info)) return document;
    require_small(info.uncompressed_size);
    require_small(unpacked_ += info.uncompressed_size);
    std::string text(info.uncompressed_size, 0);
    // No more is unpacked than the archive has declared, and its checksum must then hold.
    if (unzOpenCurrentFile(file_.get()) != UNZ_OK ||
        unzReadCurrentFile(file_.get(), text.data(), static_cast<unsigned>(text.size())) !=
            std::ssize(text) ||
        unzCloseCurrentFile(file_.get()) != UNZ_OK ||
        !document->load_buffer(text.data(), text.size())) {
      refuse_damaged();
    }
    return document;
  }

 private:
  /// In any letter case. `unzLocateFile` takes other arguments in each version of minizip.
  bool go_to(const std::string& name, unz_file_info64& info) {
    const std::string wanted = lower_case(name);
    std::string found(name.size() + 1, 0);
    for (int status = unzGoToFirstFile(file_.get()); status == UNZ_OK;
         status = unzGoToNextFile(file_.get())) {
      if (unzGetCurrentFileInfo64(file_.get(), &info, found.data(), found.size(), nullptr, 0,
                                  nullptr, 0) != UNZ_OK) {
        refuse_damaged();
      }
      if (info.size_filename == name.size() && lower_case(found).starts_with(wanted)) return true;
    }
    return false;
  }

  std::unique_ptr<void, int (*)(unzFile)> file_{nullptr, unzClose};
  std::size_t unpacked_ = 0;
};

/// Some programs put a prefix before each name.
bool is_named(std::string_view name, std::string_view wanted) {
  return name.substr(name.find(':') + 1) == wanted;
}

std::vector<pugi::xml_node> children(pugi::xml_node parent, std::string_view name) {
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node child : parent) {
    if (is_named(child.name(), name)) found.push_back(child);
  }
  return found;
}

pugi::xml_node child(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node node) { return is_named(node.name(), name); });
}

/// Of a string, which may come in runs of several styles.
std::string text_of(pugi::xml_node item) {
  std::string text = child(item, "t").text().get();
  for (const pugi::xml_node run : children(item, "r")) {
    const std::string_view place = child(child(run, "rPr"), "vertAlign").attribute("val").value();
    if (!text.empty() && is_digit(text.back())) {
      text += place == "superscript" ? "^" : place == "subscript" ? "_" : "";
    }
    text += child(run, "t").text().get();
  }
  std::ranges::replace_if(
      text, [](char c) { return c == '\t' || c == '\n' || c == '\r'; }, ' ');
  return text;
}

/// What all sheets refer to.
struct Shared {
  std::vector<std::string> strings;
  std::vector<bool> is_date;  ///< For each style. A date is kept as a count of days.
};

std::vector<bool> date_styles(pugi::xml_node styles) {
  // The numbers of the built-in dates are from ECMA-376, part 1, 18.8.30.
  static const re2::RE2 literal(R"("[^"]*"|\[[^\]]*\]|\\.)"),
      date("(?i)yy|dd|mmm|h:m|[md][-/.][md]");
  std::map<unsigned, bool> custom;
  for (const pugi::xml_node format : children(child(styles, "numFmts"), "numFmt")) {
    std::string code = format.attribute("formatCode").value();
    re2::RE2::GlobalReplace(&code, literal, "");
    custom[format.attribute("numFmtId").as_uint()] = re2::RE2::PartialMatch(code, date);
  }
  std::vector<bool> is_date;
  for (const pugi::xml_node style : children(child(styles, "cellXfs"), "xf")) {
    const unsigned id = style.attribute("numFmtId").as_uint();
    is_date.push_back(custom[id] || (id >= 14 && id <= 22) || (id >= 45 && id <= 47));
  }
  return is_date;
}

std::string date_of(double days) {
  using namespace std::chrono;
  const year_month_day date =
      sys_days(1899y / 12 / 30) +
      std::chrono::days(static_cast<int>(std::fmin(std::fmax(days, 0), 1e6)));
  return fmt::format("{}-{:02}-{:02}", int{date.year()}, unsigned{date.month()},
                     unsigned{date.day()});
}

/// Returns the count of its numbers.
std::size_t append_row(pugi::xml_node row, const Shared& shared, std::string& text) {
  std::size_t tabs = 0, next = 0, numbers = 0;
  for (const pugi::xml_node cell : children(row, "c")) {
    const std::string_view type = cell.attribute("t").value();
    const pugi::xml_text value = child(cell, "v").text();
    std::size_t column = 0;
    for (const char* letter = cell.attribute("r").value();
         is_letter(*letter) && column < most_bytes; ++letter) {
      column = 26 * column + (*letter & 31);
    }
    next = std::max(column, next + 1);
    if (type == "s" && value.as_uint() >= shared.strings.size()) refuse_damaged();
    const std::size_t style = cell.attribute("s").as_uint();
    const bool is_date = !value.empty() && style < shared.is_date.size() && shared.is_date[style];
    const std::string content = type == "s"           ? shared.strings[value.as_uint()]
                                : type == "inlineStr" ? text_of(child(cell, "is"))
                                : is_date             ? date_of(value.as_double())
                                                      : value.get();
    if (content.empty()) continue;
    if (next > most_columns) {
      refuse("it has more than the limit of 2,000 columns; keep those that you need");
    }
    text.append(next - 1 - std::exchange(tabs, next - 1), '\t') += content;
    require_small(text.size());
    numbers += kind_of(content) == Number::finite ? 1 : 0;
  }
  return numbers;
}

/// Without a text, unless it holds numbers.
Worksheet sheet_in(const pugi::xml_document& sheet, const std::string& name, const Shared& shared) {
  std::string text;
  std::vector<std::size_t> hidden;
  std::size_t line = 0, numbers = 0;
  for (const pugi::xml_node row : children(child(sheet.document_element(), "sheetData"), "row")) {
    const std::size_t number = std::max<std::size_t>(row.attribute("r").as_uint(), line + 1);
    if (number > most_rows) refuse_damaged();
    text.append(number - std::max<std::size_t>(std::exchange(line, number), 1), '\n');
    if (!row.attribute("hidden").as_bool()) {
      numbers += append_row(row, shared, text);
    } else if (std::string unseen; append_row(row, shared, unseen) > 0) {
      hidden.push_back(number);
    }
  }
  Worksheet found{name, numbers >= 2 ? text : ""};
  if (!hidden.empty()) {
    found.notices.push_back(fmt::format(
        "{} skipped; unhide a row to study it",
        hidden.size() == 1
            ? fmt::format("the hidden row {} was", hidden[0])
            : fmt::format("{} hidden rows, from row {}, were", hidden.size(), hidden[0])));
  }
  return found;
}

}  // namespace

bool is_workbook(const std::string& bytes) { return bytes.starts_with("PK\3\4"); }

Worksheet read_sheet(const std::string& bytes, const std::string& wanted) {
  Archive archive(bytes);
  const auto book = archive.part("xl/workbook.xml"),
             links = archive.part("xl/_rels/workbook.xml.rels"),
             strings = archive.part("xl/sharedStrings.xml");
  Shared shared{{}, date_styles(archive.part("xl/styles.xml")->document_element())};
  std::vector<std::string> names, parts;
  std::vector<bool> is_hidden;
  for (const pugi::xml_node item : children(strings->document_element(), "si")) {
    shared.strings.push_back(text_of(item));
  }
  for (const pugi::xml_node sheet : children(child(book->document_element(), "sheets"), "sheet")) {
    const auto id =
        sheet.find_attribute([](pugi::xml_attribute one) { return is_named(one.name(), "id"); });
    const std::string target = links->document_element()
                                   .find_child_by_attribute("Id", id.value())
                                   .attribute("Target")
                                   .value();
    names.emplace_back(sheet.attribute("name").value());
    is_hidden.push_back(contains(lower_case(sheet.attribute("state").value()), "hidden"));
    parts.push_back(target.starts_with('/') ? target.substr(1) : "xl/" + target);
    if (names.size() > most_columns) {
      refuse("it has more than the limit of 2,000 sheets; keep those that you need");
    }
  }
  if (names.empty()) refuse_damaged();
  if (!wanted.empty()) {
    const std::optional<std::size_t> index = find_column(names, wanted);
    if (!index) refuse("--sheet: {}", unknown_name("sheet", wanted, names));
    return sheet_in(*archive.part(parts[*index]), names[*index], shared);
  }
  Worksheet first;
  std::vector<std::string> notices;
  for (std::size_t i = 0; i < names.size(); ++i) {
    Worksheet sheet = sheet_in(*archive.part(parts[i]), names[i], shared);
    if (sheet.text.empty()) continue;
    if (is_hidden[i]) {
      notices.push_back(
          fmt::format("the hidden sheet {} was skipped; choose it with --sheet", quote(names[i])));
    } else if (first.text.empty()) {
      first = std::move(sheet);
    } else {
      first.others.push_back(names[i]);
    }
  }
  if (first.text.empty() && !notices.empty()) {
    refuse("no visible sheet has numbers: {}", notices[0]);
  }
  first.notices.insert(first.notices.end(), notices.begin(), notices.end());
  return first;
}

}  // namespace convstudy::study
