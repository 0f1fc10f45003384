package generate

// The process planning problem of Li and Grossmann. Each plant may build four processes, which run nine schemes over
// six chemicals; the last process has logarithmic yields. Once demands and penalties are known, plants choose their
// suppliers and routes at fixed costs. The network is the paper's, and the prices and the scenarios are drawn around
// its own. Demand can go unmet at a price, so doing nothing is feasible.

// ProcessPlanning sizes a planning problem.
type ProcessPlanning struct {
	Suppliers, Plants, Customers, Scenarios int
	Seed                                    uint64
}

// Planning returns the model file of a process planning problem.
func Planning(size ProcessPlanning) (string, error) {
	plants, customers := count{"plants", size.Plants}, count{"customers", size.Customers}
	err := checkListed(mostPairs, []count{{"suppliers", size.Suppliers}, plants}, []count{plants, customers})
	if err != nil {
		return "", err
	}
	if err := checkListed(mostListed, []count{{"scenarios", size.Scenarios}, customers}); err != nil {
		return "", err
	}
	p := newPage(size.Seed, "Process planning under uncertain demands and penalties, after Li and Grossmann.",
		"planning_%d_%d_%d_%d_s%d", size.Suppliers, size.Plants, size.Customers, size.Scenarios, size.Seed)
	p.line("sets:\n  suppliers: 1..%d\n  plants: 1..%d\n  customers: 1..%d", size.Suppliers, size.Plants, size.Customers)
	p.WriteString(planningNetwork)
	p.table("contract[suppliers, plants]", size.Suppliers, size.Plants, 10, 30, 1)
	p.table("markup[suppliers, plants]", size.Suppliers, size.Plants, 90, 110, 100)
	p.table("toll[plants, customers]", size.Plants, size.Customers, 15, 25, 1)
	p.table("freight[plants, customers]", size.Plants, size.Customers, 8, 20, 100)
	p.line("  scale[customers]: %s", p.list(size.Customers, 50, 100, 100))
	p.WriteString(planningModel)
	for range size.Scenarios {
		p.line("  - {level: %s, severity: %v}", p.list(size.Customers, 70, 130, 100), p.amount(70, 130)/100)
	}
	return p.String(), nil
}

const planningNetwork = `  processes: 1..4
  schemes: 1..9
  chemicals: 1..6
  raw: [1, 2, 4, 6]
  products: [3, 5]
  curved: 8..9
parameters:
  fixed[processes]: [20, 10, 15, 30]
  unit[processes]: [100, 90, 110, 800]
  largest[processes]: [0.75, 0.75, 0.75, 0.075]
  process[schemes]: [1, 2, 2, 3, 3, 3, 3, 4, 4]
  running[processes]: [0.1, 0.1, 0.1, 3]
  yield[chemicals, schemes]:
    - [-1.05, -1.02, -1.1, -1.1, -1.2, 0, 0, 0, 0]
    - [0, 0, 0, 0, 0, -1.08, -1.05, 0, 0]
    - [1, 1, 0, 1, 0, 1, 0, 0, 0]
    - [0, 0, 1, 0, 1, 0, 1, 0, 0]
    - [0, 0, 0, 0, 0, 0, 0, 1, 1]
    - [-0.03, 0, -0.09, 0, 0, 0, 0, 1, 0.85]
  feedstock[curved]: [3, 4]
  effort[curved]: [1.2, 1.1]
  price[raw]: [0.8, 0.6, 2, 0.4]
  market[products]: [100, 5]
  penalty[products]: [3.5, 100]
`

const planningModel = `  level[customers]:
first_stage:
  variables:
    build[plants, processes]: binary
    size[plants, i in processes]:
      upper: largest[i]
  minimize: sum(fixed[i]*build[p, i] + unit[i]*size[p, i] for p in plants, i in processes)
  constraints:
    - size[p, i] <= largest[i]*build[p, i] for p in plants, i in processes
second_stage:
  variables:
    make[plants, schemes]: {upper: 75}
    feed[plants, curved]: {upper: 300}
    supply[suppliers, plants]: binary
    buy[suppliers, plants, raw]: {upper: 75}
    route[plants, customers]: binary
    ship[plants, customers, products]: {upper: 75}
    short[customers, products]: {upper: 130}
  minimize: >-
    sum(running[process[s]]*make[p, s] for p in plants, s in schemes)
    + sum(contract[r, p]*supply[r, p] + markup[r, p]*sum(price[j]*buy[r, p, j] for j in raw)
    for r in suppliers, p in plants)
    + sum(toll[p, c]*route[p, c] + freight[p, c]*sum(ship[p, c, j] for j in products) for p in plants, c in customers)
    + severity*sum(penalty[j]*short[c, j] for c in customers, j in products)
  constraints:
    - sum(make[p, s] for s in schemes if process[s] = i) <= 100*size[p, i] for p in plants, i in processes
    - effort[s]*make[p, s] <= log(1 + feed[p, s]) for p in plants, s in curved
    - buy[r, p, j] <= 75*supply[r, p] for r in suppliers, p in plants, j in raw
    - ship[p, c, j] <= 75*route[p, c] for p in plants, c in customers, j in products
    - sum(yield[j, s]*make[p, s] for s in schemes) + sum(buy[r, p, k] for k in raw, r in suppliers if k = j) =
      sum(feed[p, s] for s in curved if feedstock[s] = j) + sum(ship[p, c, k] for k in products, c in customers if k = j)
      for p in plants, j in chemicals
    - sum(ship[p, c, j] for p in plants) + short[c, j] = level[c]*scale[c]*market[j] for c in customers, j in products
scenarios:
`
