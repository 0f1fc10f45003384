// Package expr owns the expressions of model files: their grammar, their trees, and their meaning as data, as forms
// with a linear part and a rest, or as propositions.
//
//	constraint  = sum relation sum {relation sum} [loop]
//	sum         = product {("+" | "-") product}
//	product     = signed {("*" | "/") signed}
//	signed      = ("+" | "-") signed | atom ["^" signed]
//	atom        = number | 'member' | name ["[" sums "]"] | function "(" sums [loop] ")" | "(" sum ")"
//	loop        = "for" name "in" domain {"," name "in" domain} ["if" comparison {"and" comparison}]
//	domain      = name | sum ".." sum
//	declaration = name ["[" [name "in"] domain {"," [name "in"] domain} "]"]
//	term        = name ["[" (sum | name "in" domain) {"," (sum | name "in" domain)} "]"] ["if" conditions]
//	statement   = implication ["<->" statement]
//	implication = parity ["->" implication]
//	parity      = either {"xor" either}
//	either      = both {"or" both}
//	both        = literal {"and" literal}
//	literal     = "not" literal | name ["[" sums "]"] | "(" statement ")" | ("and" | "or" | "xor") "(" statement loop ")"
//
// No word is reserved: where a word stands tells a keyword or a function from a name.
//
// An [Evaluator] walks a tree once, however many scenarios there are. It folds fixed data on the spot, and records
// arithmetic on a scenario's data on a [Tape], which is then run for each scenario.
package expr
