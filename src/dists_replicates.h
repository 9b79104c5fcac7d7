// Random subsamples of each run's replicates: their noise, and thinning.
#ifndef WASSERSENS_DISTS_REPLICATES_H
#define WASSERSENS_DISTS_REPLICATES_H

#include "dists.h"
#include "workers.h"

namespace ws {

// For each run, an estimate of the Fréchet variance of its sample of replicates
// over repeats of the run, by splitting the sample at random.
void replicate_noise(const Dists& dists, Span<const int> seeds,
                     const Workers& workers, Span<double> noise);

// Keeps `count` replicates of each run, drawn without replacement.
void thin_replicates(const Dists& dists, Span<const int> seeds, size_t count,
                     Span<double> out);

}  // namespace ws

#endif
