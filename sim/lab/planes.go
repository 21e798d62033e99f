package lab

import (
	"math/bits"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/tableau/bitvec"
)

// planes are the X errors and the Z errors of a register's pairs.
type planes struct{ x, z bitvec.Vector }

// flip adds errors. An empty mask adds none.
func (p *planes) flip(x, z bitvec.Vector) {
	if x.Len() > 0 {
		p.x.Xor(x)
	}
	if z.Len() > 0 {
		p.z.Xor(z)
	}
}

// flipOne adds an error to one pair.
func (p *planes) flipOne(at int, l bell.Label) {
	if l&bell.X != 0 {
		p.x.Flip(at)
	}
	if l&bell.Z != 0 {
		p.z.Flip(at)
	}
}

func (p *planes) sparse(c protocols.SparseCheck) bool {
	return p.x.ParityAt(c.X) != (len(c.Z) > 0 && p.z.ParityAt(c.Z))
}

func (p *planes) dense(c protocols.DenseCheck) bool {
	return (c.X.Len() > 0 && p.x.Dot(c.X)) != (c.Z.Len() > 0 && p.z.Dot(c.Z))
}

// outcomes returns rᵀs for each check r.
func (p *planes) outcomes(checks *protocols.Checks, arena *bitvec.Arena) bitvec.Vector {
	var out bitvec.Vector
	i, listed := 0, len(checks.Sparse)+len(checks.Dense)
	if checks.Each.Len() == 0 {
		out = arena.New(listed)
	} else {
		i = checks.Each.Count()
		out = arena.Room(i + listed)
		if out.Select(p.x, checks.Each); listed > 0 {
			out.Resize(i + listed)
		}
	}
	words := out.Words()
	put := func(odd bool) {
		var bit uint64
		if odd {
			bit = 1
		}
		words[i>>6] |= bit << (i & 63)
		i++
	}
	for k := range checks.Sparse {
		c := &checks.Sparse[k]
		put(p.x.ParityAt(c.X) != p.z.ParityAt(c.Z))
	}
	for k := range checks.Dense {
		if c := &checks.Dense[k]; c.Z.Len() == 0 && c.X.Len() > 0 {
			put(bitvec.DotWords(p.x.Words(), c.X.Words()))
		} else {
			put(p.dense(*c))
		}
	}
	return out
}

// coupleInTurn applies the AEM matrix of Sec. II B for one check after another,
// since a target's Z error adds Pr to the errors that later checks see.
func (p *planes) coupleInTurn(checks protocols.Checks, target planes) {
	i := 0
	actsBack := func(outcome bool) bool {
		if outcome {
			target.x.Flip(i)
		}
		i++
		return target.z.Bit(i - 1)
	}
	for at := range checks.Each.Indices() {
		if actsBack(p.x.Bit(at)) {
			p.z.Flip(at)
		}
	}
	for _, c := range checks.Sparse {
		if actsBack(p.sparse(c)) {
			for _, at := range c.X {
				p.z.Flip(int(at))
			}
			for _, at := range c.Z {
				p.x.Flip(int(at))
			}
		}
	}
	for _, c := range checks.Dense {
		if actsBack(p.dense(c)) {
			p.flip(c.Z, c.X)
		}
	}
}

// A planePool recycles planes, so that later trials find their storage ready.
// Element k holds planes with room for 2^k words.
type planePool [bits.UintSize][]planes

// get returns empty planes with room for n pairs.
func (pool *planePool) get(n int) planes {
	k := bits.Len(uint(max(n-1, 0) / 64))
	if last := len(pool[k]) - 1; last >= 0 {
		p := pool[k][last]
		pool[k] = pool[k][:last]
		return p
	}
	p := planes{bitvec.New(64 << k), bitvec.New(64 << k)}
	p.empty()
	return p
}

func (p *planes) empty() {
	p.x.Resize(0)
	p.z.Resize(0)
}

func (p *planes) room() int { return 64 * min(cap(p.x.Words()), cap(p.z.Words())) }

func (pool *planePool) put(p planes) {
	k := bits.Len(uint(p.room()/64)) - 1
	p.empty()
	pool[k] = append(pool[k], p)
}
