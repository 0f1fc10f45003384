// Package smps owns the SMPS format for two stages: a core in MPS, a TIME file that gives each column its stage, and
// a STOCH file with the distribution. An INDEP entry, a block and the list of scenarios each become one factor.
package smps
