package cli

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sunder-opt/sunder/internal/cluster/clustertest"
)

// site is a folder with the examples and a real master, and the environment that leads a program to it.
type site struct {
	t           *testing.T
	dir         string
	flags       []string
	master      *program
	url, secret string
	environment []string
	programs    []*program
}

// program is a real process whose output goes to files.
type program struct {
	*exec.Cmd
	t              *testing.T
	stdout, stderr string
}

func startSite(t *testing.T, flags ...string) *site {
	t.Helper()
	s := &site{t: t, dir: t.TempDir(), flags: flags}
	must(t, copyExamples(s.dir))
	s.startMaster("127.0.0.1:0")
	s.secret = strings.TrimSpace(contentOf(filepath.Join(s.dir, "token")))
	s.environment = []string{"SUNDER_NATS=" + s.url, "SUNDER_TOKEN=" + s.secret}
	return s
}

func (s *site) startMaster(address string) {
	s.t.Helper()
	file := filepath.Join(s.dir, "address")
	must(s.t, os.RemoveAll(file))
	s.master = s.launch(nil, "sunder-master", append([]string{
		"--listen", address, "--http", "127.0.0.1:0", "--data", "data", "--address-file", file,
		"--token-file", "token", "--create-token", "--log-level", "debug",
	}, s.flags...)...)
	clustertest.Eventually(s.t, "the master is ready", func() bool { return exists(file) })
	s.url, _, _ = strings.Cut(contentOf(file), "\n")
}

func (s *site) restartMaster() {
	s.t.Helper()
	_, address, _ := strings.Cut(s.url, "://")
	s.startMaster(address)
}

func (s *site) start(name string, arguments ...string) *program {
	s.t.Helper()
	return s.launch(s.environment, name, arguments...)
}

func (s *site) launch(variables []string, name string, arguments ...string) *program {
	s.t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	stem := filepath.Join(s.dir, fmt.Sprint(name, ".", len(s.programs)))
	p := &program{exec.CommandContext(ctx, name, arguments...), s.t, stem + ".out", stem + ".err"}
	inherited := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "SUNDER_") })
	p.Dir, p.Env = s.dir, slices.Concat(inherited, variables)
	p.Stdout, p.Stderr = s.create(p.stdout), s.create(p.stderr)
	s.programs = append(s.programs, p)
	s.t.Cleanup(func() {
		cancel()
		_ = p.Wait() // the test may have waited already
		if s.t.Failed() {
			s.t.Logf("%s\n%s", p, contentOf(p.stderr))
		}
	})
	must(s.t, p.Start())
	return p
}

func (s *site) create(path string) *os.File {
	file, err := os.Create(path)
	must(s.t, err)
	s.t.Cleanup(func() { _ = file.Close() })
	return file
}

// run runs sunder to a success, and returns its output.
func (s *site) run(arguments ...string) string {
	s.t.Helper()
	return strings.TrimSpace(s.start("sunder", arguments...).exits(exitResult, ""))
}

// keptItsSecret checks all that the site's programs printed, and the arguments of those that still run.
func (s *site) keptItsSecret() {
	s.t.Helper()
	for _, p := range s.programs {
		arguments := contentOf(fmt.Sprintf("/proc/%d/cmdline", p.Process.Pid))
		if strings.Contains(arguments+contentOf(p.stdout)+contentOf(p.stderr), s.secret) {
			s.t.Errorf("%s shows the secret", p.Path)
		}
	}
}

// says waits until the program has printed a text.
func (p *program) says(text string) {
	p.t.Helper()
	clustertest.Eventually(p.t, fmt.Sprintf("%s says %q", p, text), func() bool {
		return strings.Contains(contentOf(p.stderr), text)
	})
}

func (p *program) exits(code int, saying string) (stdout string) {
	p.t.Helper()
	if err := p.Wait(); p.ProcessState.ExitCode() != code || !strings.Contains(contentOf(p.stderr), saying) {
		p.t.Fatalf("%s ended with %v, want exit code %d and %q", p, err, code, saying)
	}
	return contentOf(p.stdout)
}

// contentOf is empty for a file that is not there.
func contentOf(path string) string {
	content, _ := os.ReadFile(path)
	return string(content)
}

// selfSigned makes a certificate for the loopback address, which is its own authority.
func selfSigned(t *testing.T) (certificate, key string) {
	t.Helper()
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	template := &x509.Certificate{
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true,
	}
	signed, err := x509.CreateCertificate(rand.Reader, template, template, private.Public(), private)
	must(t, err)
	encoded, err := x509.MarshalPKCS8PrivateKey(private)
	must(t, err)
	certificate, key = filepath.Join(t.TempDir(), "cert.pem"), filepath.Join(t.TempDir(), "key.pem")
	must(t, os.WriteFile(certificate, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed}), 0o600))
	must(t, os.WriteFile(key, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: encoded}), 0o600))
	return certificate, key
}
