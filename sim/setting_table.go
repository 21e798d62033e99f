package sim

import (
	"cmp"
	"strings"
	"sync"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim/notation"
)

// settings is the table. A setting is a row here, and the fields that the row names.
// Its zero value must mean what ebit did without it, since older results lack it.
var settings = sync.OnceValue(func() []Setting {
	number := notation.Number()
	time := notation.Time().Optional("a time of 0 is no time at all: give one such as 100ms, or none")
	target := number.Optional("a target of 0 asks for nothing, or for too much: give a number between 0 and 1")
	var decoderNames []string
	for _, d := range Decoders() {
		decoderNames = append(decoderNames, string(d))
	}
	return completed([]Setting{{
		Name: "protocol", Column: "requested_protocol", Help: "`stages` joined by +, with options after colons",
		field: whole(notation.Text("stages"), func(c *Config, r *Result) (_, _ *string) { return &c.Protocol, &r.Requested }),
	}, {
		Name: "decoder", Role: Sampling, Help: "interactive; ldpc, which takes few rounds even with no cap; or ideal: a yardstick that sees the errors", Choices: decoderNames,
		field: whole(notation.Word[Decoder](), func(c *Config, r *Result) (_, _ *Decoder) { return &c.Decoder, &r.Decoder }),
	}, {
		Name: "backend", Role: Sampling, Help: "what holds the pairs: frame (error bits) or tableau (qubits)", Choices: []string{string(Frame), string(Tableau)},
		field: whole(notation.Word[Backend](), func(c *Config, r *Result) (_, _ *Backend) { return &c.Backend, &r.Backend }),
	}, {
		Name: "no-pool", Role: Demand, Help: "borrow no ebits: distil those that the checks need from the raw pairs",
		field: whole(notation.Switch(), func(c *Config, r *Result) (_, _ *bool) { return &c.NoPool, &r.NoPool }),
	}, {
		Name: "failure", Column: "failure_budget", Noun: "budget", Role: Sampling, Help: "chance that a trial may deliver any pair that is not Φ+",
		field: whole(number.NotZero("a budget of 0 would need a check for every bit: give a small chance, such as 1e-9"),
			func(c *Config, r *Result) (_, _ *float64) { return &c.Failure, &r.Budget }),
	}, {
		Name: "max-rounds", Role: Demand, Help: "the most rounds of messages that a trial may take",
		field: whole(notation.Count().Optional(""), func(c *Config, r *Result) (_, _ *int) { return &c.MaxRounds, &r.MaxRounds }),
	}, {
		Name: "target-fidelity", Role: Demand, Help: "take the fewest rounds that reach this fidelity (by dejmps, unless --protocol is given)",
		field: whole(target, func(c *Config, r *Result) (_, _ *float64) { return &c.Target, &r.Target }),
	}, {
		Name: "target-infidelity", Role: Demand, Help: "as --target-fidelity, by 1 − F: for a fidelity too near to 1",
		field: whole(target, func(c *Config, r *Result) (_, _ *float64) { return &c.TargetInfidelity, &r.TargetInfidelity }),
	}, {
		Name: "noise-in", Role: Hardware, Help: "the stages that suffer the noise: all, or early, which spares those that end in pure pairs",
		Choices: []string{string(protocols.NoiseEarly), string(protocols.NoiseAll)},
		field:   whole(notation.Word[protocols.Scope](), func(c *Config, r *Result) (_, _ *protocols.Scope) { return &c.NoiseIn, &r.NoiseIn }),
	}, {
		Name: "gate-noise", Role: Hardware, Help: "chance of two-qubit depolarizing after a gate, on each side, or as Alice's/Bob's",
		field: sided(number, func(s *protocols.Side) *float64 { return &s.Gate }),
	}, {
		Name: "readout-noise", Role: Hardware, Help: "chance that the measurement of one qubit is misread, or Alice's/Bob's",
		field: sided(number, func(s *protocols.Side) *float64 { return &s.Readout }),
	}, {
		Name: "memory-noise", Role: Hardware, Help: "chance that a qubit depolarizes in one round of messages, or Alice's/Bob's",
		field: sided(number, func(s *protocols.Side) *float64 { return &s.Memory }),
	}, {
		Name: "t1", Noun: "T1", Role: Hardware, Help: "relaxation time of a qubit in memory, as 1s, or Alice's/Bob's",
		field: sided(time, func(s *protocols.Side) *float64 { return &s.T1 }),
	}, {
		Name: "t2", Noun: "T2", Role: Hardware, Help: "coherence time of a qubit in memory, as 100ms, or Alice's/Bob's",
		field: sided(time, func(s *protocols.Side) *float64 { return &s.T2 }),
	}, {
		Name: "round-time", Role: Hardware, Help: "how long a round of messages takes, as 1ms, for --t1, --t2 and the rate",
		field: alongside(time, func(n *protocols.Noise) *float64 { return &n.RoundTime }),
	}, {
		Name: "distance", Role: Hardware, Help: "length of the fibre, as 20km: sets --round-time to it over 2e8 m/s",
		field: alongside(notation.Length().Optional("a distance of 0 takes no time: give one such as 20km, or none"),
			func(n *protocols.Noise) *float64 { return &n.Distance }),
	}, {
		Name: "pair-rate", Role: Hardware, Help: "raw pairs that the link makes in a second, as 100 or 2.5kHz (default: all are there at once)",
		field: whole(notation.Rate().Optional("a link with a rate of 0 makes no pairs: give a positive rate, such as 100Hz, or leave the flag out for pairs that come at once"),
			func(c *Config, r *Result) (_, _ *float64) { return &c.Noise.PairRate, &r.Noise.PairRate }),
	}, {
		Name: "partner", Role: Hardware, Help: "unequal inputs: the pairs of a block after the first, as 0.7 or I=0.7,X=0.2,Z=0.1",
		field: whole(notation.State().Optional(""), func(c *Config, r *Result) (_, _ *bell.State) { return &c.Partner, &r.Partner }),
	}, {
		Name: "state", Help: "the state of the raw pairs",
		field: whole(notation.State(), func(c *Config, r *Result) (_, _ *bell.State) { return &c.State, &r.State }),
	}, {
		Name: "name", Help: "the `name` of the state",
		field: whole(notation.Text("name"), func(c *Config, r *Result) (_, _ *string) { return &c.Name, &r.Name }),
	}, {
		Name: "twirled", Help: "the state stands for a measured one",
		field: whole(notation.Switch(), func(c *Config, r *Result) (_, _ *bool) { return &c.Twirled, &r.Twirled }),
	}, {
		Name: "filter-success", Help: "chance that a pair passes the filters of a measured state",
		field: whole(notation.Chance().Optional("no pair would pass the filters: give a chance above 0, or none"), func(c *Config, r *Result) (_, _ *float64) { return &c.FilterSuccess, &r.FilterSuccess }),
	}, {
		Name: "checked", Help: "the pairs come from a check on two copies of a measured state",
		field: whole(notation.Switch(), func(c *Config, r *Result) (_, _ *bool) { return &c.Checked, &r.Checked }),
	}, {
		Name: "pairs", Role: Sampling, Help: "raw pairs in a trial: 65536, 2^16, 2**16 or 1e6",
		field: whole(notation.Count(), func(c *Config, r *Result) (_, _ *int) { return &c.Pairs, &r.Pairs }),
	}, {
		Name: "seed", Role: Sampling, Help: "fixes the result (default: one is drawn and printed)",
		field: whole(notation.Seed(), func(c *Config, r *Result) (_, _ *uint64) { return &c.Seed, &r.Seed }),
	}})
})

// completed fills in what follows from the rest of each row.
func completed(rows []Setting) []Setting {
	standard := Config{}.WithDefaults()
	for i := range rows {
		s := &rows[i]
		s.Column = cmp.Or(s.Column, strings.ReplaceAll(s.Name, "-", "_"))
		s.Noun = cmp.Or(s.Noun, strings.ReplaceAll(s.Name, "-", " "))
		s.Default = s.Text(&standard)
	}
	return rows
}
