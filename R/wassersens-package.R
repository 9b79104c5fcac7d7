#' @details
#' Start with [gsa()], for a simulator, or [gsa.formula()], for results that
#' exist; and with `vignette("wassersens")`. Behind them, an analysis is three
#' independent choices.
#'
#' * **What a run outputs**: a number, a class, a distribution (see
#'   [dists_from_samples()] and [stochastic_model()]), several of these, a
#'   trajectory, a map, or any other object.
#' * **The index**: [index_frechet()], [index_ball()], [index_sobol()],
#'   [index_cvm()], [index_energy()] or [index_universal()].
#' * **The estimator**: [gsa_emulator()] or [gsa_rank()] for one sample,
#'   [gsa_pickfreeze()] or [gsa_ustat()] for a design of paired runs.
#'
#' A fit keeps its runs, and answers further questions without the simulator:
#' [screen_inputs()] says what can be fixed, [input_effects()] which way each
#' input acts, [event_probability()] how likely an event is,
#' [update()][update.wgsa] what drives it, [find_regions()] where it happens,
#' [informed_inputs()] what observations tell, and [value_of_information()] what
#' is worth learning. Inputs may depend on each other (see [input_law()]), and
#' their laws may themselves be uncertain (see [uncertain_law()]).
#'
#' @section Options:
#' * `wassersens.threads` (integer): threads for the estimates. The default is
#'   [parallelly::availableCores()], which follows the option `mc.cores`, but no
#'   more than the environment variables `OMP_NUM_THREADS` and
#'   `OMP_THREAD_LIMIT` allow. A forked process uses one, and `R CMD check` at
#'   most two. Results do not depend on it.
#' * `wassersens.memory` (number): the most bytes that a design and its
#'   outputs may need. The default is `8e9`. More is refused before it is
#'   allocated, as are more than 4096 subsets of inputs.
#' * `wassersens.batch_size` (integer): design points per future. By default
#'   batches are sized by time, and on a scheduler each worker gets four jobs.
#'   Results do not depend on it.
#' * `wassersens.folder` (string): the directory in which an
#'   [external_program()] gets a folder for each run. The default is
#'   [tempdir()].
#' * `wassersens.simd` (string): the widest vector instructions to use:
#'   `"avx512"` (the default), `"avx2"` or `"portable"`. Those that the
#'   processor lacks are never used.
#'
#' @section Your own functions:
#' A fit keeps a copy of your laws, constraints, formulas and indices, with the
#' variables and functions that they use. It so stays the same when you change
#' those, and works in any R process that has the same packages. It does not
#' copy files, options, S4 methods, a variable that the code itself assigns to,
#' or a large global that is reached only by a computed name.
#'
#' @section Conditions:
#' Every error inherits from `wassersens_error`, and every warning from
#' `wassersens_warning`. A warning that bears on the result is also kept in the
#' fit's `caveats`, and shown with it. An error raised once the model has run
#' carries the fit, with its runs, as `$fit`: at the prompt,
#' `rlang::last_error()$fit`. An interrupt is turned into such an error, which
#' also inherits from `interrupt`.
#'
#' @section Progress:
#' Model runs and long estimates report through the progressr package. A bar
#' with the time left is shown in interactive use, and nothing under knitr or
#' `Rscript`. Turn it off with `options(progressr.enable = FALSE)`, or choose
#' another display with [progressr::handlers()].
#'
#' @references
#' Fort, J.-C., Klein, T. and Lagnoux, A. (2021). Global sensitivity analysis
#' and Wasserstein spaces. *SIAM/ASA Journal on Uncertainty Quantification*,
#' 9(2), 880--921. \doi{10.1137/20M1354957}
#' @keywords internal
#' @useDynLib wassersens, .registration = TRUE
#' @importFrom Rcpp sourceCpp
#' @importFrom rlang %||% .data caller_arg
"_PACKAGE"
