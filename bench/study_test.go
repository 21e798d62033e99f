package bench

import (
	"bufio"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/ebit/protocols/bell"
	"example.com/ebit/sim"
	"example.com/ebit/sim/study"
)

func clockTime(b *testing.B, work func() error) time.Duration {
	runtime.GC()
	start := time.Now()
	if err := work(); err != nil {
		b.Fatal(err)
	}
	return time.Since(start)
}

// BenchmarkSweepOverhead times a sweep, with its file, against a call of sim.Run for
// each of its points. The target is a ratio below 1.05. Both use every core, and
// the calls are spared the start of a process that "ebit run" would pay.
func BenchmarkSweepOverhead(b *testing.B) {
	for _, c := range []struct {
		protocol      string
		pairs, trials int
	}{
		{"adaptive", 1 << 12, 200},
		{"adaptive", 1 << 20, 4},
		{"dejmps:rounds=4", 1 << 6, 100_000},
		{"dejmps:rounds=4", 1 << 20, 1000},
	} {
		b.Run(fmt.Sprintf("%s/n=%d", c.protocol, c.pairs), func(b *testing.B) {
			sweep := study.Sweep{Protocols: []string{c.protocol}, Pairs: []int{c.pairs}, Stop: study.Stop{Trials: c.trials}}
			for _, f := range []float64{0.8, 0.85, 0.9, 0.95} {
				sweep.States = append(sweep.States, study.State{Weights: bell.Werner(f)})
			}
			swept := func() error {
				_, err := sweep.Run(b.Context(), filepath.Join(b.TempDir(), "r.csv"))
				return err
			}
			ran := func() error {
				for _, s := range sweep.States {
					if _, err := sim.Run(b.Context(), sim.Config{Protocol: c.protocol, State: s.Weights, Pairs: c.pairs, Trials: c.trials}); err != nil {
						return err
					}
				}
				return nil
			}
			clockTime(b, ran) // whichever came first would pay for growing the heap
			var ratios []float64
			for b.Loop() {
				first, between, last := clockTime(b, swept), clockTime(b, ran)+clockTime(b, ran), clockTime(b, swept)
				ratios = append(ratios, float64(first+last)/float64(between))
			}
			slices.Sort(ratios)
			b.ReportMetric(ratios[len(ratios)/2], "sweep/runs")
		})
	}
}

// BenchmarkMergeScaling merges a million rows and a tenth as many, each from eight
// shards. A ratio near 1 means that the time is in proportion to the rows.
func BenchmarkMergeScaling(b *testing.B) {
	const few, many = 100_000, 1_000_000
	shards := map[int][]string{few: manyRows(b, few), many: manyRows(b, many)}
	perRow := func(rows int) float64 {
		out := filepath.Join(b.TempDir(), "merged.csv")
		return float64(clockTime(b, func() error {
			results, err := study.Merge(out, shards[rows]...)
			if err == nil && results.Points()[0].Trials != int64(rows)*1024 {
				return errors.New("trials are lost")
			}
			return errors.Join(err, os.Remove(out))
		})) / float64(rows)
	}
	var small, large float64
	for b.Loop() {
		small, large = small+perRow(few), large+perRow(many)
	}
	b.ReportMetric(large/float64(b.N), "ns/row")
	b.ReportMetric(large/small, "per-row-1e6/1e5")
}

// manyRows writes shards of made-up sums, as docs/reference/studies.md describes them.
func manyRows(b *testing.B, rows int) (paths []string) {
	const shards = 8
	folder := b.TempDir()
	model := filepath.Join(folder, "model.csv")
	sweep := study.Sweep{Protocols: []string{"dejmps"}, States: []study.State{{Weights: bell.Werner(0.9)}}, Pairs: []int{1 << 20}, Stop: study.Stop{Trials: 1}}
	_, err := sweep.Run(b.Context(), model)
	text, reading := os.ReadFile(model)
	if err = errors.Join(err, reading); err != nil {
		b.Fatal(err)
	}
	header, row, _ := strings.Cut(string(text), "\n")
	heading, _, _ := strings.Cut(row, ",0,1,1,") // first_trial, trials, failures
	for shard := range shards {
		paths = append(paths, filepath.Join(folder, fmt.Sprint(shard, ".csv")))
		f, err := os.Create(paths[shard])
		if err != nil {
			b.Fatal(err)
		}
		w := bufio.NewWriter(f)
		fmt.Fprintln(w, header)
		for i := shard; i < rows; i += shards {
			line := fmt.Appendf(nil, "%s,%d,1024,1024,%d,0,536870912,1024,%[3]d,0,0,0,225000000000000,", heading, 1024*i, 470_000_000+i)
			fmt.Fprintf(w, "%sc%08x\n", line, crc32.ChecksumIEEE(line))
		}
		if err := errors.Join(w.Flush(), f.Close()); err != nil {
			b.Fatal(err)
		}
	}
	return paths
}
