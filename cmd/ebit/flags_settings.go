package main

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
	"example.com/ebit/sim/notation"
)

// withRoles returns the rows of the table of settings that have one of the roles.
func withRoles(roles ...sim.Role) []sim.Setting {
	return slices.DeleteFunc(slices.Clone(sim.Settings()), func(s sim.Setting) bool { return !slices.Contains(roles, s.Role) })
}

// named returns rows of the table of settings by their names.
func named(names ...string) []sim.Setting {
	return slices.DeleteFunc(slices.Clone(sim.Settings()), func(s sim.Setting) bool { return !slices.Contains(names, s.Name) })
}

// addSettingFlags adds a flag for each setting, which writes to c. What c has is the default.
func addSettingFlags(cmd *cobra.Command, c *sim.Config, settings []sim.Setting) {
	*c = c.WithDefaults()
	for _, s := range settings {
		addFlagOf(cmd, s, settingValue{s, c}, s.Help)
	}
}

func addFlagOf(cmd *cobra.Command, s sim.Setting, value pflag.Value, help string) {
	flag := cmd.Flags().VarPF(value, s.Name, "", help)
	if s.Type() == "bool" {
		flag.NoOptDefVal = "true"
	}
	if flag.DefValue == notation.None {
		flag.DefValue = ""
	}
	if len(s.Choices) > 0 {
		completeWith(cmd, s.Name, s.Choices...)
	}
}

// A settingValue is a flag for one value of a setting.
type settingValue struct {
	sim.Setting
	config *sim.Config
}

func (v settingValue) String() string { return strings.TrimSuffix(v.Text(v.config), notation.None) }

func (v settingValue) Set(text string) error {
	err := v.Setting.Set(v.config, text)
	if list, _ := v.List(text); len(list) > 1 {
		return errors.New("that is a list: give one value, or run them all with ebit sweep")
	}
	return err
}

// A listValue is a flag for several values, each as its exact text.
type listValue struct {
	item  string // the type of one
	read  func(list string) ([]string, error)
	texts []string
}

func (v *listValue) String() string { return strings.Join(v.texts, ",") }

func (v *listValue) Type() string {
	if v.item == "bool" {
		return v.item
	}
	return "list"
}

func (v *listValue) Set(list string) error {
	texts, err := v.read(list)
	v.texts = append(v.texts, texts...)
	return err
}

// addListFlags adds a flag that takes a list for each setting, and returns them by name.
func addListFlags(cmd *cobra.Command, settings []sim.Setting, help func(sim.Setting) string) map[string]*listValue {
	lists := map[string]*listValue{}
	for _, s := range settings {
		lists[s.Name] = &listValue{item: s.Type(), read: s.List}
		addFlagOf(cmd, s, lists[s.Name], help(s))
	}
	return lists
}

// addFidelitiesFlag adds --fidelity as a list. The function gives its numbers.
func addFidelitiesFlag(cmd *cobra.Command, help string) func() []float64 {
	var all []float64
	cmd.Flags().Var(&listValue{item: "number", read: func(list string) ([]string, error) {
		values, err := notation.Chance().List(list)
		all = append(all, values...)
		return nil, err
	}}, "fidelity", help)
	return func() []float64 { return all }
}

// configFlags describe a protocol and its input.
type configFlags struct {
	*stateFlags
	sim.Config
}

// addConfigFlags adds --protocol, the flags for the state, and those for the given settings.
func addConfigFlags(cmd *cobra.Command, defaults sim.Config, settings []sim.Setting) *configFlags {
	f := &configFlags{addStateFlags(cmd), defaults}
	addProtocolFlag(cmd, &f.Protocol)
	addSettingFlags(cmd, &f.Config, settings)
	return f
}

// targetProtocol takes the place of the default protocol if there is a target. DEJMPS
// takes Φ+ to have the largest weight, and recurrence relabels the states so that it has.
func targetProtocol(states ...bell.State) string {
	if slices.ContainsFunc(states, func(s bell.State) bool { return s.Likeliest() != bell.I }) {
		return "recurrence"
	}
	return "dejmps"
}

// config returns all that the flags say, with a seed drawn if none was given.
func (f *configFlags) config() (sim.Config, error) {
	if !f.cmd.Flags().Changed("seed") {
		f.Seed = drawSeed()
	}
	err := f.fill(&f.Config)
	if f.HasTarget() && !f.cmd.Flags().Changed("protocol") {
		f.Protocol = targetProtocol(f.State, f.Partner)
	}
	return f.Config, err
}

// addTrialFlags adds the flags of run, with the given default size.
func addTrialFlags(cmd *cobra.Command, pairs, trials int) *configFlags {
	f := addConfigFlags(cmd, sim.Config{Pairs: pairs, Trials: trials}, withRoles(sim.Hardware, sim.Demand, sim.Sampling))
	cmd.Flags().Var((*count)(&f.Trials), "trials", "number of trials")
	addWorkersFlag(cmd, &f.Workers)
	return f
}

func addWorkersFlag(cmd *cobra.Command, workers *int) {
	cmd.Flags().Var(natural(workers), "workers", "trials that run at once (default: one for each core)")
}

// prepare checks the flags and fits the protocol to them.
func (f *configFlags) prepare() (*sim.Simulation, error) {
	c, err := f.config()
	if err != nil {
		return nil, err
	}
	var stop func()
	c.Choosing, stop = watchChoice()
	s, err := sim.PrepareContext(f.cmd.Context(), c)
	stop()
	if errors.Is(err, context.Canceled) {
		return nil, errInterrupted
	}
	return s, preparationError(err)
}

// preparationError marks err as the user's mistake, unless it is a target out
// of reach, which is an answer to a fair question.
func preparationError(err error) error {
	if errors.As(err, new(*protocols.OutOfReachError)) {
		return err
	}
	return badInput(err)
}
