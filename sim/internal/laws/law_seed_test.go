package laws

import (
	"cmp"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"example.com/ebit/sim"
	"example.com/ebit/tableau/bitvec"
)

// A seed gives one result on any number of workers, backend and kernel path, and with
// each shortcut switched off.

// A way is how a run is carried out. The zero value is the usual way.
type way struct {
	workers int
	// kernels is 1 + the kernel path.
	kernels int
	backend sim.Backend
	off     []string
}

// slowWithout lists the shortcuts without which every trial is prepared anew.
var slowWithout = []string{"EBIT_NO_MEMOS", "EBIT_NO_REMEMBERED_PLANS"}

// otherDraws lists the shortcuts that change a seeded result, since they ask other checks or draw
// the faults in another order. Each is off throughout every fourth case, which is held to all the laws.
var otherDraws = []string{"EBIT_NO_SHORT_DECODER", "EBIT_NO_ALONGSIDE"}

// switchedOff returns those that are off in the input's case.
func (in input) switchedOff() (names []string) {
	for i, name := range otherDraws {
		if in.number%4 == i+1 {
			names = append(names, name)
		}
	}
	return names
}

// aSeedGivesOneResult changes many things at once. Only a difference is traced to one of them.
func aSeedGivesOneResult(r *run) error {
	quick := way{workers: 2 + r.rng.IntN(3), kernels: 1 + r.rng.IntN(len(bitvec.Paths()))}
	var slow way
	for _, name := range r.tables.shortcuts {
		if slices.Contains(slowWithout, name) {
			slow.off = append(slow.off, name)
		} else if !slices.Contains(otherDraws, name) && r.rng.IntN(3) > 0 {
			quick.off = append(quick.off, name)
		}
	}
	if err := r.sameBy(quick, r.input, r.result); err != nil || !r.sometimes(3) {
		return err
	}
	// What was remembered for the case must not be taken for an input that is only like it.
	like := r.alter(r.withTrials(1))
	if !r.sometimes(like.costly(1)) {
		return nil
	}
	if like.has("best") || like.has("--no-pool") && strings.Contains(r.result.Requested, "=auto") {
		// These try many stages that share their hashing, which with no memos takes minutes.
		slow.off = slices.DeleteFunc(slow.off, func(name string) bool { return name == "EBIT_NO_MEMOS" })
	}
	if _, err := r.turnTo(like); err != nil {
		return refusalIsClear(like, err)
	}
	want, err := way{}.run(r, like)
	if err != nil {
		return fmt.Errorf("%w\n\t%s", err, like.command("run"))
	}
	if want.Pairs <= tableauPairs {
		slow.backend = sim.Tableau
	}
	return r.sameBy(slow, like, want)
}

// alter changes one setting, but not the state.
func (r *run) alter(in input) input {
	for {
		switch s := pick(r.rng, r.tables.settings); {
		case s.Role == sim.Subject || s.Name == "seed" || s.Name == "backend" || r.rng.Float64() > cmp.Or(chanceOfSetting[s.Name], 0.1):
		case s.Name == "pairs":
			return in.with(s.Name, strconv.Itoa(r.config.Pairs/2+1))
		default:
			return in.with(s.Name, s.draw(r.rng))
		}
	}
}

func (r *run) sameBy(w way, in input, want sim.Result) error {
	differs := func(w way) error {
		got, err := w.run(r, in)
		got.Backend, want.Timing = want.Backend, got.Timing
		if err == nil && reflect.DeepEqual(got, want) {
			return nil
		}
		return fmt.Errorf("%s\n\tgives %s, and the usual way %s", w.command(in), cmp.Or[any](err, differences(got, want)), differences(want, got))
	}
	err := differs(w)
	if err == nil {
		return nil
	}
	for _, name := range w.off {
		err = cmp.Or(differs(way{off: []string{name}}), err)
	}
	return cmp.Or(differs(way{workers: w.workers}), differs(way{kernels: w.kernels}), differs(way{backend: w.backend}), err)
}

func (w way) run(r *run, in input) (sim.Result, error) {
	c, err := in.read()
	if err != nil {
		return sim.Result{}, err
	}
	if w.kernels > 0 {
		defer bitvec.UsePath(bitvec.Paths()[w.kernels-1])()
	}
	defer switchOff(w.off...)()
	c.Workers, c.Backend = max(1, w.workers), cmp.Or(w.backend, c.Backend)
	s, err := sim.PrepareContext(r.t.Context(), c)
	if err != nil {
		return sim.Result{}, err
	}
	if w.workers > 1 {
		return s.Run(r.t.Context())
	}
	tally, err := count(r.t.Context(), s, in.trials)
	return s.Result(tally), err
}

// switchOff returns the function that switches the shortcuts on again.
func switchOff(names ...string) (restore func()) {
	names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return os.Getenv(name) != "" }) // those stay off
	for _, name := range names {
		_ = os.Setenv(name, "1") // the name is valid
	}
	return func() {
		for _, name := range names {
			_ = os.Unsetenv(name)
		}
	}
}

func (w way) command(in input) (text string) {
	for _, name := range w.off {
		text += name + "=1 "
	}
	if w.kernels > 0 {
		text += fmt.Sprintf("EBIT_KERNELS=%v ", bitvec.Paths()[w.kernels-1])
	}
	if w.backend != "" {
		in = in.with("backend", string(w.backend))
	}
	return fmt.Sprint(text, in.command("run"), " --workers ", max(1, w.workers))
}

// differences lists the fields of a that are not as in b.
func differences(a, b sim.Result) string {
	var list []string
	for field, value := range reflect.ValueOf(a).Fields() {
		if !reflect.DeepEqual(value.Interface(), reflect.ValueOf(b).FieldByIndex(field.Index).Interface()) {
			list = append(list, fmt.Sprint(field.Name, " ", value))
		}
	}
	return strings.Join(list[:min(len(list), 4)], ", ")
}
