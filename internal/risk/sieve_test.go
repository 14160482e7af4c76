package risk

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// bySorting returns the 99% VaR and ES of profits.
func bySorting(profits []float64) (valueAtRisk, shortfall float64) {
	k := len(profits) / 100
	sorted := slices.Sorted(slices.Values(profits))
	for _, x := range sorted[:k] {
		shortfall -= x / float64(k)
	}
	return -sorted[k-1], shortfall
}

func sieved(d *Drill, s *Sieve, values []float64, tile int) (Contribution, bool) {
	var ordered []float64
	for _, j := range d.SieveOrder() {
		ordered = append(ordered, values[j])
	}
	for from := 0; from < len(ordered); from += tile {
		some := ordered[from:min(from+tile, len(ordered))]
		s.Add(from, some, slices.Min(some), slices.Max(some))
	}
	return s.Measure(0)
}

func TestSieveAgreesWithSorting(t *testing.T) {
	const n, k = 4000, 40
	random := rand.New(rand.NewPCG(3, 3))
	total := make([]float64, n)
	for j := range total {
		total[j] = random.NormFloat64()
	}
	level, _ := NewConfidence(99)
	d := NewDrill(total, 0, level, Convention{})
	s := d.NewWorker().NewSieve()
	wholeVaR, _ := bySorting(total)
	for name, shape := range map[string]func(whole, noise float64) float64{
		"long":          func(whole, noise float64) float64 { return whole + noise/10 },
		"short":         func(whole, noise float64) float64 { return noise/10 - whole },
		"unrelated":     func(_, noise float64) float64 { return noise },
		"straddle":      func(whole, _ float64) float64 { return math.Abs(whole) },
		"mostly nought": func(_, noise float64) float64 { return -max(noise-2.6, 0) },
		"constant":      func(_, _ float64) float64 { return 1 },
	} {
		for _, tile := range []int{8, 100, 256} {
			values, without, trimmed := make([]float64, n), make([]float64, n), make([]float64, n)
			for j := range values {
				values[j] = shape(total[j], random.NormFloat64()) / 100
				without[j], trimmed[j] = total[j]-values[j], total[j]-values[j]/100
			}
			var want Contribution
			want.VaR, want.ES = bySorting(values)
			restVaR, _ := bySorting(without)
			trimmedVaR, _ := bySorting(trimmed)
			want.IncrementalVaR, want.MarginalVaR = wholeVaR-restVaR, trimmedVaR-wholeVaR
			for j, whole := range total {
				if whole <= -wholeVaR {
					want.ComponentES -= values[j] / k
				}
			}
			got, ok := sieved(d, s, values, tile)
			differences := []float64{got.VaR - want.VaR, got.ES - want.ES, got.IncrementalVaR - want.IncrementalVaR, got.MarginalVaR - want.MarginalVaR, got.ComponentES - want.ComponentES}
			if !ok || !(max(slices.Max(differences), -slices.Min(differences)) < 1e-14) {
				t.Errorf("%s in tiles of %d: got %+v (%v), want %+v", name, tile, got, ok, want)
			}
		}
	}
	for name, fault := range map[string]float64{"a NaN": math.NaN(), "an infinity": math.Inf(1), "a large part": 5} {
		values := make([]float64, n)
		values[n/2] = fault
		if _, ok := sieved(d, s, values, 256); ok {
			t.Errorf("the sieve measured %s", name)
		}
	}
}
