# yaml-language-server: $schema=../docs/model.schema.json
# Choose which depots to open before the towns' demand is known. Demand that is not met is paid for.
version: 1
name: location
sets:
  sites: [Paris, Lyon, Lille]
  towns: [Rouen, Dijon, Reims, Nimes]
parameters:
  rent[sites]: {Paris: 900, Lyon: 600, Lille: 500}
  capacity[sites]: {Paris: 120, Lyon: 80, Lille: 60}
  freight[sites, towns]:
    Paris: [3, 6, 3, 14]
    Lyon: [12, 4, 10, 5]
    Lille: [5, 10, 4, 19]
  demand[towns]: [30, 25, 20, 25]
  penalty: 40
first_stage:
  variables:
    open[sites]: binary
  minimize: sum(rent[i]*open[i] for i in sites)
second_stage:
  variables:
    ship[sites, towns]: continuous
    short[towns]: continuous
  minimize: >-
    sum(freight[i, j]*ship[i, j] for i in sites, j in towns)
    + penalty*sum(short[j] for j in towns)
  constraints:
    - sum(ship[i, j] for i in sites) + short[j] >= demand[j] for j in towns
    - sum(ship[i, j] for j in towns) <= capacity[i]*open[i] for i in sites
scenarios:
  - {name: usual, probability: 0.5}
  - {name: summer, probability: 0.3, demand: {Nimes: 55}}
  - {name: boom, probability: 0.2, demand: [45, 35, 30, 40], penalty: 60}
