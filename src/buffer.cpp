// Asks the system for huge pages.
#include "buffer.h"

#include <memory>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace ws {

void prefer_huge_pages([[maybe_unused]] void* start,
                       [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kHugePage = std::size_t{1} << 21U;
  if (std::align(kHugePage, kHugePage, start, bytes) != nullptr) {
    madvise(start, bytes - bytes % kHugePage, MADV_HUGEPAGE);
  }
#endif
}

}  // namespace ws
