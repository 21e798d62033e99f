package study

import (
	"encoding/csv"
	"io"
	"strconv"

	"example.com/ebit/sim/study/internal/table"
)

// WriteSummary writes a CSV table with one row of means for each point. It is
// for other programs: unlike a results file, it cannot be merged or resumed.
func WriteSummary(w io.Writer, points []Point) error {
	rows := [][]string{{
		"name", "requested_protocol", "protocol", "I", "X", "Y", "Z", "pairs", "gate_noise", "readout_noise", "memory_noise",
		"no_pool", "decoder", "backend", "failure_budget", "seed", "trials", "failures",
		"yield", "yield_stderr", "asymptotic_yield", "delivered", "aem", "bpm", "rounds", "output_fidelity",
	}}
	for _, p := range points {
		var row []string
		text := func(values ...string) { row = append(row, formatAll(values, table.Defuse)...) }
		numbers := func(values ...float64) { row = append(row, formatAll(values, formatFloat)...) }
		text(p.Name, p.Requested, p.Protocol)
		numbers(p.State.I, p.State.X, p.State.Y, p.State.Z)
		text(strconv.Itoa(p.Pairs))
		numbers(p.Noise.Gate, p.Noise.Readout, p.Noise.Memory)
		text(strconv.FormatBool(p.NoPool), string(p.Decoder), string(p.Backend), formatFloat(p.Budget),
			strconv.FormatUint(p.Seed, 10), strconv.FormatInt(p.Trials, 10), strconv.FormatInt(p.Failures, 10))
		numbers(p.Yield.Mean, p.Yield.StdErr, p.AsymptoticYield, p.Delivered, p.AEM, p.BPM, p.Rounds, p.OutputState.I)
		if p.Delivered == 0 {
			row[len(row)-1] = ""
		}
		rows = append(rows, row)
	}
	return csv.NewWriter(w).WriteAll(rows)
}
