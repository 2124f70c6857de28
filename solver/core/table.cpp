#include "solver/core/table.hpp"

#include <array>
#include <bit>
#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "solver/core/simd.hpp"
#include "solver/plain/process.hpp"

namespace convstudy::solver {
namespace {

constexpr std::size_t cache_line = 64;

/// Several addends in one pass over the memory.
template <int terms, Real T>
void add_together(const T* start, const Addend<T>* first, T* out, int count) {
  vectorised([&] {
    std::array<Addend<T>, terms> addends{};
    for (int n = 0; n < terms; ++n) addends[n] = {first[n].values, first[n].weight};
    const auto sum_at = [=](int i) {
      T sum = times(addends[0].weight, addends[0].values[i]);
      for (int n = 1; n < terms; ++n) sum += addends[n].weight * addends[n].values[i];
      return sum;
    };
    if (start == nullptr) return for_each_independent(count, [=](int i) { out[i] = sum_at(i); });
    for_each_independent(count, [=](int i) { out[i] = plus(start[i], sum_at(i)); });
  });
}

}  // namespace

Vectors widest_vectors() {
  static const Vectors widest = [] {
#if defined(__x86_64__)
    const char* given = std::getenv("CONVSTUDY_VECTORS");
    const std::string_view limit = given != nullptr ? given : "";
    if (limit != "plain" && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
      const bool has_wider =
          __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
      return has_wider && limit != "avx2" ? Vectors::avx512 : Vectors::avx2;
    }
#endif
    return Vectors::plain;
  }();
  return widest;
}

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

template <Real T>
void weighted_sum(const T* start, std::span<const Addend<T>> addends, T* out, int count) {
  if (addends.empty() && start == nullptr) std::fill_n(out, count, T(0));
  if (addends.empty() && start != nullptr && start != out) std::copy_n(start, count, out);
  // Only double is quick enough for the memory to hold it up.
  for (; !addends.empty(); start = out) {
    const std::size_t terms =
        std::same_as<T, double> ? std::min<std::size_t>(addends.size(), 4) : 1;
    if (terms == 1) add_together<1>(start, addends.data(), out, count);
    if constexpr (std::same_as<T, double>) {
      if (terms == 2) add_together<2>(start, addends.data(), out, count);
      if (terms == 3) add_together<3>(start, addends.data(), out, count);
      if (terms == 4) add_together<4>(start, addends.data(), out, count);
    }
    addends = addends.subspan(terms);
  }
}

template <Real T>
double largest_magnitude(const T* values, int count) {
  // The bits of a magnitude order as it does, with NaN above all, and integer maxima vectorise.
  std::int64_t largest = 0;
  vectorised([=, &largest] {
    std::int64_t bits = 0;
    for (int i = 0; i < count; ++i) {
      bits = std::max(bits, std::bit_cast<std::int64_t>(magnitude(values[i])));
    }
    largest = bits;
  });
  return std::bit_cast<double>(largest);
}

#define INSTANTIATE(T)                                                       \
  template void weighted_sum(const T*, std::span<const Addend<T>>, T*, int); \
  template double largest_magnitude(const T*, int);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
