package laws

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/ebit/sim"
	"example.com/ebit/sim/notation"
	"example.com/ebit/sim/study"
)

// An input is what a user types. Its methods return copies.
type input struct {
	// number is that of the case that it comes from.
	number int
	// stages each have their name, and then their options as name=value.
	stages [][]string
	// settings has the text of each row of [sim.Settings] that is given, but the protocol.
	settings map[string]string
	trials   int
}

func (in input) protocol() string {
	var stages []string
	for _, s := range in.stages {
		stages = append(stages, strings.Join(s, ":"))
	}
	return strings.Join(stages, "+")
}

// with gives a setting that text.
func (in input) with(name, text string) input {
	in.settings = maps.Clone(in.settings)
	in.settings[name] = text
	return in
}

func (in input) without(name string) input {
	in.settings = maps.Clone(in.settings)
	delete(in.settings, name)
	return in
}

func (in input) withTrials(trials int) input {
	in.trials = trials
	return in
}

// has reports whether the input names a row: a stage, a stage:option or a --setting.
func (in input) has(row string) bool {
	if name, ok := strings.CutPrefix(row, "--"); ok {
		_, given := in.settings[name]
		return given
	}
	name, option, _ := strings.Cut(row, ":")
	return slices.ContainsFunc(in.stages, func(s []string) bool {
		return s[0] == name && (option == "" || strings.Contains(strings.Join(s, ":"), ":"+option+"="))
	})
}

func (in input) read() (sim.Config, error) {
	c := sim.Config{Protocol: in.protocol(), Trials: in.trials, Workers: 1}
	for _, s := range sim.Settings() {
		if text, given := in.settings[s.Name]; given {
			if err := s.Set(&c, text); err != nil {
				return c, err
			}
		}
	}
	return c, nil
}

func (in input) prepare(ctx context.Context) (*sim.Simulation, error) {
	c, err := in.read()
	if err != nil {
		return nil, err
	}
	return sim.PrepareContext(ctx, c)
}

// inState lists the settings that are typed as parts of --state.
var inState = []string{"state", "name", "twirled", "filter-success", "checked"}

// command spells the input for a shell in the top folder of the repository.
func (in input) command(verb string) string {
	state := in.settings["state"]
	if c, err := in.read(); err == nil {
		r := sim.Result{}.WithConfig(c)
		state = study.StateOf(&r).Text()
	}
	var words []string
	for _, name := range in.switchedOff() {
		words = append(words, name+"=1")
	}
	words = append(words, "ebit", verb, "--protocol", notation.Quote(strings.ReplaceAll(in.protocol(), top, "")), "--state", notation.Quote(state))
	for _, s := range sim.Settings() {
		switch text, given := in.settings[s.Name]; {
		case !given || slices.Contains(inState, s.Name) || verb == "export" && s.Role == sim.Sampling:
		case s.Type() == "bool":
			words = append(words, notation.Quote(strings.TrimSuffix("--"+s.Name+"="+text, "=true")))
		default:
			words = append(words, "--"+s.Name, notation.Quote(text))
		}
	}
	if verb == "run" || verb == "sweep" {
		words = append(words, "--trials", fmt.Sprint(in.trials))
	}
	return strings.Join(words, " ")
}
