// Package expr owns the expressions of model files: their grammar, their trees, and their meaning as data or as linear
// forms.
//
//	constraint  = sum relation sum {relation sum} [loop]
//	sum         = product {("+" | "-") product}
//	product     = signed {("*" | "/") signed}
//	signed      = ("+" | "-") signed | atom ["^" signed]
//	atom        = number | 'member' | name ["[" sums "]"] | function "(" (sums | sum loop) ")" | "(" sum ")"
//	loop        = "for" name "in" domain {"," name "in" domain} ["if" comparison {"and" comparison}]
//	domain      = name | sum ".." sum
//	declaration = name ["[" [name "in"] domain {"," [name "in"] domain} "]"]
//
// No word is reserved: where a word stands tells a keyword or a function from a name.
//
// An [Evaluator] walks a tree once, however many scenarios there are. It folds fixed data on the spot, and records
// arithmetic on a scenario's data on a [Tape], which is then run for each scenario.
package expr
