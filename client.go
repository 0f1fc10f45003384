package sunder

// Validate returns a *model.InputError for the first option that no problem could be solved with. It lets options be
// checked before their problem is read, or sent to a master. Whether the solver exists is left to the solve.
func (o Options) Validate() error { return o.validate() }
