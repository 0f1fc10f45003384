# yaml-language-server: $schema=../docs/model.schema.json
# A constraint for every point of a continuum. A straight dyke, topped up with sandbags, must clear the water all
# along the bank.
version: 1
name: semi-infinite
first_stage:
  variables:
    start: {upper: 10}
    slope: {lower: -5, upper: 5}
  minimize: 6*(start + slope/2)  # its mean height
  constraints:
    - start + slope >= 0
second_stage:
  variables:
    bags: {upper: 3}
  minimize: 10*bags
  constraints:
    - for_all: {s: [0, 1]}
      holds: start + slope*s + bags >= flood*(1 + 0.3*sin(7*s)) + s
scenarios:
  - {probability: 0.8, flood: 2}
  - {probability: 0.2, flood: 4}
