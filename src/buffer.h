// Large arrays. First touching their pages, and finding them again in a random
// gather, can cost more than the work on them. So they ask for huge pages, and
// new elements are left unset unless a value is given. They start on a cache
// line, so that no vector load spans two.
#ifndef WASSERSENS_BUFFER_H
#define WASSERSENS_BUFFER_H

#include <new>
#include <vector>

namespace ws {

// How many steps ahead a loop asks for what it will read at random. A read from
// memory takes about 100 ns, and a step of these loops about 2.
constexpr std::size_t kPrefetchAhead = 64;

// Only a hint, and only on Linux.
void prefer_huge_pages(void* start, std::size_t bytes);

template <class T>
struct BufferAllocator {
  using value_type = T;
  static constexpr std::align_val_t kCacheLine{64};

  BufferAllocator() = default;
  template <class U>
  explicit BufferAllocator(const BufferAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    T* start = static_cast<T*>(::operator new(count * sizeof(T), kCacheLine));
    prefer_huge_pages(start, count * sizeof(T));
    return start;
  }
  void deallocate(T* start, std::size_t /*count*/) {
    ::operator delete(start, kCacheLine);
  }
  void construct(T* /*element*/) {}
  bool operator==(const BufferAllocator& /*other*/) const { return true; }
  bool operator!=(const BufferAllocator& /*other*/) const { return false; }
};

template <class T>
using Buffer = std::vector<T, BufferAllocator<T>>;

// Scratch space for each of `count` threads. Made by the main one, it reuses
// memory that R has freed, and R can reuse it in turn.
inline std::vector<Buffer<double>> scratch_for(int count, std::size_t size) {
  std::vector<Buffer<double>> scratch(count);
  for (Buffer<double>& own : scratch) own.resize(size);
  return scratch;
}

}  // namespace ws

#endif
