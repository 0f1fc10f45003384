# yaml-language-server: $schema=../docs/model.schema.json
# A linear two-stage problem. A town books water from a reservoir in spring, and trucks in what is missing in summer.
version: 1
name: linear
first_stage:
  variables:
    booked: {upper: 120}
  minimize: 2*booked
second_stage:
  variables: {trucked: continuous}
  minimize: haulage*trucked
  constraints:
    - delivered*booked + trucked >= use  # a drought cuts what the reservoir delivers
parameters: {delivered: 1, haulage: 5}
scenarios:
  - {name: wet, probability: 0.3, use: 60}
  - {name: usual, probability: 0.5, use: 80}
  - {name: drought, probability: 0.2, use: 100, delivered: 0.7, haulage: 8}
