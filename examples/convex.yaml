# yaml-language-server: $schema=../docs/model.schema.json
# Convex terms in both stages. A farm digs a well and picks a pump; yields rise ever more slowly with water.
version: 1
name: convex
first_stage:
  variables:
    depth: {upper: 10}
    pump: {values: [0, 3, 6]}
  maximize: -0.4*depth^2 - 2*pump
second_stage:
  variables:
    wheat: {upper: 10}  # the water that each crop gets
    beans: {upper: 10}
  maximize: 20*log(1 + rain + wheat) + price*sqrt(1 + beans)
  constraints:
    - wheat + beans <= depth
    - norm(wheat, beans) <= pump
scenarios:
  - {probability: 0.6, rain: 2, price: 10}
  - {probability: 0.4, rain: 0, price: 18}
