// Package ambiguity puts a problem's risk between the scenarios and whatever minimises their cost. [Open] lists the
// scenarios and builds the set. [Risk.Wrap] makes an oracle for a master from one that prices each scenario, and
// [Risk.Extend] adds the risk to an extensive form. Everything here is minimised.
package ambiguity
