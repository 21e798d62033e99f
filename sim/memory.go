package sim

import (
	"fmt"
	"math"
	"math/bits"
	"os"
	"path"
	"runtime/debug"
	"strconv"
	"strings"
	"sync"

	"github.com/pbnjay/memory"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
)

// breedingBytes bounds the memory for each pair that a protocol with partial
// breeding needs beside its lab.
const breedingBytes = 44

// trialBytes bounds the memory of one trial on that many pairs.
func (s *Simulation) trialBytes(pairs int) float64 {
	bytes := s.backend.bytes(float64(pairs))
	if s.config.Noise != (protocols.Noise{}) || s.config.Partner != (bell.State{}) {
		bytes += float64(pairs) // masks of faults, and the partners' errors
	}
	if s.protocol.Predict().Pure {
		bytes += breedingBytes * float64(pairs)
	}
	return bytes
}

// fitWorkers returns how many trials can run at once in the given memory.
func (s *Simulation) fitWorkers(available float64) (int, error) {
	need := s.trialBytes(s.config.Pairs)
	if need <= available {
		return int(min(float64(s.config.Workers), available/need)), nil
	}
	power := bits.Len(uint(s.config.Pairs)) - 1
	for power > 0 && s.trialBytes(1<<power) > available {
		power--
	}
	return 0, fmt.Errorf("a trial on %d pairs needs about %.3g GiB of memory, and there are %.3g GiB: give at most 2^%d pairs, and more trials instead",
		s.config.Pairs, need/(1<<30), available/(1<<30), power)
}

// availableMemory returns the bytes that this process may use: the least of the
// machine's memory, its control group's limit and GOMEMLIMIT.
func availableMemory() float64 {
	return min(systemMemory(), float64(debug.SetMemoryLimit(-1)))
}

var systemMemory = sync.OnceValue(func() float64 {
	limit := math.Inf(1)
	if total := memory.TotalMemory(); total > 0 {
		limit = float64(total)
	}
	// Containers and Slurm jobs get their limit from a Linux control group, or
	// from one of its parents. Elsewhere these files do not exist.
	groups, _ := os.ReadFile("/proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		group, unified := strings.CutPrefix(strings.TrimSpace(line), "0::/")
		for dir := path.Clean("/" + group); unified; dir, unified = path.Dir(dir), dir != "/" {
			text, _ := os.ReadFile(path.Join("/sys/fs/cgroup", dir, "memory.max"))
			if bytes, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64); err == nil {
				limit = min(limit, bytes)
			}
		}
	}
	return limit
})
