package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"example.com/ebit/protocols/plan"
)

func init() { commands = append(commands, newPlanCommand) }

func newPlanCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plan FILE",
		Short: "Check and print a saved plan",
		Long: `Check that a branching plan is legal, and print it. Given a state, also print the
chance and the worth of every step, and the plan's yield. That is exact unless
the plan has twins. BPM is a bilateral Pauli measurement, and PB partial breeding.`,
		Example: "  ebit plan plan.json\n  ebit plan plan.json --fidelity 0.8",
		Args:    cobra.ExactArgs(1),
	}
	states := addStateFlags(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print the result as JSON")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		p, err := plan.Load(args[0])
		switch {
		case err != nil:
			return badInput(err)
		case !states.given():
			return writeAnswer(cmd.OutOrStdout(), *asJSON, p, func(w io.Writer) error {
				_, err := fmt.Fprint(w, p)
				return err
			})
		}
		c, err := states.state()
		if err != nil {
			return err
		}
		return answerFor(p, c, states.bounds(&c)).print(cmd, *asJSON)
	}
	return cmd
}
