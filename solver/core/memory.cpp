#include "solver/plain/memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <fstream>
#include <limits>
#include <new>
#include <string>

#include "solver/core/aligned.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace convstudy::solver {
namespace {

std::size_t heap_of_a_thread = 0;

/// A large array leaves huge pages behind for the small ones, which cannot ask for them.
void lay_huge_pages(std::size_t bytes) {
  try {
    void* array = allocate_aligned(bytes);
    const std::size_t into_page = reinterpret_cast<std::uintptr_t>(array) % huge_page;
    free_aligned(array, bytes);
    // The heap has begun on small pages, so the rest of that stretch is set aside.
    thread_local std::vector<char> unused;
    unused.reserve(huge_page - into_page);
  } catch (const std::bad_alloc&) {
    // A system that does not overcommit may refuse it, and the program can do without.
  }
}

}  // namespace

double control_group_limit(const std::filesystem::path& root) {
  double least = std::numeric_limits<double>::infinity();
  std::ifstream groups(root / "proc/self/cgroup");
  // A line is ID:CONTROLLERS:PATH, with no controllers in version 2.
  for (std::string id, controllers, path; std::getline(groups, id, ':') &&
                                          std::getline(groups, controllers, ':') &&
                                          std::getline(groups, path);) {
    const bool unified = controllers.empty();
    if (!unified && controllers.find("memory") == std::string::npos) continue;
    std::filesystem::path folder = root / (unified ? "sys/fs" : "sys/fs/cgroup");
    for (const auto& part : std::filesystem::path((unified ? "cgroup" : "memory") + path)) {
      folder /= part;
      double limit = 0;  // the word "max" is no number
      if (std::ifstream(folder / (unified ? "memory.max" : "memory.limit_in_bytes")) >> limit) {
        least = std::min(least, limit);
      }
    }
  }
  return least;
}

double available_memory() {
  static const double bytes = [] {
    const double physical =
        static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    rlimit address_space{RLIM_INFINITY, RLIM_INFINITY};
    getrlimit(RLIMIT_AS, &address_space);
    return std::min(
        {physical, static_cast<double>(address_space.rlim_cur), control_group_limit("/")});
  }();
  return bytes;
}

void tune_heap() {
#ifdef __GLIBC__
  // Until it is used, the heap takes only addresses, of which a limit must leave plenty.
  constexpr double enough_for_most_studies = 512 << 20, most_of_a_limit = 1.0 / 32;
  const auto heap =
      static_cast<int>(std::min(enough_for_most_studies, most_of_a_limit * available_memory()));
  // Each run frees what the next one allocates, so nothing is handed back in between.
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, std::max(2 * heap, 256 << 20));
  mallopt(M_TOP_PAD, 4 << 20);
  lay_huge_pages(heap);
  // glibc gives another thread 64 MB at a time.
  heap_of_a_thread = std::min(heap, 32 << 20);
#endif
}

void tune_heap_of_thread() {
  if (heap_of_a_thread > 0) lay_huge_pages(heap_of_a_thread);
}

}  // namespace convstudy::solver
