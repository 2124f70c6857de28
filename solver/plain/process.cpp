#include "solver/plain/process.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>
#include <algorithm>
#include <fstream>
#include <limits>
#include <new>
#include <stdexcept>
#include <string>
#include <utility>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace convstudy::solver {
namespace {

thread_local const std::atomic<bool>* watched = nullptr;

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
  constexpr double enough_for_most_studies = 1 << 30, most_of_a_limit = 1.0 / 16;
  // Each run frees what the next one allocates, so nothing is handed back in between.
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, static_cast<int>(std::min(enough_for_most_studies,
                                                      most_of_a_limit * available_memory())));
  mallopt(M_TOP_PAD, 4 << 20);
#endif
}

void prefer_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#if defined(MADV_HUGEPAGE) && !defined(CONVSTUDY_FALLBACKS)
  constexpr std::size_t huge_page = 2 << 20;
  if (bytes < huge_page) return;
  const std::size_t into_page = reinterpret_cast<std::uintptr_t>(start) % sysconf(_SC_PAGESIZE);
  madvise(static_cast<char*>(start) - into_page, bytes + into_page, MADV_HUGEPAGE);
#endif
}

StopScope::StopScope(const std::atomic<bool>* flag) : outer_(std::exchange(watched, flag)) {}

StopScope::~StopScope() { watched = outer_; }

bool is_stopped() { return watched != nullptr && watched->load(std::memory_order_relaxed); }

void throw_if_stopped() {
  if (is_stopped()) throw std::runtime_error("the study was stopped");
}

}  // namespace convstudy::solver
