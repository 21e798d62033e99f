package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"example.com/ebit/protocols/design"
	"example.com/ebit/sim"
	"example.com/ebit/sim/figure"
)

func init() { commands = append(commands, newDesignCommand) }

// A designRequest is all that the flags of design say.
type designRequest struct {
	cmd     *cobra.Command
	config  sim.Config
	options design.Options
	// The files for the circuit, its picture and the plot of the front.
	out, svgOut, plotOut string
	asJSON               bool
}

func newDesignCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "design",
		Short: "Find the best circuit or chain of codes for a small memory",
		Long: `Find the protocol that does best in a memory of a few pairs, for a state and the
noise of the hardware. A figure is exact unless marked as a bound or an estimate.

  with --raw-pairs          the lowest infidelity from that many pairs
  with --target-infidelity  the fewest raw pairs for each output, in any memory
  with neither              the whole front of infidelity against cost

With --pair-rate the cost is time, so a target gets the most outputs in a second.
A target holds for the worst output, and the answer says how far that stretches.
Ctrl-C prints the best so far. A saved circuit runs as --protocol circuit:file=FILE.`,
		Example: `  ebit design --fidelity 0.9 --gate-noise 0.01 --memory 4 --raw-pairs 7 --out c.stim
  ebit design --fidelity 0.9 --gate-noise 0.001 --t2 100ms --round-time 1ms --memory 3 --target-infidelity 0.02
  ebit design --fidelity 0.92 --pair-rate 100Hz --distance 20km --memory 8 --t2 1s --gate-noise 0.005 --target-fidelity 0.99
  ebit design --fidelity 0.9 --gate-noise 0.01 --memory 4 --plot-out front.svg
  ebit design --fidelity 0.9875 --memory 100 --target-infidelity 1e-12 --tolerance 0.2`,
		Args: cobra.NoArgs,
	}
	r := &designRequest{cmd: cmd, options: design.Options{Outputs: 1, Time: 10 * time.Second}}
	states, flags, o := addStateFlags(cmd), cmd.Flags(), &r.options
	addSettingFlags(cmd, &r.config, slices.Concat(withRoles(sim.Hardware), named("target-fidelity", "target-infidelity", "max-rounds")))
	flags.Lookup("target-fidelity").Usage = "spend the fewest raw pairs, or on a link the least time, on each output that has this fidelity"
	flags.Lookup("max-rounds").Usage = "the most rounds of messages that one attempt may take"
	flags.Var((*count)(&o.Memory), "memory", "the most pairs that are held at once: 2 to 6, or more with a target or on a link")
	flags.Var((*count)(&o.RawPairs), "raw-pairs", "the most raw pairs that one attempt may load")
	flags.Var((*count)(&o.Outputs), "outputs", "the pairs that one attempt delivers")
	flags.Lookup("outputs").Usage += "; a target tries every number unless this is given"
	flags.Var((*chance)(&o.Tolerance), "tolerance", "the target must still hold if each of the three errors is likelier by up to this share of the input's infidelity, as in 0.2")
	flags.Var((*timeBudget)(&o.Time), "time", "the most time to search, as in 30s or 5m; unless it is given, a target gets a fixed amount of work")
	flags.Var((*decimal)(&o.Effort), "effort", "the work to do in place of --time, in units of about a second on one core; it fixes the result")
	flags.Var(natural(&o.Workers), "workers", "cores to use (default: all)")
	flags.StringVar(&r.out, "out", "", "save the circuit to this `file`, in Stim's language")
	flags.StringVar(&r.svgOut, "svg-out", "", "draw the circuit in this SVG `file`")
	flags.StringVar(&r.plotOut, "plot-out", "", "plot the front in this `file`, which ends in .svg, .png or .pdf")
	flags.BoolVar(&r.asJSON, "json", false, "print the result as JSON")
	cmd.MarkFlagsMutuallyExclusive("time", "effort")

	cmd.RunE = func(*cobra.Command, []string) error {
		if err := states.fill(&r.config); err != nil {
			return err
		}
		if err := r.check(); err != nil {
			return err
		}
		found, err := r.search()
		switch {
		case err != nil:
			return badInput(err)
		case found.Chain != nil:
			return r.reportChain(found)
		case r.wantsFront():
			return r.reportFront(*found.Circuit)
		}
		return r.reportCircuit(found)
	}
	return cmd
}

func (r *designRequest) wantsFront() bool { return r.options.RawPairs == 0 && !r.config.HasTarget() }

func (r *designRequest) plotFormat() figure.Format {
	return figure.Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(r.plotOut), ".")))
}

// check finds the mistakes in the flags before the search.
func (r *designRequest) check() error {
	o := &r.options
	if r.cmd.Flags().Changed("effort") {
		if o.Time = 0; !(o.Effort > 0 && o.Effort <= design.MaxEffort) {
			return badInputf("--effort %v: give a number above 0 and at most %d, such as 1", o.Effort, design.MaxEffort)
		}
	}
	switch {
	case o.Memory == 0:
		return badInputf("no memory is given: add the most pairs that you can hold at once, as in --memory 3")
	case r.wantsFront() && r.out+r.svgOut != "":
		return badInputf("--out and --svg-out are for one circuit: choose it with --raw-pairs or --target-infidelity, or plot the front with --plot-out")
	case !r.wantsFront() && r.plotOut != "":
		return badInputf("--plot-out is for the whole front: leave out --raw-pairs and the target, or draw the circuit with --svg-out")
	case r.plotOut != "" && !slices.Contains([]figure.Format{figure.SVG, figure.PNG, figure.PDF}, r.plotFormat()):
		return badInputf("--plot-out %q: give a file that ends in .svg, .png or .pdf", r.plotOut)
	case r.out != "" && filepath.Clean(r.out) == filepath.Clean(r.svgOut):
		return badInputf("--out and --svg-out name the same file: give two")
	case formatOf(r.out) != "stim" && formatOf(r.out) != "text":
		return badInputf("--out %s would get Stim's language: draw the circuit with --svg-out, or save it as .stim and convert it with ebit export", r.out)
	}
	return nil
}

// search looks for a design, with a bar that shows the best circuit so far.
func (r *designRequest) search() (design.Choice, error) {
	const whole = 1000
	var progress progressBar
	progress.start(whole, "")
	defer progress.stop()
	o, flags, start := r.options, r.cmd.Flags(), time.Now()
	if o.CircuitOnly = r.out+r.svgOut != ""; !flags.Changed("outputs") {
		o.Outputs = 0
	}
	if r.config.HasTarget() && !flags.Changed("time") && !flags.Changed("effort") {
		o.Time = 0 // unlike a time, the usual effort gives one answer on any machine
	}
	if progress.bar != nil {
		o.Progress = func(effort, infidelity, cost float64) {
			done := effort / cmp.Or(o.Effort, design.UsualEffort)
			if o.Time > 0 {
				done = time.Since(start).Seconds() / o.Time.Seconds()
			}
			progress.bar.Describe(fmt.Sprintf("infidelity %.5g from %.4g pairs", infidelity, cost))
			_ = progress.bar.Set(int(min(done*whole, whole-1))) // a bar that cannot be drawn is no reason to stop
		}
	}
	return design.Cheapest(r.cmd.Context(), r.config.Input(), o)
}
