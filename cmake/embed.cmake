# Defines `std::span<const EmbeddedFile> FUNCTION()` in a source file of TARGET, with the stem and
# the text of each file that follows.
function(convstudy_embed target function)
  set(entries "")
  foreach(path IN LISTS ARGN)
    get_filename_component(stem ${path} NAME_WE)
    file(READ ${CMAKE_CURRENT_SOURCE_DIR}/${path} text)
    string(APPEND entries "      {\"${stem}\", R\"embedded(${text})embedded\"},\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  endforeach()
  set(source ${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include "study/common/files.hpp"

std::span<const convstudy::study::EmbeddedFile> convstudy::study::@function@() {
  static constexpr EmbeddedFile files[] = {
@entries@  };
  return files;
}
]])
  target_sources(${target} PRIVATE ${source})
endfunction()
