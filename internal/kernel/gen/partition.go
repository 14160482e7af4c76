package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// longestPartition is the same in the kernel package.
const longestPartition = 1024

// partition packs the elements below the limit to the front, over those already read,
// and the others onto the stack, from where it copies them back. AVX2 cannot pack.
func (t target) partition() {
	if !t.maskInK {
		return
	}
	t.function("partition", "(a []float64, limit float64) int")
	a, n, j, lows, highs, spare := address("a"), length("a"), counter(), counter(), counter(), GP64()
	LEAQ(AllocLocal(8*(longestPartition+t.lanes)), spare)
	limit, x, packed := t.vector(1), t.vector(2), t.vector(3)
	VBROADCASTSD(argument("limit"), limit)
	pack := func(tail bool) {
		const predicateLess = 0x11
		if tail {
			t.loadTail(element(a, j), x)
			VCMPPD(U8(predicateLess), limit, x, t.tailMask(), reg.K1)
		} else {
			VMOVUPD(element(a, j), x)
			VCMPPD(U8(predicateLess), limit, x, reg.K1)
		}
		VCOMPRESSPD_Z(x, reg.K1, packed)
		t.store(packed, element(a, lows), tail)
		KNOTB(reg.K1, reg.K3)
		VCOMPRESSPD_Z(x, reg.K3, packed)
		VMOVUPD(packed, element(spare, highs))
		count := GP64()
		KMOVB(reg.K1, count.As32())
		POPCNTL(count.As32(), count.As32())
		ADDQ(count, lows)
		ADDQ(U8(t.lanes), highs)
		SUBQ(count, highs)
	}
	wholeLoop("whole", j, n, t.lanes, func() { pack(false) })
	t.tailLoop("last", j, n, func() { pack(true) })
	Store(lows, ReturnIndex(0))

	LEAQ(element(a, lows), a)
	SUBQ(lows, n)
	XORQ(j, j)
	t.tailLoop("tail", j, n, func() {
		VMOVUPD(element(spare, j), x)
		t.storeTail(x, element(a, j))
	})
	leave()
}
