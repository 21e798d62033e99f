package interconnect

import (
	"context"

	"example.com/ebit/protocols"
	"example.com/ebit/protocols/internal/block/chain"
	"example.com/ebit/protocols/internal/block/enumerator"
	"example.com/ebit/protocols/internal/block/tolerance"
)

// decaysOnLink reports whether pairs suffer while they wait for others. The bound of hashing does not allow for that.
func (r Request) decaysOnLink() bool { return r.Noise.PairRate > 0 && r.Noise.Decays() }

// tooLargeForLink reports whether a level's figures would be an estimate, which can promise no target.
func (r Request) tooLargeForLink(l chain.Level) bool {
	return r.decaysOnLink() && !enumerator.FitsLink(l.Code)
}

// designOnLink searches as if nothing waited, and then follows the waits. If they spoil the
// design, it tries again with a margin. That serves where they are slight: elsewhere circuits
// that are nested for the link do better.
func designOnLink(ctx context.Context, r Request) (Result, error) {
	const tries, hopeless = 3, 8
	var nearest Result
	for try, asked := 0, r; ; try++ {
		found, err := designAtOnce(ctx, asked)
		if err != nil {
			return found, err
		}
		worst, missed := r.worstOnLink(found.Protocol), found.OutOfReach
		if found.OutOfReach = worst > r.TargetInfidelity; r.decaysOnLink() {
			found.Floor = 0 // it leaves the waits out
		}
		if try == 0 || !found.OutOfReach || found.WorstInfidelity < nearest.WorstInfidelity {
			nearest = found
		}
		if !found.OutOfReach || missed || try+1 == tries || worst > hopeless*r.TargetInfidelity || ctx.Err() != nil {
			return nearest, nil
		}
		asked.TargetInfidelity *= 0.7 * r.TargetInfidelity / worst
	}
}

// worstOnLink returns the highest infidelity of an output within the tolerance, or 1 if the formula is not exact.
func (r Request) worstOnLink(protocol string) (worst float64) {
	for _, c := range tolerance.Corners(r.Tolerance) {
		prepared, err := prepare(protocol, protocols.Input{State: c.Of(r.State, r.Tolerance), Noise: r.Noise})
		p := prepared.Predict()
		if err != nil || p.Approximate || p.Yield == 0 {
			return 1
		}
		worst = max(worst, p.WorstInfidelity, enumerator.Infidelity(p.Output))
	}
	return worst
}

// addWaits corrects the figures of each level of a chain for a link.
func (s *solution) addWaits(r *Result, in protocols.Input) error {
	for i, before := 0, 1.0; i < len(s.levels) && in.Noise.Decays(); i++ {
		prepared, err := prepare("chain:levels="+chain.Spell(s.levels[:i+1]), in)
		if err != nil {
			return err
		}
		p, l := prepared.Predict(), &r.Levels[i]
		l.Success, l.Infidelity, l.PairsPerOutput = p.Yield/before*float64(l.Pairs)/float64(l.Outputs), enumerator.Infidelity(p.Output), 1/p.Yield
		before = p.Yield
	}
	return nil
}
