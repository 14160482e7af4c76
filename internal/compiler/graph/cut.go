package graph

import (
	"math/bits"
	"slices"
)

// A Piece is a part of a sum.
type Piece struct {
	Term
	Size int // how many of the terms in it are not linear
}

// Cut returns pieces that add up to a term from [Graph.Collect], none of which is
// larger than size. What is linear in a currency stays together.
func (g *Graph) Cut(t Term, size int) []Piece {
	if g.traits[t.Node]&bends == 0 {
		return []Piece{{t, 0}}
	}
	var pieces []Piece
	var linear, rest []Term
	for _, inner := range TermsOf(g.Nodes, t.Node) {
		inner = inner.Times(t.Weight)
		if rate, amount, ok := g.conversion(inner.Node); ok {
			for _, piece := range g.Cut(Term{amount, inner.Weight}, size) {
				pieces = append(pieces, Piece{g.Mul(rate, piece.Term), piece.Size})
			}
		} else if g.traits[inner.Node]&bends == 0 {
			linear = append(linear, inner)
		} else {
			rest = append(rest, inner)
		}
	}
	if len(linear) > 0 {
		pieces = append(pieces, Piece{g.Sum(linear...), 0})
	}
	// Sums of the same nodes get the same pieces, in whatever order they were written.
	for run := range slices.Chunk(sorted(rest), size) {
		pieces = append(pieces, Piece{g.Sum(run...), len(run)})
	}
	return pieces
}

// TermsOf returns the terms that a node is the sum of, which may be itself alone.
func TermsOf(nodes []Node, id ID) []Term {
	if n := &nodes[id]; n.Kind == Sum {
		return n.Terms
	}
	return []Term{{id, 1}}
}

// conversion takes apart an exchange rate times a sum that has none in it.
func (g *Graph) conversion(id ID) (rate Term, amount ID, ok bool) {
	if g.traits[id]&converts == 0 || g.Nodes[id].Kind != Product {
		return rate, amount, false
	}
	var currencies []Term
	for _, f := range g.Nodes[id].Terms {
		switch {
		case g.Nodes[f.Node].Kind == Currency:
			currencies = append(currencies, f)
		case amount == One && f.Weight == 1 && g.traits[f.Node]&(flattens|converts) == flattens:
			amount = f.Node
		default:
			return rate, amount, false
		}
	}
	return g.product(currencies), amount, amount != One
}

// MostSets is how many sets of terms [Graph.Overlap] can tell apart.
const MostSets = 16

// Overlap returns how much work is added by computing each set of terms on its own,
// as a share of the work for all at once. Leaves that are lines cost nothing in a
// sum, and a linear sum of them is about as cheap to compute again as to keep.
func (g *Graph) Overlap(sets [][]Term, allLines bool) float64 {
	users := make([]uint16, len(g.Nodes)) // a bit for each set
	for k, set := range sets {
		for _, t := range set {
			users[t.Node] |= 1 << k
		}
	}
	once, apart := 1, 1
	for id := len(users) - 1; id > 0; id-- {
		if users[id] == 0 {
			continue
		}
		const ofLine, ofOther = 1, 4
		cost := ofLine
		if !allLines || g.traits[id]&bends != 0 {
			cost = ofOther
			for _, t := range g.Nodes[id].Terms {
				users[t.Node] |= users[id]
			}
		}
		once, apart = once+cost, apart+cost*bits.OnesCount16(users[id])
	}
	return float64(apart-once) / float64(once)
}
