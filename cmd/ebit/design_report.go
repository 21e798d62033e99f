package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/protocols/design"
	"example.com/ebit/sim/figure"
	"example.com/ebit/sim/notation"
	"example.com/ebit/sim/study"
)

// A designSetting is what every answer of design begins with.
type designSetting struct {
	Name             string          `json:"name,omitempty"`
	State            bell.State      `json:"state"`
	Twirled          bool            `json:"twirled,omitzero"`
	FilterSuccess    float64         `json:"filter_success,omitzero"`
	Checked          bool            `json:"checked,omitzero"`
	Partner          bell.State      `json:"partner,omitzero"`
	Noise            protocols.Noise `json:"noise,omitzero"`
	Effort           float64         `json:"effort,omitzero"`
	Scored           int64           `json:"circuits_scored"`
	Interrupted      bool            `json:"interrupted,omitzero"`
	Target           float64         `json:"target_fidelity,omitzero"`
	TargetInfidelity float64         `json:"target_infidelity,omitzero"`
	WaitLeftOut      bool            `json:"wait_for_pairs_left_out,omitzero"`
}

func (r *designRequest) setting(found design.Result) designSetting {
	c := r.config
	return designSetting{c.Name, c.State, c.Twirled, c.FilterSuccess, c.Checked, c.Partner, c.Noise, found.Effort, found.Scored, r.cmd.Context().Err() != nil, c.Target, c.TargetInfidelity, c.Noise.LeavesOutWait()}
}

func (d designSetting) sheet() *sheet {
	s := new(sheet)
	s.stateRows(study.State{Name: d.Name, Weights: d.State, Twirled: d.Twirled, FilterSuccess: d.FilterSuccess, Checked: d.Checked})
	s.hardwareRows(d.Partner, d.Noise)
	if d.Effort > 0 {
		s.rowf("search", "%s scored; --effort %v finds the same again", plural(d.Scored, "circuit"), d.Effort)
	}
	if d.Interrupted {
		s.remark("The search was interrupted: this is the best that it had found.")
	}
	return s
}

// rateRow adds the outputs in a second, if the design is for a link.
func rateRow(s *sheet, rate float64) {
	if rate > 0 {
		s.rowf("rate", "%.6g outputs in a second", rate)
	}
}

// price returns what a front weighs against the infidelity: raw pairs, or on a link seconds.
func price(d design.Design) float64 {
	if d.Rate > 0 {
		return 1 / d.Rate
	}
	return d.PairsPerOutput
}

// reportCircuit prints and saves the one design that was asked for.
func (r *designRequest) reportCircuit(choice design.Choice) error {
	found, d := *choice.Circuit, choice.Circuit.Designs[0]
	saved := r.save(d) // first, since a closed pipe ends the program
	promise := r.promise(choice)
	missed := promise.err()
	if r.asJSON {
		saved = errors.Join(saved, writeJSON(r.cmd.OutOrStdout(), struct {
			design.Design
			designSetting
			designPromise
			OutOfReach bool    `json:"out_of_reach,omitzero"`
			Floor      float64 `json:"floor,omitzero"`
		}{d, r.setting(found), promise, found.OutOfReach, choice.Floor}))
		if !wrapped {
			return errors.Join(missed, saved)
		}
	}
	err := r.drawLevels(d)
	s := r.setting(found).sheet()
	if d.Outputs > 1 {
		s.rowf("infidelity", "%.9g as a mean, and %.9g for the worst output", d.Infidelity, d.WorstInfidelity)
	} else {
		s.rowf("infidelity", "%.9g", d.Infidelity)
	}
	s.rowf("cost", "%.9g raw pairs and %.3g two-qubit gates for each output", d.PairsPerOutput, d.GatesPerOutput)
	rateRow(s, d.Rate)
	attempt := "one attempt"
	if d.Before != "" {
		attempt = "last circuit"
	}
	s.rowf(attempt, "%s, %s, %s; it passes with %.6g",
		plural(int64(d.RawPairs), "pair"), plural(int64(d.Gates), "CNOT"), plural(int64(d.Rounds), "round"), d.Success)
	if d.Outputs > 1 {
		s.rowf("outputs", "%d, whose errors are correlated: all are Φ+ with %s", d.Outputs, notation.Fidelity(bell.Werner(d.BlockFidelity)))
	}
	s.rowf("memory", "%s at once", plural(int64(d.Memory), "pair"))
	if promise.rows(s); found.OutOfReach {
		s.remark(wrapRemark("Near the floor, a slightly higher infidelity costs far fewer pairs. Leave the target out to see the whole front."))
	}
	protocol := d.Protocol
	if r.out != "" && saved == nil && !strings.Contains(r.out, "+") {
		protocol = strings.TrimPrefix(d.Before+"+circuit:file="+r.out, "+")
	}
	s.rowf("protocol", "%s", protocol)
	if d.Gates == 0 && !r.config.HasTarget() && r.options.RawPairs > d.Outputs {
		pairs := "as they are"
		if r.config.Twirled {
			pairs = "as the twirl leaves them"
		}
		s.remark("No circuit that was found beats the raw pairs " + pairs + ".")
	}
	return errors.Join(missed, saved, err, s.write(r.cmd.OutOrStdout()))
}

// drawLevels prints a picture of each circuit of d.
func (r *designRequest) drawLevels(d design.Design) error {
	levels := strings.Split(d.Protocol, "+")
	for i, level := range levels {
		picture, err := r.draw(level, "text")
		switch {
		case err != nil:
			return err
		case i > 0:
			picture = fmt.Sprintf("Circuit %d, in which each R repeats circuit %d until it has a pair:\n\n%s", i+1, i, picture)
		case len(levels) > 1:
			picture = "Circuit 1, on raw pairs:\n\n" + picture
		}
		fmt.Fprintln(r.cmd.OutOrStdout(), picture)
	}
	return nil
}

