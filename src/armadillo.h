// Armadillo, configured the same way in every file that uses it.
#ifndef WASSERSENS_ARMADILLO_H
#define WASSERSENS_ARMADILLO_H

#include <RcppArmadillo.h>

#endif
