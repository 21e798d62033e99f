package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"example.com/ebit/sim/study"
)

func init() { commands = append(commands, newSweepCommand) }

func newSweepCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sweep --out FILE [flags] [-- SBATCH OPTIONS]",
		Short: "Run a grid of protocols, states, sizes and noise into a results file",
		Long: `Run every combination of protocols, states and other settings, and append the
counts to a CSV file. The same command resumes after a crash, and one with more
trials or more points extends the file.

A list has values and ranges between commas. A range is first:last:step, as in
0.8:0.95:0.05, or has a factor for its step, as in 2^10:2^20:x4. A setting
that may be left out takes the value none.`,
		Example: `  ebit sweep --protocol breeding --protocol adaptive --fidelity 0.80:0.95:0.05 --pairs 2^12,2^16 --trials 200 --seed 1 --out r.csv
  ebit sweep --states measured.csv --pairs 2^20 --target-stderr 1e-4 --out r.csv
  ebit sweep --fidelity 0.85 --trials 1e5 --seed 1 --shard 0/8 --out part0.csv
  ebit sweep --fidelity 0.85 --trials 1e5 --slurm 8 --out r.csv -- --time=2:00:00 --cpus-per-task=4`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 && cmd.ArgsLenAtDash() != 0 {
				return fmt.Errorf("%q belongs to no flag: join the values of a list by commas, without spaces", args[0])
			}
			return nil
		},
	}
	extendsResults(cmd)
	grid := addSweepFlags(cmd)
	var cluster study.Slurm
	flags := cmd.Flags()
	out := flags.String("out", "", "the results `file`, which is made or extended")
	flags.Var((*count)(&cluster.Shards), "slurm", "submit this many shards as a Slurm job array, and a job that merges them; -- --array=%2 runs two at a time")
	flags.StringArrayVar(&cluster.Options, "sbatch", nil, "an `option` for sbatch, as are the arguments after -- (repeatable)")
	dryRun := flags.Bool("dry-run", false, "with --slurm, print the script instead of running it")
	asJSON := flags.Bool("json", false, "print the points as merge --json does")
	asCSV := flags.Bool("csv", false, "print the points as merge --csv does")
	cmd.MarkFlagsMutuallyExclusive("json", "csv", "slurm")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		cluster.Options = append(cluster.Options, args...)
		sweep, err := grid.sweep()
		switch {
		case err != nil:
			return err
		case *out == "":
			return badInputf("no results file is given: add --out results.csv")
		case cluster.Shards > 0:
			return submitSweep(cmd, sweep, *out, cluster, *dryRun)
		case *dryRun || len(cluster.Options) > 0:
			return badInputf("--dry-run and the options of sbatch are for Slurm: add --slurm 8, or leave them out")
		}
		return runSweep(cmd, sweep, *out, pointWriter(*asJSON, *asCSV))
	}
	return cmd
}

func runSweep(cmd *cobra.Command, sweep study.Sweep, out string, write func(io.Writer, []study.Point) error) error {
	var bar sweepBar
	sweep.Progress = bar.show
	outcome, err := sweep.Run(cmd.Context(), out)
	bar.stop()
	printNotices(cmd, "", outcome.Notices)
	switch {
	case errors.Is(err, context.Canceled):
		err = errors.New("interrupted: run the same command to resume")
	case err != nil && outcome.Trials == 0:
		return studyError(err)
	case err != nil:
		err = fmt.Errorf("%w. This sweep added %s", studyError(err), plural(outcome.Trials, "trial"))
	}
	if outcome.Points != nil {
		err = errors.Join(err, write(cmd.OutOrStdout(), outcome.Points))
	}
	if err != nil {
		return err
	}
	cmd.PrintErrf("Added %s to %s, with seed %d.\n", plural(outcome.Trials, "trial"), out, outcome.Seed)
	if slices.ContainsFunc(outcome.Points, func(p study.Point) bool { return p.Notes != "" }) {
		cmd.PrintErrf("Some points have notes on what ran, which no plot shows: ebit report %s --out report.html lists them.\n", out)
	}
	if outcome.Unmet > 0 {
		cmd.PrintErrf("notice: %s ended at --trials %d, short of the target: raise it to go on.\n", plural(int64(outcome.Unmet), "point"), sweep.Stop.Trials)
	}
	return nil
}

func submitSweep(cmd *cobra.Command, sweep study.Sweep, out string, cluster study.Slurm, dryRun bool) error {
	if _, err := exec.LookPath("sbatch"); err != nil && !dryRun {
		return errors.New("there is no sbatch on the PATH: run this on the cluster, or add --dry-run to see the script")
	}
	var err error
	if cluster.Program, err = os.Executable(); err != nil {
		return err
	}
	if strings.Contains(cluster.Program, "go-build") && !dryRun {
		return badInputf("the program that go run makes will be gone when the jobs start: use go install ./cmd/ebit, and run that")
	}
	script, err := sweep.SlurmScript(cmd.Context(), out, cluster)
	if err != nil {
		return studyError(err)
	}
	if dryRun {
		_, err := fmt.Fprint(cmd.OutOrStdout(), script)
		return err
	}
	shell := exec.CommandContext(cmd.Context(), "sh")
	shell.Stdin, shell.Stdout, shell.Stderr = strings.NewReader(script), cmd.OutOrStdout(), cmd.ErrOrStderr()
	if err := shell.Run(); err != nil {
		return fmt.Errorf("the submission failed: %w", err)
	}
	return nil
}

// A sweepBar shows the points being prepared, and then the work of their trials.
type sweepBar struct {
	progressBar
	last study.Progress
}

// show counts pairs, since trials differ in length from point to point.
func (b *sweepBar) show(p study.Progress) {
	last := b.last
	b.last = p
	if p.Pairs == 0 {
		if last.Points == 0 {
			b.start(p.Points, "preparing points")
		}
		b.add(p.Prepared - last.Prepared)
		return
	}
	// The bar would close at its end, and the end is an estimate.
	total := int64(min(p.ExpectedPairs, 1<<62)) + 1
	if last.Pairs == 0 {
		b.stop()
		b.start(int(total), "")
	}
	if b.bar == nil {
		return
	}
	if p.ExpectedPairs != last.ExpectedPairs {
		b.bar.ChangeMax64(total)
	}
	if last.Pairs == 0 || p.Finished != last.Finished {
		b.bar.Describe(fmt.Sprintf("point %d of %d, pairs", p.Finished+1, p.Points))
	}
	b.add(int(p.Pairs - last.Pairs))
}

// studyError marks the errors of package study that are the user's mistakes.
func studyError(err error) error {
	if errors.Is(err, study.ErrInput) {
		return preparationError(err)
	}
	return err
}

// printNotices prints the first few notices, each after a prefix.
func printNotices(cmd *cobra.Command, prefix string, notices []string) {
	const most = 20
	for _, notice := range notices[:min(len(notices), most)] {
		cmd.PrintErrln("notice: " + prefix + notice)
	}
	if len(notices) > most {
		cmd.PrintErrf("notice: and %d more\n", len(notices)-most)
	}
}
