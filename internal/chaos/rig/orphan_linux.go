package rig

import "syscall"

// attributes gives a process its own group, and ends it if this one dies.
func attributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
