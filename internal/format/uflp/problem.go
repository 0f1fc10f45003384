package uflp

import (
	"context"
	"math"
	"strconv"

	"github.com/sunder-opt/sunder/pkg/model"
)

// problem keeps each customer's columns and rows together, since they form one block.
func (r *reader) problem(ctx context.Context) (*model.Problem, error) {
	pairs := r.sites * r.customers
	p := &model.Problem{
		Name: r.name, Warnings: r.Warnings,
		Columns: make([]model.Column, 0, r.sites+pairs),
		Rows:    make([]model.Row, 0, r.customers+pairs),
	}
	for i, cost := range r.opening {
		p.Columns = append(p.Columns,
			model.Column{Name: "open_" + strconv.Itoa(i+1), Cost: cost, Upper: 1, Integer: true, Stage: model.First})
	}
	for j := range r.customers {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		r.addCustomer(p, j)
	}
	return p, nil
}

func (r *reader) addCustomer(p *model.Problem, j int) {
	customer := strconv.Itoa(j + 1)
	assignment, links := make([]model.Term, r.sites), make([]model.Term, 2*r.sites)
	p.Rows = append(p.Rows, model.Row{Name: "assign_" + customer, Terms: assignment, Sense: model.Equal, RHS: 1})
	for i := range r.sites {
		site := p.Columns[i].Name[len("open_"):]
		assignment[i] = model.Term{Column: len(p.Columns), Coefficient: 1}
		link := links[2*i : 2*i+2 : 2*i+2]
		link[0], link[1] = model.Term{Column: i, Coefficient: -1}, assignment[i]
		p.Rows = append(p.Rows, model.Row{Name: "link_" + site + "_" + customer, Terms: link, Sense: model.LessEqual})
		p.Columns = append(p.Columns, model.Column{
			Name: "serve_" + site + "_" + customer, Cost: r.cost(i, j), Upper: math.Inf(1), Stage: model.Second,
		})
	}
}
