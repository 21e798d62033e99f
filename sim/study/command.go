package study

import (
	"fmt"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
)

// flags returns the flags of "ebit sweep" that give the grid, each with its value.
// States are spelled out, so that the command needs no other file.
func (s *Sweep) flags() []string {
	var words []string
	add := func(flag string, values ...string) {
		if len(values) > 0 {
			words = append(words, flag+" "+shellQuote(strings.Join(values, ",")))
		}
	}
	for _, p := range s.Protocols {
		add("--protocol", p)
	}
	var werner []string
	for _, state := range s.States {
		switch {
		case state.Name != "":
			add("--state", state.Name+": "+formatWeights(state.Weights))
		case state.Weights == bell.Werner(state.Weights.I):
			werner = append(werner, formatFloat(state.Weights.I))
		default:
			add("--state", formatWeights(state.Weights))
		}
	}
	add("--fidelity", werner...)
	add("--pairs", formatAll(s.Pairs, formatPairs)...)
	for i, noise := range [][]float64{s.GateNoise, s.ReadoutNoise, s.MemoryNoise} {
		if slices.ContainsFunc(noise, func(p float64) bool { return p != 0 }) {
			add([]string{"--gate-noise", "--readout-noise", "--memory-noise"}[i], formatAll(noise, formatFloat)...)
		}
	}
	add("--trials", strconv.Itoa(s.Stop.Trials))
	for _, o := range []struct{ flag, value, standard string }{
		{"--max-failures", strconv.Itoa(s.Stop.Failures), "0"},
		{"--target-stderr", formatFloat(s.Stop.StdErr), "0"},
		{"--failure", formatFloat(s.Failure), formatFloat(sim.DefaultFailure)},
		{"--decoder", string(s.Decoder), string(sim.Interactive)},
		{"--backend", string(s.Backend), string(sim.Frame)},
		{"--workers", strconv.Itoa(s.Workers), "0"},
		{"--seed", strconv.FormatUint(s.Seed, 10), ""},
	} {
		if o.value != o.standard {
			add(o.flag, o.value)
		}
	}
	if s.NoPool {
		words = append(words, "--no-pool")
	}
	return words
}

func formatAll[T any](values []T, format func(T) string) []string {
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = format(v)
	}
	return texts
}

func formatPairs(n int) string {
	if n >= 1024 && n&(n-1) == 0 {
		return fmt.Sprintf("2^%d", bits.TrailingZeros(uint(n)))
	}
	return strconv.Itoa(n)
}

// shellQuote returns text as one word of a POSIX shell.
func shellQuote(text string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+,-./:=^_"
	if text != "" && strings.Trim(text, plain) == "" && text[0] != '=' {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// shellCommand joins quoted words, and breaks the lines that grow long.
func shellCommand(words ...string) string {
	var b strings.Builder
	width := 0
	for i, word := range words {
		if i > 0 && width+len(word) > 96 {
			b.WriteString(" \\\n ")
			width = 1
		}
		if i > 0 {
			b.WriteByte(' ')
		}
		b.WriteString(word)
		width += len(word) + 1
	}
	return b.String()
}

// Commands returns shell commands that run the trials of the points again, missing
// ones included, and put them in the file out.
func Commands(points []Point, out string) []string {
	sweeps := make([]Sweep, len(points))
	for i, p := range points {
		sweeps[i] = Sweep{
			Protocols: []string{p.Requested}, States: []State{{p.Name, p.State}}, Pairs: []int{p.Pairs},
			GateNoise: []float64{p.Noise.Gate}, ReadoutNoise: []float64{p.Noise.Readout}, MemoryNoise: []float64{p.Noise.Memory},
			Stop: Stop{Trials: int(p.Trials + p.Missing)},
			Seed: p.Seed, Failure: p.Budget, Decoder: p.Decoder, Backend: p.Backend, NoPool: p.NoPool,
		}
	}
	sweeps = gather(sweeps, func(s *Sweep) *[]int { return &s.Pairs })
	sweeps = gather(sweeps, func(s *Sweep) *[]State { return &s.States })
	sweeps = gather(sweeps, func(s *Sweep) *[]float64 { return &s.MemoryNoise })
	sweeps = gather(sweeps, func(s *Sweep) *[]float64 { return &s.ReadoutNoise })
	sweeps = gather(sweeps, func(s *Sweep) *[]float64 { return &s.GateNoise })
	sweeps = gather(sweeps, func(s *Sweep) *[]string { return &s.Protocols })
	return formatAll(sweeps, func(s Sweep) string {
		return shellCommand(slices.Concat([]string{"ebit sweep"}, s.flags(), []string{"--out " + shellQuote(out)})...)
	})
}

// gather joins the sweeps that differ in one list alone.
func gather[T any](sweeps []Sweep, list func(*Sweep) *[]T) []Sweep {
	var joined []Sweep
	index := map[string]int{}
	for _, s := range sweeps {
		rest := s
		*list(&rest) = nil
		key := strings.Join(rest.flags(), " ")
		if i, ok := index[key]; ok {
			*list(&joined[i]) = append(*list(&joined[i]), *list(&s)...)
		} else {
			index[key] = len(joined)
			joined = append(joined, s)
		}
	}
	return joined
}
