#include "study/table/workbook.hpp"

#include <minizip/unzip.h>

#include <memory>
#include <pugixml.hpp>
#include <utility>

#include "study/common/messages.hpp"
#include "study/common/text.hpp"
#include "study/table/roles.hpp"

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
  if (bytes > most_bytes) {
    refuse("it unpacks past the limit of {} MB for a table; keep only the table's sheet",
           table_limit.megabytes);
  }
}

class Archive {
 public:
  explicit Archive(std::string& bytes) {
    zlib_filefunc_def functions;
    fill_fopen_filefunc(&functions);
    functions.opaque = &bytes;
    functions.zopen_file = [](void* opaque, const char* /*name*/, int /*mode*/) -> void* {
      auto* text = static_cast<std::string*>(opaque);
      return fmemopen(text->data(), text->size(), "rb");
    };
    file_.reset(unzOpen2("", &functions));
    if (!file_) refuse_damaged();
  }

  /// An empty document if there is no such part.
  std::unique_ptr<pugi::xml_document> part(const std::string& name) {
    auto document = std::make_unique<pugi::xml_document>();
    if (unzLocateFile(file_.get(), name.c_str(), 2) != UNZ_OK) return document;
    unz_file_info64 info{};
    if (unzGetCurrentFileInfo64(file_.get(), &info, nullptr, 0, nullptr, 0, nullptr, 0) != UNZ_OK) {
      refuse_damaged();
    }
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
  for (const pugi::xml_node run : children(item, "r")) text += child(run, "t").text().get();
  std::ranges::replace_if(
      text, [](char c) { return c == '\t' || c == '\n' || c == '\r'; }, ' ');
  return text;
}

/// Returns the count of its numbers.
std::size_t append_row(pugi::xml_node row, const std::vector<std::string>& shared,
                       std::string& text) {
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
    if (type == "s" && value.as_uint() >= shared.size()) refuse_damaged();
    const std::string content = type == "s"           ? shared[value.as_uint()]
                                : type == "inlineStr" ? text_of(child(cell, "is"))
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

/// Empty unless it holds numbers.
std::string text_of_sheet(const pugi::xml_document& sheet, const std::vector<std::string>& shared) {
  std::string text;
  std::size_t line = 0, numbers = 0;
  for (const pugi::xml_node row : children(child(sheet.document_element(), "sheetData"), "row")) {
    const std::size_t number = std::max<std::size_t>(row.attribute("r").as_uint(), line + 1);
    if (number > most_rows) refuse_damaged();
    text.append(number - std::max<std::size_t>(std::exchange(line, number), 1), '\n');
    numbers += append_row(row, shared, text);
  }
  return numbers >= 2 ? text : "";
}

}  // namespace

bool is_workbook(const std::string& bytes) { return bytes.starts_with("PK\3\4"); }

Sheet read_sheet(std::string bytes, const std::string& wanted) {
  Archive archive(bytes);
  const auto book = archive.part("xl/workbook.xml"),
             links = archive.part("xl/_rels/workbook.xml.rels"),
             strings = archive.part("xl/sharedStrings.xml");
  std::vector<std::string> shared, names, parts;
  for (const pugi::xml_node item : children(strings->document_element(), "si")) {
    shared.push_back(text_of(item));
  }
  for (const pugi::xml_node sheet : children(child(book->document_element(), "sheets"), "sheet")) {
    const auto id =
        sheet.find_attribute([](pugi::xml_attribute one) { return is_named(one.name(), "id"); });
    const std::string target = links->document_element()
                                   .find_child_by_attribute("Id", id.value())
                                   .attribute("Target")
                                   .value();
    names.emplace_back(sheet.attribute("name").value());
    parts.push_back(target.starts_with('/') ? target.substr(1) : "xl/" + target);
    if (names.size() > most_columns) {
      refuse("it has more than the limit of 2,000 sheets; keep those that you need");
    }
  }
  if (names.empty()) refuse_damaged();
  if (!wanted.empty()) {
    const std::optional<std::size_t> index = find_column(names, wanted);
    if (!index) refuse("--sheet: {}", unknown_name("sheet", wanted, names));
    return {names[*index], text_of_sheet(*archive.part(parts[*index]), shared)};
  }
  Sheet first;
  for (std::size_t i = 0; i < names.size(); ++i) {
    std::string text = text_of_sheet(*archive.part(parts[i]), shared);
    if (!text.empty() && !first.text.empty()) first.others.push_back(names[i]);
    if (first.text.empty()) first = {names[i], std::move(text)};
  }
  return first;
}

}  // namespace convstudy::study
