template:
  bootstrap: 5

reference:
  - title: Estimators
    contents: [gsa_rank, gsa_pickfreeze, gsa_second_level, tell, update.wgsa]
  - title: Indices
    contents: [starts_with("index_")]
  - title: Simulators and input laws
    contents: [stochastic_model, uncertain_law, toy_model]
  - title: Results
    contents:
      - wgsa
      - plot.wgsa
      - compare_fits
      - interactions
      - quantile_profile
      - convergence
      - noise_share
  - title: Distributions
    contents:
      - wdists
      - starts_with("dists_")
      - as_dists
      - wasserstein
      - frechet_mean
      - plot.wdists
  - title: Options, conditions and progress
    contents: [wassersens-package]

articles:
  - title: Using the package
    navbar: ~
    contents: [wassersens, simulators, methods, performance]
  - title: The paper's studies
    navbar: The paper's studies
    contents: [toy-model, stochastic, second-level]
