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

// The variance between the means of consecutive `batches`, over what
// independent draws would give. Over the orders of any values its mean is
// exactly 1. NaN if the draws are too few, not finite, or sorted, and so have
// lost their order.
double batch_ratio(Span<const double> draws, size_t batches);

}  // namespace ws

#endif
