# yaml-language-server: $schema=../docs/model.schema.json
# Disjunctions and logic. Each depot is shut or built to a size; each shop is then served by one depot, or by courier.
version: 1
name: disjunctive
sets:
  depots: [north, south]
  shops: 1..3
parameters:
  freight[depots, shops]: [[1, 2, 5], [4, 2, 1]]
  demand[shops]: [10, 15, 20]
first_stage:
  variables:
    size[depots]: {upper: 60}
  minimize: sum(40*built[i] + size[i] for i in depots)
  disjunctions:
    - for: i in depots
      shut[i]: ["size[i] = 0"]
      built[i]: ["size[i] >= 20"]
second_stage:
  variables:
    ship[depots, shops]: {upper: 40}
  minimize: sum(freight[i, j]*ship[i, j] for i in depots, j in shops) + sum(9*demand[j]*courier[j] for j in shops)
  constraints:
    - sum(ship[i, j] for j in shops) <= size[i] for i in depots
  disjunctions:
    - for: j in shops
      served[j, i in depots]: ["ship[i, j] >= demand[j]"]  # a term for each depot
      courier[j]: []
  logic:
    - served[j, i] -> built[i] for j in shops, i in depots
scenarios:
  - {probability: 0.7}
  - {probability: 0.3, demand: [25, 20, 30]}
