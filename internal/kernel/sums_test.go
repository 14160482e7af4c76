package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// integers returns a matrix of small positive integers, whose sums are exact in any order.
func integers(r *rand.Rand, rows, columns int) [][]float64 {
	m := make([][]float64, rows)
	for i := range m {
		m[i] = make([]float64, columns)
		for j := range m[i] {
			m[i][j] = float64(1 + r.IntN(99))
		}
	}
	return m
}

func fractions(r *rand.Rand, rows, columns int) [][]float64 {
	m := make([][]float64, rows)
	for i := range m {
		m[i] = uniforms(r, columns, -1, 1)
	}
	return m
}

func triangle(m [][]float64) [][]float64 {
	for i := range m {
		m[i] = m[i][:i+1]
	}
	return m
}

// fenceRows fences each row of m in place.
func fenceRows(t *testing.T, m [][]float64) (check func()) {
	checks := make([]func(), len(m))
	for i := range m {
		m[i], checks[i] = fenced(t, m[i])
	}
	return func() {
		for _, check := range checks {
			check()
		}
	}
}

func TestWeightedSum(t *testing.T) {
	const stride = 170
	onEach(t, func(t *testing.T) {
		r := seeded()
		for n := range stride {
			for _, index := range [][]int32{{}, {2}, {3, 1, 0, 1, 4}} {
				rows, weights := slices.Concat(integers(r, 5, stride)...), integers(r, 1, len(index))[0]
				want := slices.Clone(rows)
				for j := range n {
					want[stride+j] = 7
					for i, row := range index {
						want[stride+j] += weights[i] * rows[int(row)*stride+j]
					}
				}
				WeightedSum(rows[stride:stride+n], rows, stride, index, weights, 7)
				requireSame(t, fmt.Sprintf("%d columns of rows %v into row 1", n, index), rows, want)
			}
		}
	})
}

func TestRangedSum(t *testing.T) {
	const stride = 170
	onEach(t, func(t *testing.T) {
		r := seeded()
		for n := 1; n < stride; n++ {
			for _, odd := range [][2]float64{{1, 1}, {nan, 1}, {inf, 1}, {inf, -inf}} {
				rows, got, want := slices.Concat(integers(r, 2, stride)...), make([]float64, n), make([]float64, n)
				rows[r.IntN(n)], rows[r.IntN(n)] = odd[0], odd[1]
				for j := range want {
					want[j] = 7 + 3*rows[j] - 2*rows[stride+j]
				}
				lo, hi := RangedSum(got, rows, stride, []int32{0, 1}, []float64{3, -2}, 7)
				requireSame(t, fmt.Sprintf("%d sums with %v, and their range", n, odd), append(got, lo, hi), append(want, slices.Min(want), slices.Max(want)))
			}
		}
	})
}

func TestWeightedSumAddsInOrder(t *testing.T) {
	onEach(t, func(t *testing.T) {
		dst, ones := make([]float64, 99), slices.Repeat([]float64{1}, 99)
		WeightedSum(dst, ones, 0, []int32{0, 0, 0}, []float64{1e30, -1e30, 1}, 5)
		requireSame(t, "5 + 1e30 - 1e30 + 1", dst, ones)
	})
}

func TestWeightedSums(t *testing.T) {
	onEach(t, func(t *testing.T) {
		r := seeded()
		for n := range 70 {
			for _, sums := range []int{0, 1, 5, 6, 7, 20} {
				rows, weights, dst := integers(r, 12, n), integers(r, sums, 12), integers(r, sums, n)
				Fill(rows[11], inf) // must not reach the sums that stop short of it
				for k := range weights {
					weights[k] = weights[k][:r.IntN(13)]
				}
				check := fenceRows(t, dst)
				WeightedSums(dst, rows, weights)
				check()
				for k := range dst {
					want := make([]float64, n)
					for j := range want {
						for i, w := range weights[k] {
							want[j] += w * rows[i][j]
						}
					}
					requireSame(t, fmt.Sprintf("sum %d of %d", k, sums), dst[k], want)
				}
			}
		}
	})
}

