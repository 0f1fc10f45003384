//go:build !linux

package rig

import "syscall"

// attributes gives a process its own group.
func attributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }
