# withr puts the kind of generator back only if there was a seed to go back to.
set.seed(1)
