package figure

import (
	"fmt"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
	"example.com/ebit/sim/figure/internal/chart"
	"example.com/ebit/sim/study"
)

// A Label names a point in few words, which tell it from the others of its study.
type Label struct {
	// Protocol leaves out the options that have their defaults, and adds any
	// unusual means, such as the ideal decoder.
	Protocol string
	State    string
	Pairs    string
	// GateNoise, ReadoutNoise and MemoryNoise are empty if no point has that noise.
	GateNoise, ReadoutNoise, MemoryNoise string
}

// Setup joins the protocol and the noise.
func (l Label) Setup() string { return join(l.Protocol, l.GateNoise, l.ReadoutNoise, l.MemoryNoise) }

// Labels returns a label for each point.
func Labels(points []study.Point) []Label {
	var noise protocols.Noise
	budgets := map[float64]bool{}
	for _, p := range points {
		noise.Gate, noise.Readout, noise.Memory = max(noise.Gate, p.Noise.Gate), max(noise.Readout, p.Noise.Readout), max(noise.Memory, p.Noise.Memory)
		if p.Pure {
			budgets[p.Budget] = true
		}
	}
	states, short := stateLabels(points), map[string]string{}
	labels, seen, seeds := make([]Label, len(points)), map[Label]bool{}, false
	for i, p := range points {
		if short[p.Requested] == "" {
			short[p.Requested] = shortProtocol(p.Requested)
		}
		labels[i] = Label{
			Protocol: join(short[p.Requested], when(p.NoPool, "no pool"), when(p.Decoder == sim.Ideal, "ideal decoder"),
				when(p.Backend == sim.Tableau, "tableau"), when(p.Pure && len(budgets) > 1, fmt.Sprintf("budget %g", p.Budget))),
			State:        states[study.State{Name: p.Name, Weights: p.State}],
			Pairs:        "n = " + formatPairs(p.Pairs),
			GateNoise:    when(noise.Gate > 0, fmt.Sprintf("gate noise %g", p.Noise.Gate)),
			ReadoutNoise: when(noise.Readout > 0, fmt.Sprintf("readout noise %g", p.Noise.Readout)),
			MemoryNoise:  when(noise.Memory > 0, fmt.Sprintf("memory noise %g", p.Noise.Memory)),
		}
		seeds = seeds || seen[labels[i]]
		seen[labels[i]] = true
	}
	for i, p := range points {
		if seeds {
			labels[i].Protocol = join(labels[i].Protocol, fmt.Sprintf("seed %d", p.Seed))
		}
	}
	return labels
}

// stateLabels names each state, and numbers those that would share a label.
func stateLabels(points []study.Point) map[study.State]string {
	labels, used := map[study.State]string{}, map[string]int{}
	for _, p := range points {
		s := study.State{Name: p.Name, Weights: p.State}
		if labels[s] != "" {
			continue
		}
		label := p.Name
		if label == "" && isWerner(p.State) {
			label = fmt.Sprintf("F = %.10g", p.State.I)
		} else if label == "" {
			label = p.State.String()
		}
		if used[label]++; used[label] > 1 {
			label += fmt.Sprintf(" (%d)", used[label])
		}
		labels[s] = label
	}
	return labels
}

func isWerner(s bell.State) bool {
	return max(s.X, s.Y, s.Z)-min(s.X, s.Y, s.Z) < 1e-6
}

// shortProtocol drops the options that have their defaults.
func shortProtocol(text string) string {
	stages := strings.Split(text, "+")
	for i, stage := range stages {
		fields := strings.Split(stage, ":")
		for _, info := range protocols.Stages() {
			if info.Name != fields[0] {
				continue
			}
			for _, o := range info.Options {
				fields = slices.DeleteFunc(fields, func(field string) bool { return field == o.Name+"="+o.Default })
			}
		}
		stages[i] = strings.Join(fields, ":")
	}
	return strings.Join(stages, "+")
}

func formatPairs(n int) string {
	if n >= 1024 && n&(n-1) == 0 {
		return chart.Power(2, bits.TrailingZeros(uint(n)))
	}
	return strconv.Itoa(n)
}

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

// join puts commas between the parts that are not empty.
func join(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", ")
}
