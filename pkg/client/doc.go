// Package client submits problems to a sunder-master, follows them, and fetches their results.
//
// A problem's files travel with its submission, so client and master share no file system. Input that cannot be used
// is a *model.InputError, as it is in a local solve. Other failures match one of this package's errors under
// [errors.Is]. A call rides out a short absence of the master, and Watch rides out any.
package client
