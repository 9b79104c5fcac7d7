# Runs the script in the fixture `directory` of a release, on a copy of its
# checkpoint that lasts as long as the `scope`. Returns the script's variables.
run_released <- function(directory, scope = parent.frame()) {
  user <- new.env(parent = globalenv())
  user$checkpoint <- withr::local_tempdir(.local_envir = scope)
  file.copy(
    dir(file.path(directory, "checkpoint"), full.names = TRUE), user$checkpoint
  )
  withr::with_preserve_seed(sys.source(file.path(directory, "script.R"), user))
  user
}

# The points were stored on x86-64. Other processors fuse products and sums, so
# qnorm() may differ there in its last bits.
last_bits <- if (R.version$arch != "x86_64") 1e-13
