// Sorts, transposes and inverts numbers into quantile functions.
#include "dists_build.h"

#include "kernel_sort.h"
#include "sorter.h"

namespace ws {
namespace {

double raise_to_running_maximum(Span<double> row) {
  if (std::is_sorted(row.begin(), row.end())) return 0;
  double fall = 0;
  double highest = row[0];
  for (double& value : row) {
    if (value < highest) {
      fall = std::max(fall, highest - value);
      value = highest;
    } else {
      highest = value;
    }
  }
  return fall;
}

void accumulate_weights(Span<const double> weights, Span<const int> order,
                        Span<double> ends) {
  const double largest = *std::max_element(weights.begin(), weights.end());
  long double total = 0;
  for (const int k : order) total += weights[k] / largest;
  long double reached = 0;
  for (size_t k = 0; k < order.size(); ++k) {
    reached += weights[order[k]] / largest;
    ends[k] = static_cast<double>(reached / total);
  }
}

// In strips of columns, so that both sides move whole cache lines.
void transpose_rows(Span<const double> matrix, size_t rows, size_t from,
                    size_t to, Span<double> out) {
  const size_t columns = matrix.size() / rows;
  constexpr size_t kStrip = 64 / sizeof(double);
  for (size_t first = 0; first < columns; first += kStrip) {
    const size_t last = std::min(columns, first + kStrip);
    for (size_t i = from; i < to; ++i) {
      for (size_t k = first; k < last; ++k) {
        out[i * columns + k] = matrix[k * rows + i];
      }
    }
  }
}

// Sorts each `size` of the values.
void sort_stretches(Span<double> values, size_t size, Simd simd) {
  constexpr size_t kTogether = ColumnSorter::kColumns;
  size_t done = 0;
  if (size <= ColumnSorter::kMostRows) {
    ColumnSorter network(size, simd);
    for (; done + kTogether * size <= values.size(); done += kTogether * size) {
      const auto for_each_value = [&](auto move) {
        for (size_t k = 0; k < size; ++k) {
#pragma GCC unroll 8
          for (size_t c = 0; c < kTogether; ++c) {
            move(values[done + c * size + k], network.row(k)[c]);
          }
        }
      };
      for_each_value([](double value, double& held) { held = value; });
      network.sort();
      for_each_value([](double& value, double held) { value = held; });
    }
  }
  Sorter sorter;
  for (; done < values.size(); done += size) {
    sorter.sort({&values[done], size});
    std::copy_n(sorter.sorted().begin(), size, &values[done]);
  }
}

// Rows of some hundreds of values then stay in cache until they are sorted.
constexpr size_t kRowsPerTask = 256;

}  // namespace

std::vector<double> lay_rising_rows(Span<const double> matrix, size_t rows,
                                    const Workers& workers, Span<double> out) {
  std::vector<double> falls(rows, 0);
  if (matrix.empty()) return falls;
  const size_t columns = matrix.size() / rows;
  workers.run_ranges(rows, kRowsPerTask, [&](size_t from, size_t to, int) {
    transpose_rows(matrix, rows, from, to, out);
    for (size_t i = from; i < to; ++i) {
      falls[i] = raise_to_running_maximum(out.part(i * columns, columns));
    }
  });
  return falls;
}

void lay_sorted_rows(Span<const double> matrix, size_t rows, Simd simd,
                     const Workers& workers, Span<double> out) {
  const size_t columns = matrix.size() / rows;
  workers.run_ranges(rows, kRowsPerTask, [&](size_t from, size_t to, int) {
    transpose_rows(matrix, rows, from, to, out);
    sort_stretches(out.part(from * columns, (to - from) * columns), columns,
                   simd);
  });
}

void sort_runs(const Dists& unsorted, Span<const double> weights,
               const Workers& workers, Span<double> values, Span<double> ends) {
  std::vector<Sorter> sorters(workers.count());
  const auto sort_range = [&](size_t from, size_t to, int worker) {
    Sorter& sorter = sorters[worker];
    for (size_t i = from; i < to; ++i) {
      const size_t start = unsorted.start(i);
      const size_t size = unsorted[i].size();
      if (size == 0) continue;
      sorter.sort(unsorted[i].values);
      std::copy_n(sorter.sorted().begin(), size, &values[start]);
      if (!weights.empty()) {
        accumulate_weights(weights.part(start, size), sorter.order(),
                           ends.part(start, size));
      }
    }
  };
  workers.run_ranges(unsorted.size(), unsorted.per_task(), sort_range);
}

void invert_cdfs(const Dists& cdfs, Span<const double> grid, size_t count,
                 const Workers& workers, Span<double> out) {
  const auto invert_range = [&](size_t from, size_t to, int /*worker*/) {
    for (size_t i = from; i < to; ++i) {
      const Span<const double> cdf = cdfs[i].values;
      size_t k = 0;
      for (size_t j = 0; j < count; ++j) {
        const double p =
            (static_cast<double>(j) + 0.5) / static_cast<double>(count);
        while (cdf[k] < p && k + 1 < cdf.size()) ++k;
        double quantile = grid[0];
        if (k > 0) {
          const double share = (p - cdf[k - 1]) / (cdf[k] - cdf[k - 1]);
          quantile =
              std::min(grid[k], grid[k - 1] + share * (grid[k] - grid[k - 1]));
        }
        out[i * count + j] = quantile;
      }
    }
  };
  workers.run_ranges(cdfs.size(), cdfs.per_task(), invert_range);
}

}  // namespace ws
