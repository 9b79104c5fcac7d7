// Measures the distance to every donor. For some dozens of neighbours among a
// few thousand, that is several times faster than a tree.
#include "donors.h"

#include <algorithm>
#include <limits>
#include <vector>

namespace ws {
namespace {

constexpr size_t kRowsInTask = 256;
constexpr double kFar = std::numeric_limits<double>::infinity();

// A first limit on the distance is read off one donor in so many.
constexpr size_t kStride = 8;

double nth_least(std::vector<double>& values, size_t place) {
  const auto nth = values.begin() + static_cast<std::ptrdiff_t>(place);
  std::nth_element(values.begin(), nth, values.end());
  return *nth;
}

// Every other of the `sides` from the `first`, in the order of their lead.
class Half {
 public:
  Half(const DonorSearch& search, size_t first) : search_(search) {
    for (size_t k = first; k < search.lead.size(); k += 2) {
      donors_.push_back(search.sides[k]);
    }
    std::stable_sort(donors_.begin(), donors_.end(), [&](int a, int b) {
      return search.lead[a] < search.lead[b];
    });
    for (size_t at = 0; at < search.positions.size(); at += search.rows) {
      for (const int k : donors_) points_.push_back(search.positions[at + k]);
    }
    squares_.resize(donors_.size());
    near_.resize(donors_.size());
  }

  void nearest(int row, Span<int> found) {
    const size_t size = found.size();
    measure(row);
    values_.clear();
    for (size_t k = 0; k < squares_.size(); k += kStride) {
      values_.push_back(squares_[k]);
    }
    const size_t place = 3 * size / (2 * kStride) + 2;
    size_t count =
        place < values_.size() ? within(nth_least(values_, place)) : 0;
    if (count <= size) count = within(kFar);
    values_.clear();
    for (size_t k = 0; k < count; ++k) {
      if (donors_[near_[k]] == row) squares_[near_[k]] = kFar;
      values_.push_back(squares_[near_[k]]);
    }
    const double limit = nth_least(values_, size - 1);
    auto ties = size - std::count_if(values_.begin(), values_.end(),
                                     [limit](double x) { return x < limit; });
    for (size_t k = 0, taken = 0; taken < size; ++k) {
      const double square = squares_[near_[k]];
      const bool tied = square == limit && ties > 0;
      ties -= static_cast<size_t>(tied);
      found[taken] = donors_[near_[k]] + 1;
      taken += static_cast<size_t>(square < limit || tied);
    }
  }

 private:
  void measure(int row) {
    const size_t count = donors_.size();
    double* squares = squares_.data();
    std::fill_n(squares, count, 0);
    for (size_t axis = 0; axis * count < points_.size(); ++axis) {
      const double own = search_.positions[axis * search_.rows + row];
      const double* others = &points_[axis * count];
#ifdef _OPENMP
#pragma omp simd
#endif
      for (size_t k = 0; k < count; ++k) {
        squares[k] += (others[k] - own) * (others[k] - own);
      }
    }
  }

  // Lists the donors that are so near, and gives their number.
  size_t within(double limit) {
    size_t count = 0;
    for (size_t k = 0; k < squares_.size(); ++k) {
      near_[count] = k;
      count += static_cast<size_t>(squares_[k] <= limit);
    }
    return count;
  }

  const DonorSearch& search_;
  std::vector<int> donors_;
  std::vector<double> points_;  // axis after axis
  std::vector<double> squares_;
  std::vector<size_t> near_;
  std::vector<double> values_;
};

}  // namespace

void find_donors(const DonorSearch& search, const Workers& workers,
                 Span<int> donors) {
  const size_t count = search.wanted.size();
  const size_t size = donors.size() / count / 2;
  for (const size_t side : {0, 1}) {
    const Half sorted(search, side);
    workers.run_ranges(count, kRowsInTask, [&](size_t from, size_t to, int) {
      Half half = sorted;
      for (size_t i = from; i < to; ++i) {
        half.nearest(search.wanted[i],
                     donors.part((2 * i + side) * size, size));
      }
    });
  }
}

}  // namespace ws
