package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/ebit/protocols"
	"example.com/ebit/sim"
	"example.com/ebit/sim/notation"
)

// maxFormulaRows limits the combinations in one table.
const maxFormulaRows = 1_000_000

// A formulaAnswer is a yieldAnswer or a thresholdAnswer.
type formulaAnswer interface{ sheet() *sheet }

// A formulaAxis is a flag of formula that takes a list.
type formulaAxis struct {
	*listValue
	sim.Setting
	// one is the flag's value as the command reads it, which holds one item at a time.
	one pflag.Value
	// given counts the times that the flag was typed.
	given int
}

// answerForLists lets each number of formula be a list, and runs the command: answer
// is called for every combination, with the flags set to it.
func answerForLists(cmd *cobra.Command, asJSON *bool, answer func() (formulaAnswer, error)) {
	axes := makeLists(cmd.Flags())
	asCSV := cmd.Flags().Bool("csv", false, "print a table for other programs, with a row for each combination of the lists")
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
	cmd.Long = strings.Replace(cmd.Long, "\n\n"+stagesTitle, "\n\nAny number may be a list, as in sweep. The answer is then a table of every combination.\n\n"+stagesTitle, 1)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		axes = slices.DeleteFunc(axes, func(a *formulaAxis) bool { return len(a.texts) == 0 })
		rows := 1
		for _, a := range axes {
			if !*asCSV {
				a.dropRepeats(cmd)
			}
			if rows *= len(a.texts); rows > maxFormulaRows {
				return badInputf("the lists have more than %d combinations: give shorter ones", maxFormulaRows)
			}
		}
		if rows == 1 && !*asCSV {
			return answerOnce(cmd, axes, *asJSON, answer)
		}
		t, err := tabulate(cmd, axes, rows, answer)
		switch {
		case len(t.rows) == 0:
			return err
		case *asCSV:
			return errors.Join(err, t.writeCSV(cmd.OutOrStdout()))
		}
		return errors.Join(err, writeAnswer(cmd.OutOrStdout(), *asJSON, t.answers(), t.write))
	}
}

// makeLists puts a list in place of each flag for a number.
func makeLists(flags *pflag.FlagSet) (axes []*formulaAxis) {
	flags.VisitAll(func(flag *pflag.Flag) {
		a := &formulaAxis{one: flag.Value}
		read := func(list string) (texts []string, _ error) {
			numbers, err := notation.Number().List(list)
			for _, x := range numbers {
				texts = append(texts, notation.FormatNumber(x))
			}
			return texts, err
		}
		if setting, ok := flag.Value.(settingValue); ok && len(setting.Choices) == 0 && setting.Type() != "bool" {
			a.Setting, read = setting.Setting, setting.List
		} else if a.Name, a.Column, a.Noun = "fidelity", "fidelity", "fidelity"; flag.Name != a.Name {
			return
		}
		a.listValue = &listValue{item: flag.Value.Type(), read: func(list string) ([]string, error) {
			a.given++
			return read(list)
		}}
		flag.Value, axes = a.listValue, append(axes, a)
	})
	return axes
}

// dropRepeats keeps to [checkRepeats] for a flag that was typed again with single values:
// the same value twice is no list, and a later budget overrides an earlier one.
func (a *formulaAxis) dropRepeats(cmd *cobra.Command) {
	if a.given != len(a.texts) {
		return
	}
	if a.texts = slices.Compact(a.texts); a.Name == "failure" && len(a.texts) > 1 {
		last := len(a.texts) - 1
		cmd.PrintErrf("notice: --failure is given twice, so %q is dropped for %q\n", a.texts[last-1], a.texts[last])
		a.texts = a.texts[last:]
	}
}

// choose sets the flags to a combination, and returns its values. The last flag turns fastest.
func choose(axes []*formulaAxis, row int) ([]string, error) {
	values := make([]string, len(axes))
	for i, a := range slices.Backward(axes) {
		values[i], row = a.texts[row%len(a.texts)], row/len(a.texts)
		if err := a.one.Set(values[i]); err != nil {
			return nil, badInputf("--%s %s: %w", a.Name, values[i], err)
		}
	}
	return values, nil
}

func answerOnce(cmd *cobra.Command, axes []*formulaAxis, asJSON bool, answer func() (formulaAnswer, error)) error {
	if _, err := choose(axes, 0); err != nil {
		return err
	}
	a, err := answer()
	if a == nil || errors.As(err, new(inputError)) {
		return err
	}
	return errors.Join(err, writeAnswer(cmd.OutOrStdout(), asJSON, a, a.sheet().write))
}

// tabulate answers each combination in the order of the lists. A target that is out of
// reach is a mark on its row. After Ctrl-C, the table has the rows so far.
func tabulate(cmd *cobra.Command, axes []*formulaAxis, rows int, answer func() (formulaAnswer, error)) (formulaTable, error) {
	t, missed, notices := formulaTable{axes: axes}, 0, cmd.ErrOrStderr()
	protocol := cmd.Flags().Lookup("protocol").Value
	typed := protocol.String()
	twirled := ""
	var bar progressBar
	bar.start(rows, "rows")
	defer bar.stop()
	defer cmd.SetErr(notices)
	for row := range rows {
		values, err := choose(axes, row)
		if err = cmp.Or(err, protocol.Set(typed)); err != nil { // a target may have replaced the default
			return formulaTable{}, err
		}
		a, err := answer()
		switch {
		case errors.As(err, new(*protocols.OutOfReachError)):
			missed++
			if y, ok := a.(yieldAnswer); ok && y.Of != "" {
				twirled = "; " + notation.OnlyAfterTwirl
			}
		case errors.Is(err, errInterrupted):
			return t, fmt.Errorf("interrupted after %d of %d rows", row, rows)
		case err != nil && row > 0:
			return formulaTable{}, fmt.Errorf("at %s: %w", t.place(values), err)
		case err != nil:
			return formulaTable{}, err
		}
		t.rows = append(t.rows, formulaRow{values, a})
		bar.add(1)
		cmd.SetErr(io.Discard) // the notices are of the state's file, and the same for each row
	}
	if missed > 0 {
		fmt.Fprintf(notices, "notice: the target is out of reach in %d of %s, where the figures are those of the closest protocol%s\n", missed, plural(int64(rows), "row"), twirled)
	}
	return t, nil
}
