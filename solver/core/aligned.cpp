#include "solver/core/aligned.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <memory>

namespace convstudy::solver {
namespace {

constexpr std::size_t cache_line = 64, huge_page = 2 << 20;

/// With small pages, the first touch of a large array costs more than the arithmetic on it.
void prefer_huge_pages([[maybe_unused]] unsigned char* start, [[maybe_unused]] std::size_t bytes) {
#if defined(MADV_HUGEPAGE) && !defined(CONVSTUDY_FALLBACKS)
  if (bytes < huge_page) return;
  const std::size_t into_page = reinterpret_cast<std::uintptr_t>(start) % sysconf(_SC_PAGESIZE);
  madvise(start - into_page, bytes + into_page, MADV_HUGEPAGE);
#endif
}

}  // namespace

/// The system's own aligned allocation is slow for small arrays, so this notes its own offset.
void* allocate_aligned(std::size_t bytes) {
  auto* block = std::allocator<unsigned char>().allocate(bytes + cache_line);
  prefer_huge_pages(block, bytes);
  const std::size_t offset = cache_line - reinterpret_cast<std::uintptr_t>(block) % cache_line;
  block[offset - 1] = static_cast<unsigned char>(offset);
  return block + offset;
}

void free_aligned(void* start, std::size_t bytes) {
  auto* first = static_cast<unsigned char*>(start);
  std::allocator<unsigned char>().deallocate(first - first[-1], bytes + cache_line);
}

}  // namespace convstudy::solver
