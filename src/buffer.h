// Large arrays. First touching their pages, and finding them again in a random
// gather, can cost more than the work on them. So they ask for huge pages.
#ifndef WASSERSENS_BUFFER_H
#define WASSERSENS_BUFFER_H

#include <memory>
#include <vector>

namespace ws {

// Only a hint, and only on Linux.
void prefer_huge_pages(void* start, std::size_t bytes);

template <class T>
struct BufferAllocator {
  using value_type = T;

  BufferAllocator() = default;
  template <class U>
  explicit BufferAllocator(const BufferAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    T* start = std::allocator<T>().allocate(count);
    prefer_huge_pages(start, count * sizeof(T));
    return start;
  }
  void deallocate(T* start, std::size_t count) {
    std::allocator<T>().deallocate(start, count);
  }
  bool operator==(const BufferAllocator& /*other*/) const { return true; }
  bool operator!=(const BufferAllocator& /*other*/) const { return false; }
};

template <class T>
using Buffer = std::vector<T, BufferAllocator<T>>;

}  // namespace ws

#endif
