// Bench measures whole sunder processes against the project's performance targets, and prints a Markdown table.
//
// Run it from the root of the checkout with "make bench". It fails if two runs of one problem contradict each other;
// a missed target is only reported.
package main
