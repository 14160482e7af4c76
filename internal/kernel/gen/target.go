package main

import (
	"slices"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A target is an instruction set. The two differ in their width, in their number of
// registers, and in where they keep masks: AVX2 in vector registers, AVX-512 in K registers.
type target struct {
	suffix    string
	width     reg.Spec
	lanes     int
	registers int
	maskInK   bool
}

var targets = []target{
	{suffix: "AVX2", width: reg.S256, lanes: 4, registers: 16},
	{suffix: "AVX512", width: reg.S512, lanes: 8, registers: 32, maskInK: true},
}

func (t target) bytes() int { return 8 * t.lanes }

// vector returns vector register n. They are assigned here and not by avo, which cannot spill.
func (t target) vector(n int) reg.Register { return reg.Vector.Lookup(reg.Index(n), t.width) }

func (t target) function(name, signature string) {
	TEXT(name+t.suffix, 0, "func"+signature)
	Pragma("noescape")
}

func leave() {
	VZEROUPPER()
	RET()
}

func address(slice string) reg.Register { return Load(Param(slice).Base(), GP64()) }
func length(slice string) reg.Register  { return Load(Param(slice).Len(), GP64()) }

func argument(name string) Mem { return resolve(Param(name)) }

func resolve(c gotypes.Component) Mem {
	basic, err := c.Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

func counter() reg.Register {
	r := GP64()
	XORQ(r, r)
	return r
}

// element addresses base[j].
func element(base, j reg.Register) Mem { return Mem{Base: base, Index: j, Scale: 8} }

// loop emits body and advances j by step, for as long as j < end.
func loop(name string, j, end reg.Register, step int, body func()) {
	CMPQ(j, end)
	JGE(LabelRef(name + "Done"))
	Label(name)
	body()
	ADDQ(U32(step), j)
	CMPQ(j, end)
	JL(LabelRef(name))
	Label(name + "Done")
}

// wholeLoop is loop, but stops before a step that would pass the end.
func wholeLoop(name string, j, end reg.Register, step int, body func()) {
	last := GP64()
	LEAQ(Mem{Base: end, Disp: 1 - step}, last)
	loop(name, j, last, step, body)
}

// tailMask is the register that marks the lanes before the end of the slices.
func (t target) tailMask() reg.Register {
	if t.maskInK {
		return reg.K2
	}
	return t.vector(t.registers - 1)
}

// tailLoop emits body once for each remaining vector, whole or not, with the tail mask set.
func (t target) tailLoop(name string, j, end reg.Register, body func()) {
	loop(name, j, end, t.lanes, func() {
		left := GP64()
		MOVQ(end, left)
		SUBQ(j, left)
		if t.maskInK {
			VPBROADCASTQ(left, t.vector(0))
		} else {
			VMOVQ(left, reg.X0)
			VPBROADCASTQ(reg.X0, t.vector(0))
		}
		VPCMPGTQ(laneTable.at(0), t.vector(0), t.tailMask())
		body()
	})
}

// loadTail reads the lanes under the tail mask and clears the others.
func (t target) loadTail(src Mem, dst reg.Register) {
	if t.maskInK {
		VMOVUPD_Z(src, t.tailMask(), dst)
	} else {
		VMASKMOVPD(src, t.tailMask(), dst)
	}
}

func (t target) storeTail(src reg.Register, dst Mem) {
	if t.maskInK {
		VMOVUPD(src, t.tailMask(), dst)
	} else {
		VMASKMOVPD(src, t.tailMask(), dst)
	}
}

// blend sets dst to yes under the mask and to no elsewhere.
func (t target) blend(mask, yes, no, dst reg.Register) {
	if t.maskInK {
		VBLENDMPD(yes, no, mask, dst)
	} else {
		VBLENDVPD(mask, yes, no, dst)
	}
}

// A table is read-only data. The tables are emitted last, when all their words are known.
type table struct {
	name  string
	words []uint64
}

var (
	constantTable = &table{name: "constants"}
	laneTable     = &table{"laneNumbers", []uint64{0, 1, 2, 3, 4, 5, 6, 7}}
	// indexTable holds 0 to 15 as int32s.
	indexTable = &table{"indexes", []uint64{1 << 32, 3<<32 | 2, 5<<32 | 4, 7<<32 | 6, 9<<32 | 8, 11<<32 | 10, 13<<32 | 12, 15<<32 | 14}}
)

func (t *table) at(word int) Mem { return NewDataAddr(NewStaticSymbol(t.name), 8*word) }

func (t *table) emit() {
	GLOBL(t.name, RODATA|NOPTR)
	for i, w := range t.words {
		DATA(8*i, U64(w))
	}
}

// constant returns the address of a word of the constant table.
func constant(bits uint64) Mem {
	i := slices.Index(constantTable.words, bits)
	if i < 0 {
		i = len(constantTable.words)
		constantTable.words = append(constantTable.words, bits)
	}
	return constantTable.at(i)
}
