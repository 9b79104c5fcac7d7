name: Sensitivity analysis report
description: >
  Turns a wassersens fit into a report: which inputs matter, how they act, and
  how far the result can be trusted.
create_dir: false
