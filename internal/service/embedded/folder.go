package embedded

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
)

// probeSize is what must be writable before a server is restarted on a folder that failed it.
const probeSize = 2 << 20

// lockFolder takes a lock that the system frees when the file is closed or the process dies, however it dies.
func lockFolder(folder string) (*os.File, error) {
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return nil, fmt.Errorf("the data folder cannot be made: %w", err)
	}
	file, err := os.OpenFile(filepath.Join(folder, "lock"), os.O_CREATE|os.O_RDWR, 0o600)
	if err != nil {
		return nil, fmt.Errorf("the data folder cannot be written: %w", err)
	}
	switch err = syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); {
	case err == nil:
		return file, nil
	case errors.Is(err, syscall.EWOULDBLOCK):
		err = fmt.Errorf("another master is running on the data folder %s; stop it, or give another --data", folder)
	default:
		err = fmt.Errorf("the data folder %s cannot be locked: %w; use a file system with flock", folder, err)
	}
	_ = file.Close()
	return nil, err
}

// Room fails with ENOSPC unless the folder's disk has so many bytes free, and takes writes.
func (s *Server) Room(bytes int64) error {
	if s.unwritable.Load() {
		return fmt.Errorf("its disk takes no writes: %w", syscall.ENOSPC)
	}
	var disk syscall.Statfs_t
	known := syscall.Statfs(s.options.Folder, &disk) == nil && disk.Blocks > 0
	if known && disk.Bavail*uint64(disk.Bsize) < uint64(bytes) {
		return fmt.Errorf("its disk is full: %w", syscall.ENOSPC)
	}
	return nil
}

// writable tries the disk, since quotas and other limits do not show in its free space.
func (s *Server) writable() bool {
	path := filepath.Join(s.options.Folder, "probe")
	defer os.Remove(path)
	file, err := os.Create(path)
	if err != nil {
		return false
	}
	_, err = file.Write(make([]byte, probeSize))
	return errors.Join(err, file.Sync(), file.Close()) == nil
}
