# yaml-language-server: $schema=../docs/model.schema.json
# Integer recourse. A school signs up bus firms now, and hires whole buses from them once it knows who is coming.
version: 1
name: integer
sets:
  firms: [red, green, blue]
parameters:
  fee[firms]: [120, 80, 30]
  seats[firms]: [50, 30, 16]
  fare[firms]: [200, 140, 90]
first_stage:
  variables:
    signed[firms]: binary
  minimize: sum(fee[f]*signed[f] for f in firms)
second_stage:
  variables:
    buses[firms]: {type: integer, upper: 3}
    taxis: {type: integer, upper: 40}
  minimize: sum(fare[f]*buses[f] for f in firms) + 45*taxis
  constraints:
    - buses[f] <= 3*signed[f] for f in firms
    - sum(seats[f]*buses[f] for f in firms) + 4*taxis >= pupils
scenarios: [{pupils: 45}, {pupils: 70}, {pupils: 115}, {pupils: 160}]
