//go:build linux

package chaos

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

const diskSize = 64 << 20

// disk makes the writes of a process to its store fail, and succeed again.
type disk interface {
	fill(writer int) error
	free(writer int) error
}

func newDisk(t *testing.T, store string) disk {
	if err := unix.Mount("tmpfs", store, "tmpfs", 0, fmt.Sprintf("size=%d,mode=0700", diskSize)); err != nil {
		t.Logf("no tmpfs can be mounted (%v), so a limit on file size stands in for a full disk", err)
		return new(sizeLimit)
	}
	t.Cleanup(func() {
		if err := unix.Unmount(store, unix.MNT_DETACH); err != nil {
			t.Error(err)
		}
	})
	return ballast(filepath.Join(store, "ballast"))
}

// ballast is a file that takes up the rest of a small file system.
type ballast string

func (b ballast) fill(int) error {
	file, err := os.Create(string(b))
	if err != nil {
		return err
	}
	defer file.Close()
	block := make([]byte, 1<<20)
	for written := 0; err == nil && written <= diskSize; written += len(block) {
		_, err = file.Write(block)
	}
	if !errors.Is(err, syscall.ENOSPC) {
		return errors.Join(errors.New("the disk does not fill up"), err)
	}
	return nil
}

func (b ballast) free(int) error { return os.Remove(string(b)) }

// sizeLimit has the kernel refuse all of a process's writes to files, which takes no privilege.
type sizeLimit struct{ before unix.Rlimit }

func (l *sizeLimit) fill(writer int) error {
	if err := unix.Prlimit(writer, unix.RLIMIT_FSIZE, nil, &l.before); err != nil {
		return err
	}
	return unix.Prlimit(writer, unix.RLIMIT_FSIZE, &unix.Rlimit{Max: l.before.Max}, nil)
}

func (l *sizeLimit) free(writer int) error {
	return unix.Prlimit(writer, unix.RLIMIT_FSIZE, &l.before, nil)
}
