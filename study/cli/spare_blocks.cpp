// The program's own `new` and `delete`. A short study allocates and frees a third of a million
// small blocks, of which glibc keeps only seven of a size at hand. Here each thread keeps
// thousands. Whole allocators such as mimalloc take as long to start as they would save.
#include <malloc.h>

#include <array>
#include <cstdlib>
#include <new>
#include <utility>

namespace {

/// glibc's blocks have 8 + 16 n usable bytes.
constexpr std::size_t grain = 16, odd_bytes = 8;
/// Past 4 kB, filling a block costs far more than finding it.
constexpr std::size_t num_sizes = 256;
/// The bytes that a thread may keep from all other use.
constexpr std::size_t most_kept = 4 << 20;

struct Spare {
  Spare* next;
};

constinit thread_local std::array<Spare*, num_sizes> spares{};
/// In grains. There is none before a thread's first allocation, nor once the thread is ending.
constinit thread_local std::size_t room = 0;

struct Keeper {
  Keeper() { room = most_kept / grain; }
  Keeper(const Keeper&) = delete;
  Keeper& operator=(const Keeper&) = delete;
  ~Keeper() {
    room = 0;
    for (Spare*& first : spares) {
      while (first != nullptr) std::free(std::exchange(first, first->next));
    }
  }
};

/// The least size that holds so many bytes.
std::size_t size_for(std::size_t bytes) {
  return bytes <= grain ? 1 : (bytes - odd_bytes - 1) / grain + 1;
}

void keep_or_free(void* block, std::size_t size) {
  if (block == nullptr || size == 0 || size >= num_sizes || size > room) return std::free(block);
  room -= size;
  spares[size] = new (block) Spare{spares[size]};
}

}  // namespace

void* operator new(std::size_t bytes) {
  const std::size_t size = size_for(bytes);
  if (size < num_sizes && spares[size] != nullptr) {
    room += size;
    return std::exchange(spares[size], spares[size]->next);
  }
  static thread_local const Keeper keeper;
  if (void* block = std::malloc(size < num_sizes ? odd_bytes + size * grain : bytes)) return block;
  throw std::bad_alloc();
}

void operator delete(void* block, std::size_t bytes) noexcept {
  keep_or_free(block, size_for(bytes));
}

void operator delete(void* block) noexcept {
  keep_or_free(block, (malloc_usable_size(block) - odd_bytes) / grain);
}
