#pragma once

#include <cstddef>
#include <vector>

namespace convstudy::solver {

[[nodiscard, gnu::malloc]] void* allocate_aligned(std::size_t bytes);
void free_aligned(void* start, std::size_t bytes);

/// Starts an array on a cache line, so that no vector load straddles two.
template <class Entry>
struct AlignedAllocator {
  using value_type = Entry;

  AlignedAllocator() = default;
  template <class Other>
  AlignedAllocator(const AlignedAllocator<Other>& /*other*/) {}

  Entry* allocate(std::size_t count) {
    return static_cast<Entry*>(allocate_aligned(count * sizeof(Entry)));
  }
  void deallocate(Entry* entries, std::size_t count) {
    free_aligned(entries, count * sizeof(Entry));
  }

  bool operator==(const AlignedAllocator&) const = default;
};

template <class Entry>
using AlignedVector = std::vector<Entry, AlignedAllocator<Entry>>;

}  // namespace convstudy::solver
