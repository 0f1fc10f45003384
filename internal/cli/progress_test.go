package cli

import (
	"bufio"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/sunder-opt/sunder"
)

func TestALogIsThrottledYetNeverSilentForLong(t *testing.T) {
	var log strings.Builder
	rows := table{out: &log}
	for elapsed := tick; elapsed <= time.Hour; elapsed += tick {
		rows.show(elapsed, sunder.Progress{})
		if elapsed-rows.keptAt > longestPause {
			t.Fatalf("no row between %v and %v", rows.keptAt, elapsed)
		}
	}
	if lines := strings.Count(log.String(), "\n"); lines > 120 {
		t.Errorf("an hour took %d lines", lines)
	}
	if strings.ContainsAny(log.String(), "\r\x1b") {
		t.Error("the log has terminal codes")
	}
}

func TestANewIncumbentIsShownSoonAndStarredOnce(t *testing.T) {
	var log strings.Builder
	rows := table{out: &log, headed: true, keptAt: time.Hour}
	state := sunder.Progress{Nodes: 7, OpenNodes: 2, Bound: new(-130.5), Incumbent: new(-121.6), Gap: new(0.0732),
		BendersCuts: 410, DisjunctiveCuts: 3}
	for _, after := range []time.Duration{time.Second, 2 * time.Second, 61 * time.Second} {
		rows.show(time.Hour+after, state)
	}
	want := "* 3601s 7 2 -130.5 -121.6 7.32% 410 3 3661s 7 2 -130.5 -121.6 7.32% 410 3"
	if got := strings.Join(strings.Fields(log.String()), " "); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestATerminalGetsALiveRowThatFitsAndIsErased(t *testing.T) {
	var screen strings.Builder
	rows := table{out: &screen, width: 20, headed: true}
	rows.show(tick, sunder.Progress{})
	rows.erase()
	if want := eraseLine + "    0.2s        0  " + eraseLine; screen.String() != want {
		t.Errorf("got %q, want %q", screen.String(), want)
	}
}

func TestTheTableMovesWhileTheSolveIsSilent(t *testing.T) {
	reader, writer := io.Pipe()
	p := showProgress(writer, time.Now().Add(-time.Minute), false)
	lines := bufio.NewScanner(reader)
	lines.Scan() // the heading
	if !lines.Scan() || !strings.Contains(lines.Text(), "s ") {
		t.Errorf("got %q, want a row", lines.Text())
	}
	reader.Close()
	p.stop(nil)
}
