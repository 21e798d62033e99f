package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/design"
	"example.com/ebit/protocols/interconnect"
)

// reportChain prints a chain of codes, level by level.
func (r *designRequest) reportChain(choice design.Choice) error {
	found, out, setting, promise := *choice.Chain, r.cmd.OutOrStdout(), r.setting(design.Result{}), r.promise(choice)
	found.Floor = choice.Floor
	missed := promise.err()
	if r.asJSON {
		missed = errors.Join(missed, writeJSON(out, struct {
			interconnect.Result
			designSetting
			designPromise
		}{found, setting, promise}))
		if !wrapped {
			return missed
		}
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	if len(found.Levels) > 0 {
		fmt.Fprintln(table, "level\tblock\tsuccess\terror\tmemory\tpairs/output")
		for _, l := range found.Levels {
			fmt.Fprintf(table, "%s\t%d → %s%d\t%.4f\t%s%.3g\t%d\t%.5g\n", l.Name, l.Pairs, atMost(l.Bound), l.Outputs, l.Success, atMost(l.Bound), l.Infidelity, l.Memory, l.PairsPerOutput)
		}
		fmt.Fprintln(table)
	}
	return errors.Join(missed, table.Flush(), r.chainSheet(setting.sheet(), found, promise).write(out))
}

func atMost(bound bool) string {
	if bound {
		return "≤ "
	}
	return ""
}

func (r *designRequest) chainSheet(s *sheet, found interconnect.Result, promise designPromise) *sheet {
	switch {
	case found.Approximate:
		s.rowf("infidelity", "about %.6g for the worst output: an estimate, which can promise no target. Count it with ebit run", found.WorstInfidelity)
	case found.Bound:
		s.rowf("infidelity", "at most %.6g for each output, by a proved bound", found.WorstInfidelity)
	case found.WorstInfidelity > found.Infidelity*1.001:
		s.rowf("infidelity", "%.6g as a mean, and %.6g for the worst output; both are exact", found.Infidelity, found.WorstInfidelity)
	default:
		s.rowf("infidelity", "%.6g for each output, exactly", found.Infidelity)
	}
	s.rowf("cost", "%.6g raw pairs and %.3g two-qubit gates for each output", found.PairsPerOutput, found.GatesPerOutput)
	rateRow(s, found.Rate)
	s.rowf("memory", "%s at once", plural(int64(found.Memory), "pair"))
	promise.rows(s)
	s.rowf("protocol", "%s", found.Protocol)
	lanes := 1
	for _, l := range found.Levels {
		lanes *= l.Outputs
	}
	if lanes > 1 {
		s.remark(wrapRemark(fmt.Sprintf("Up to %d outputs come from the same raw pairs, and their errors are correlated: when one is wrong, others often are.", lanes)))
	}
	if n := r.config.Noise; n.PairRate > 0 && n.RoundTime > 0 && len(found.Levels) > 0 {
		s.remark(wrapRemark(linkCaveat(found.Levels)))
	} else if n.PairRate == 0 && n.Waiting() != [2]bell.State{{I: 1}, {I: 1}} {
		s.remark(wrapRemark("A pair suffers memory noise for one round in each level, but not while it waits for its block to fill."))
	}
	return s
}

// linkCaveat says which rounds of messages the figures of a chain on a link leave out, if any.
func linkCaveat(levels []interconnect.Level) string {
	last := len(levels) - 1
	switch {
	case strings.HasSuffix(levels[last].Name, "hashing"):
		return "The rate leaves out hashing's rounds of messages, which many blocks can share. A run counts them."
	case slices.ContainsFunc(levels[:max(0, last-1)], func(l interconnect.Level) bool { return l.Outputs > 1 }):
		return "The lanes run side by side. A lane's wait during a round of messages that only another lane takes is left out."
	}
	return ""
}
