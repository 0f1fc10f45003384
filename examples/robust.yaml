# yaml-language-server: $schema=../docs/model.schema.json
# Adjustable robust. Power plants are sized now, and run once the worst loads are seen. Two of three towns may peak.
version: 1
name: robust
sets:
  plants: [gas, hydro]
  towns: 1..3
parameters:
  build[plants]: [4, 9]
  fuel[plants]: [7, 1]
  load[towns]: [30, 20, 25]
first_stage:
  variables:
    size[plants]: {upper: 150}
  minimize: sum(build[i]*size[i] for i in plants)
second_stage:
  variables:
    send[plants, towns]: continuous
  minimize: sum(fuel[i]*send[i, j] for i in plants, j in towns)
  constraints:
    - sum(send[gas, j] for j in towns) <= size[gas]
    - sum(send[hydro, j] for j in towns) <= (1 - 0.3*dry)*size[hydro]  # uncertainty times a first-stage variable
    - sum(send[i, j] for i in plants) >= load[j]*(1 + 0.4*peak[j]) for j in towns
uncertainty:
  parameters:
    peak[towns]: [0, 1]
    dry: [0, 1]
  constraints:
    - sum(peak[j] for j in towns) + dry <= 2
