# yaml-language-server: $schema=../docs/model.schema.json
# The town of linear.yaml distrusts its probabilities, and plans for the worst distribution near them.
# Try another attitude with --risk cvar,alpha=0.8 or --risk wasserstein,radius=5.
version: 1
name: risk
first_stage:
  variables:
    booked: {upper: 120}
  minimize: 2*booked
second_stage:
  variables: {trucked: continuous}
  minimize: haulage*trucked
  constraints:
    - delivered*booked + trucked >= use
parameters: {delivered: 1, haulage: 5}
scenarios:
  - {name: wet, probability: 0.3, use: 60}
  - {name: usual, probability: 0.5, use: 80}
  - {name: drought, probability: 0.2, use: 100, delivered: 0.7, haulage: 8}
risk: {kind: tv, radius: 0.2}  # a fifth of the probability may move
