package main

import (
	"encoding/binary"
	"errors"
	"slices"
)

// The parts of WebAssembly's binary format that joinData needs.
const (
	wasmHeader  = 8 // bytes
	dataSection = 11
	i32Const    = 0x41
	endOfConst  = 0x0b
)

var errModule = errors.New("the WebAssembly module is not laid out as Go's linker was known to")

// joinData rewrites a module with its initial memory in one segment. Go's linker cuts that into
// 100,000 to leave out the zeros, and their addresses compress far worse than the zeros do.
func joinData(module []byte) ([]byte, error) {
	for at := wasmHeader; at < len(module); {
		size, n := binary.Uvarint(module[at+1:])
		start := at + 1 + n
		if n <= 0 || size > uint64(len(module)-start) {
			break
		}
		end := start + int(size)
		if module[at] != dataSection {
			at = end
			continue
		}
		memory, err := initialMemory(module[start:end])
		section := slices.Concat(binary.AppendUvarint([]byte{1, 0, i32Const, 0, endOfConst}, uint64(len(memory))), memory)
		return slices.Concat(binary.AppendUvarint(module[:at+1:at+1], uint64(len(section))), section, module[end:]), err
	}
	return nil, errModule
}

// initialMemory returns what the segments of a data section write, from the address 0 on.
func initialMemory(section []byte) (memory []byte, _ error) {
	broken := false
	// number reads the next one, after the given bytes. An address is never negative.
	number := func(before ...byte) int {
		at := min(len(before), len(section))
		x, n := binary.Uvarint(section[at:])
		if broken = broken || n <= 0 || x > 1<<30 || !slices.Equal(section[:at], before); broken {
			return 0
		}
		section = section[at+n:]
		return int(x)
	}
	for range number() {
		address, size := number(0, i32Const), number(endOfConst)
		if broken || size > len(section) {
			return nil, errModule
		}
		memory = append(memory, make([]byte, max(0, address+size-len(memory)))...)
		section = section[copy(memory[address:], section[:size]):]
	}
	if broken || len(section) > 0 {
		return nil, errModule
	}
	return memory, nil
}
