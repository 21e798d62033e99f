package main

import (
	"fmt"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
	"example.com/ebit/sim/lab"
)

func init() { commands = append(commands, newControlCommand) }

func newControlCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "control",
		Short: "Run one trial on pairs that another program holds",
		Long: `Run one trial on pairs that another program holds. Requests go to standard output
and replies come from standard input, one line of JSON each. Pairs are numbered
from 0, and the flags for states and noise give the prior. The result goes to
standard error.

  {"op":"gates","gates":[["H",3],["S",0],["CX",0,1]]}     no reply
  {"op":"aem","checks":[{"x":[0,5],"z":[2]},{"x":[7]}]}   {"outcomes":"01"}
  {"op":"bpm","checks":[{"x":[1]}]}                       {"outcomes":"0"}
  {"op":"measure","checks":[{"x":[0,2]}]}                 {"outcomes":"1"}
  {"op":"done","keep":[0,2,5],"x":[5],"z":[]}             no reply

Alice applies each gate and Bob its conjugate. An outcome is the XOR of the
X errors of the pairs in x and the Z errors of those in z. At "done", Bob applies
X to the pairs in x and Z to those in z, and the pairs in keep are delivered.

"aem" is an appended ebit measurement, and "bpm" a bilateral Pauli measurement.
"measure" is a BPM that keeps its pairs. It is sent only for the stage twin or a
plan with it, or with --lab-measures.`,
		Example: "  python3 docs/outside_lab.py --protocol adaptive --fidelity 0.85 --pairs 65536",
		Args:    cobra.NoArgs,
	}
	flags := addOneTrialFlags(cmd, 1<<16)
	asJSON := cmd.Flags().Bool("json", false, "print the result as JSON")
	cmd.Flags().BoolVar(&flags.LabMeasures, "lab-measures", false, "the other program knows the request \"measure\", so best may use twins")
	var peer lab.Peer
	cmd.Flags().DurationVar(&peer.Timeout, "timeout", 10*time.Minute, "how long the other program may take to read a request, or to begin a reply; 0 for no limit")
	cmd.Flags().DurationVar(&peer.Stall, "stall", 5*time.Second, "how long it may pause in the middle of a reply; 0 for no limit")

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		switch {
		case flags.Trials != 1:
			return badInputf("control runs one trial: leave out --trials, and start it again for each")
		case peer.Timeout < 0 || peer.Stall < 0:
			return badInputf("a time limit is negative: give a time such as 30s, or 0 for no limit")
		}
		flags.Untrusted = true
		s, err := flags.prepare()
		if err != nil {
			return err
		}
		if err := s.Controllable(); err != nil {
			return badInput(err)
		}
		if flags.Partner != (bell.State{}) && !*asJSON {
			cmd.PrintErrf("The first %d pairs are taken to be in the state, and the rest in the partner's.\n", s.Protocol().Leaders(flags.Pairs))
		}
		if warning := s.Protocol().Predict().Warning; warning != "" && !*asJSON {
			cmd.PrintErrln(warning)
		}
		// Otherwise a write to a peer that has gone would kill us without a word.
		signal.Ignore(syscall.SIGPIPE)
		peer.Requests, peer.Replies = cmd.OutOrStdout(), cmd.InOrStdin()
		receipt, err := s.Control(cmd.Context(), peer)
		if err != nil {
			return whyStopped(err)
		}
		return writeAnswer(cmd.ErrOrStderr(), *asJSON, receipt, receiptSheet(receipt).write)
	}
	return cmd
}

func receiptSheet(r sim.Receipt) *sheet {
	s := new(sheet)
	s.rowf("protocol", "%s", r.Protocol)
	s.rowf("ensemble", "%s in another program, seed %d", plural(int64(r.Pairs), "pair"), r.Seed)
	s.yieldRow("yield", fmt.Sprintf("%s   (%s)", formatYield(r.Yield), limitText(r.Formula, r.AsymptoticYield, r.AsymptoticStdErr)),
		sim.Result{Formula: r.Formula, Perfect: r.Perfect, Notes: r.Notes})
	if r.Aborted > 0 {
		s.rowf("aborted", "the trial gave up")
	}
	s.rowf("delivered", "%s, which only that program can judge", plural(r.Delivered, "pair"))
	s.rowf("AEM", "%s, for an ebit each", plural(r.AEM, "appended ebit measurement"))
	s.rowf("BPM", "%s, for a pair each", plural(r.BPM, "bilateral Pauli measurement"))
	if r.KeptBPM > 0 {
		s.rowf("kept BPM", "%s, which cost no pair and no ebit", plural(r.KeptBPM, "check"))
	}
	s.rowf("gates", "%d two-qubit gates on each side", r.Gates)
	s.rowf("rounds", "%d of two-way messages", r.Rounds)
	return s
}
