#include "dists.h"

#include <map>

namespace ws {

Grids::Grids(const Dists& dists) : grid_of(dists.size()) {
  const auto before = [&dists](int i, int k) {
    const Dist a = dists[i];
    const Dist b = dists[k];
    if (a.size() != b.size() || !dists.weighted()) return a.size() < b.size();
    return std::lexicographical_compare(a.ends, a.ends + a.size(), b.ends,
                                        b.ends + b.size());
  };
  std::map<int, int, decltype(before)> seen(before);
  for (int i = 0; i < static_cast<int>(dists.size()); ++i) {
    const auto [found, is_new] =
        seen.try_emplace(i, static_cast<int>(members.size()));
    if (is_new) members.emplace_back();
    grid_of[i] = found->second;
    members[found->second].push_back(i);
  }
}

}  // namespace ws
