package parallel

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
)

func TestEveryPieceRunsOnceOnANumberedWorker(t *testing.T) {
	for _, threads := range []int{0, 1, 3, 200} {
		runs, workers := make([]int, 100), make([]int, 100)
		Each(threads, len(runs), func(worker, i int) {
			runs[i]++
			workers[i] = worker
		})
		for i := range runs {
			if runs[i] != 1 || workers[i] >= min(Threads(threads), len(runs)) {
				t.Fatalf("%d threads: piece %d ran %d times, on worker %d", threads, i, runs[i], workers[i])
			}
		}
	}
}

func TestTheLowestFailureIsReported(t *testing.T) {
	for threads := 1; threads <= 16; threads++ {
		err := For(t.Context(), threads, 1000, func(_, i int) error {
			if i >= 37 {
				return fmt.Errorf("piece %d", i)
			}
			return nil
		})
		if err == nil || err.Error() != "piece 37" {
			t.Fatalf("%d threads: got %v, want piece 37", threads, err)
		}
	}
}

func TestCancellationStopsTheWork(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	ran := 0
	err := For(ctx, 1, 10, func(_, i int) error {
		if ran++; i == 2 {
			cancel()
		}
		return nil
	})
	if !errors.Is(err, context.Canceled) || ran != 3 {
		t.Fatalf("got %v after %d pieces, want cancellation after 3", err, ran)
	}
}

func TestRunsCoverEveryItemOnce(t *testing.T) {
	for _, n := range []int{0, 1, 7, 8, 50} {
		visits := make([]int, n)
		Runs(3, n, 8, func(from, to int) {
			for i := from; i < to; i++ {
				visits[i]++
			}
		})
		if i := slices.IndexFunc(visits, func(v int) bool { return v != 1 }); i >= 0 {
			t.Errorf("of %d items, number %d was visited %d times", n, i, visits[i])
		}
	}
}