// draw draws one circuit. It works after Ctrl-C too.
func (r *designRequest) draw(circuit, format string) (string, error) {
	return exportText(context.WithoutCancel(r.cmd.Context()), circuit, protocols.Input{State: bell.Werner(0.9)}, format)
}

func (r *designRequest) save(d design.Design) error {
	var errs [3]error
	if r.out != "" {
		header := fmt.Sprintf("# Alice's half. Infidelity %.9g, from %.6g raw pairs for each output.\n# State: %s\n# Noise: %v\n",
			d.Infidelity, d.PairsPerOutput, stateText(r.config.State), r.config.Noise)
		if d.Before != "" {
			header += "# These figures are for the pipeline " + d.Before + "+circuit.\n"
		}
		errs[0] = saveFile(r.out, []byte(header+d.Circuit))
	}
	if r.svgOut != "" {
		var image string
		if image, errs[1] = r.draw(strings.TrimPrefix(d.Protocol, d.Before+"+"), "svg"); errs[1] == nil {
			errs[2] = saveFile(r.svgOut, []byte(image))
		}
	}
	return errors.Join(errs[:]...)
}

// reportFront prints and plots the whole front.
func (r *designRequest) reportFront(found design.Result) error {
	rivals := design.Rivals(r.config.Input(), r.options.Memory)
	var saved error
	if r.plotOut != "" {
		title := fmt.Sprintf("%d slots, %s; noise: %v", r.options.Memory, shortState(r.config.State), r.config.Noise)
		var image bytes.Buffer
		if saved = figure.Front(&image, found.Designs, r.fitting(rivals), figure.Options{Format: r.plotFormat(), Title: title}); saved == nil {
			saved = saveFile(r.plotOut, image.Bytes())
		}
	}
	if r.asJSON {
		saved = errors.Join(saved, writeJSON(r.cmd.OutOrStdout(), struct {
			designSetting
			Front  []design.Design `json:"front"`
			Rivals []design.Rival  `json:"rivals"`
		}{r.setting(found), found.Designs, rivals}))
		if !wrapped {
			return saved
		}
	}
	shown := corners(found.Designs)
	rows := slices.Clone(rivals)
	for _, d := range shown {
		rows = append(rows, design.Rival{Design: d})
	}
	slices.SortStableFunc(rows, func(a, b design.Rival) int { return cmp.Compare(float32(price(a.Design)), float32(price(b.Design))) })
	table := tabwriter.NewWriter(r.cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	onLink := r.config.Noise.PairRate > 0
	if onLink {
		fmt.Fprint(table, "outputs/s\t")
	}
	fmt.Fprintln(table, "pairs/output\tinfidelity\tmemory\tprotocol")
	for _, row := range rows {
		if onLink {
			fmt.Fprintf(table, "%.5g\t", row.Rate)
		}
		fmt.Fprintf(table, "%.5g\t%.6g\t%d\t%s\n", row.PairsPerOutput, row.Infidelity, row.Memory, r.nameOf(row))
	}
	fmt.Fprintln(table)
	s := r.setting(found).sheet()
	hint := "Rows with * are published protocols. To get the circuit of another row, give --target-infidelity just above its figure."
	if len(shown) < len(found.Designs) {
		hint += fmt.Sprintf(" --json has all %d designs of the front with their circuits; each is within %g%% of a row here.", len(found.Designs), 100*cornerGap)
	}
	s.remark(wrapRemark(hint))
	return errors.Join(saved, table.Flush(), s.write(r.cmd.OutOrStdout()))
}

// fitting returns the rivals for a plot, in which one that needs more memory says so.
func (r *designRequest) fitting(rivals []design.Rival) []design.Rival {
	rivals = slices.Clone(rivals)
	for i, rival := range rivals {
		if rival.Memory > r.options.Memory {
			rivals[i].Name += fmt.Sprintf(" (needs %d slots)", rival.Memory)
		}
	}
	return rivals
}

func shortState(s bell.State) string {
	if s.X == s.Y && s.Y == s.Z {
		return fmt.Sprintf("F = %v", s.I)
	}
	return stateText(s)
}

func (r *designRequest) nameOf(row design.Rival) string {
	switch {
	case row.Name != "" && row.Memory > r.options.Memory:
		return "* " + row.Name + ", which needs more memory"
	case row.Name != "" && strings.Contains(row.Protocol, "rounds="):
		return fmt.Sprintf("* %s, %s", row.Name, plural(int64(row.Rounds), "round"))
	case row.Name != "":
		return "* " + row.Name
	case row.Gates == 0:
		return "the raw pairs"
	}
	name := fmt.Sprintf("circuit of %d pairs and %s", row.RawPairs, plural(int64(row.Gates), "CNOT"))
	if row.Before != "" {
		name += ", after " + plural(int64(strings.Count(row.Protocol, "+")), "other")
	}
	return name
}

// cornerGap is the share by which a design that is left out of the table may beat a row.
const cornerGap = 0.03

// corners returns few designs of a front, such that each of the others has one
// within cornerGap of it in both cost and infidelity, or better. The best is among them.
func corners(front []design.Design) (kept []design.Design) {
	for i := 0; i < len(front); {
		for limit := price(front[i]) * (1 + cornerGap); i+1 < len(front) && price(front[i+1]) <= limit; {
			i++
		}
		corner := front[i]
		kept = append(kept, corner)
		for i++; i < len(front)-1 && front[i].Infidelity*(1+cornerGap) >= corner.Infidelity; {
			i++
		}
	}
	return kept
}
