template:
  bootstrap: 5

reference:
  - title: From a simulator or a table to a verdict
    contents:
      [gsa, gsa.formula, sample_inputs, add_runs, screen_inputs, confirm_inputs]
  - title: Estimators, for a design of your own
    contents:
      - gsa_emulator
      - gsa_rank
      - gsa_pickfreeze
      - gsa_second_level
      - tell
      - update.wgsa
  - title: Indices
    contents: [starts_with("index_")]
  - title: Simulators and input laws
    contents:
      - stochastic_model
      - external_program
      - input_law
      - law_range
      - uncertain_law
      - toy_model
  - title: Results
    contents:
      - wgsa
      - plot.wgsa
      - predict.wgsa
      - simulate.wgsa
      - by_output
      - seed_share
      - compare_fits
      - interactions
      - quantile_profile
      - convergence
      - noise_share
      - input_effects
      - quantile_indices
      - transport_indices
      - value_of_information
      - informed_inputs
      - event_probability
      - find_regions
      - describe_methods
      - failures
      - read_checkpoint
  - title: Distributions
    contents:
      - wdists
      - wjoint
      - starts_with("dists_")
      - as_dists
      - wasserstein
      - sliced_wasserstein
      - frechet_mean
      - plot.wdists
      - plot.wjoint
  - title: Options, conditions and progress
    contents: [wassersens-package]

articles:
  - title: Using the package
    navbar: ~
    contents:
      [wassersens, how-it-works, results, decisions, dependent, outputs,
       simulators, methods, estimators, performance]
  - title: The paper's studies
    navbar: The paper's studies
    contents: [toy-model, stochastic, second-level]
