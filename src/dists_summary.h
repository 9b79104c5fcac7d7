// Numbers that describe each distribution on its own.
#ifndef WASSERSENS_DISTS_SUMMARY_H
#define WASSERSENS_DISTS_SUMMARY_H

#include "dists.h"
#include "workers.h"

namespace ws {

// The generalised inverse of the c.d.f.
double quantile(const Dist& dist, double probability);

// The largest absolute value, or infinity if a value is not finite.
double magnitude(Span<const double> values);

// A location, used to order outputs whatever the order of the rows. Cells are
// weighted unevenly, so that unequal counts with equal means seldom tie.
void order_keys(const Dists& dists, const Workers& workers, Span<double> keys);

// For each run, an estimate of the Fréchet variance of its sample of replicates
// over repeats of the run, by splitting the sample at random.
void replicate_noise(const Dists& dists, Span<const int> seeds,
                     const Workers& workers, Span<double> noise);

// Keeps `count` replicates of each run, drawn without replacement.
void thin_replicates(const Dists& dists, Span<const int> seeds, size_t count,
                     Span<double> out);

}  // namespace ws

#endif