func TestWeightedSumsHaveTheBitsOfWeightedSum(t *testing.T) {
	const size, columns = 20, 77
	r := seeded()
	rows, weights, index := fractions(r, size, columns), triangle(fractions(r, size, size)), []int32{}
	for i := range int32(size) {
		index = append(index, i)
	}
	onEach(t, func(t *testing.T) {
		dst, want := fractions(r, size, columns), make([]float64, columns)
		WeightedSums(dst, rows, weights)
		for k := range dst {
			WeightedSum(want, slices.Concat(rows...), columns, index[:k+1], weights[k], 0)
			requireSame(t, fmt.Sprint("sum ", k), dst[k], want)
		}
	})
}

func TestGram(t *testing.T) {
	onEach(t, func(t *testing.T) {
		r := seeded()
		for _, size := range []int{0, 1, 2, 6, 7, 9, 32, 33, 71} {
			for _, n := range []int{0, 1, 13, 512, 1100} {
				rows, before := integers(r, size, n), integers(r, size, size)
				dst := slices.Clone(before)
				check := fenceRows(t, dst)
				Gram(dst, rows)
				check()
				for i, want := range before {
					for k := range i + 1 {
						for j := range n {
							want[k] += rows[i][j] * rows[k][j]
						}
					}
					requireSame(t, fmt.Sprintf("row %d of %d by %d", i, size, n), dst[i], want)
				}
			}
		}
	})
}

func TestVectorGramsHaveTheSameBits(t *testing.T) {
	var narrower []float64
	for _, impl := range supported()[1:] {
		use(t, impl)
		dst := integers(seeded(), 40, 40)
		Gram(dst, fractions(seeded(), 40, 700))
		if narrower != nil {
			requireSame(t, impl.name, slices.Concat(dst...), narrower)
		}
		narrower = slices.Concat(dst...)
	}
}

func TestFiniteAndMinMax(t *testing.T) {
	onEach(t, func(t *testing.T) {
		if lo, hi := MinMax(nil); lo != inf || hi != -inf || !Finite(nil) {
			t.Errorf("of nothing: MinMax = %v, %v; Finite = %v", lo, hi, Finite(nil))
		}
		for n := 1; n < 75; n++ {
			for j := range n {
				for _, x := range []float64{nan, inf, -inf, math.MaxFloat64, 0.5, -3} {
					a, _ := fenced(t, uniforms(seeded(), n, 1, 2))
					a[j] = x
					lo, hi := MinMax(a)
					requireSame(t, "MinMax", []float64{lo, hi}, []float64{slices.Min(a), slices.Max(a)})
					if want := math.Abs(x) < inf; Finite(a) != want {
						t.Fatalf("Finite(%v) = %v", a, !want)
					}
				}
			}
		}
	})
}

func TestBelow(t *testing.T) {
	onEach(t, func(t *testing.T) {
		r := seeded()
		for n := range 140 {
			for _, limit := range []float64{0, 3, 50, inf, nan} {
				a := integers(r, 1, n)[0]
				var want []int32
				for j := range a {
					if j%37 == 36 {
						a[j] = nan
					} else if a[j] <= limit {
						want = append(want, int32(j))
					}
				}
				index := slices.Repeat([]int32{-1}, n+20)
				got := index[:Below(index[:n], a, limit)]
				if !slices.Equal(got, want) || slices.Max(index[n:]) != -1 {
					t.Fatalf("Below(%v, %v) wrote %v, want %v", a, limit, index, want)
				}
			}
		}
	})
}

func TestPartition(t *testing.T) {
	onEach(t, func(t *testing.T) {
		r := seeded()
		for n := range 1100 {
			for _, limit := range []float64{0, 3, inf, -inf, nan} {
				const guard = 1e9
				given := integers(r, 1, n)[0]
				a := append(slices.Clone(given), slices.Repeat([]float64{guard}, 9)...)
				count := Partition(a[:n], limit)
				for j, x := range a {
					if j < n && (x < limit) != (j < count) || j >= n && x != guard {
						t.Fatalf("Partition(%v, %v) counts %d and leaves %v", given, limit, count, a)
					}
				}
				slices.Sort(given)
				if slices.Sort(a[:n]); !slices.Equal(a[:n], given) {
					t.Fatalf("Partition of %d elements at %v changes them", n, limit)
				}
			}
		}
	})
}
