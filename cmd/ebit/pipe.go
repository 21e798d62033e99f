package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"example.com/ebit/protocols"
	"example.com/ebit/sim/piped"
)

var (
	// usePipe is set by a program that carries out stages of its own, as docs/reference/pipe.md describes.
	usePipe   bool
	stagePeer piped.Peer
)

func addPipeFlag(root *cobra.Command) {
	root.PersistentFlags().BoolVar(&usePipe, "pipe", false, "for programs that carry out the stage piped: talk through standard input and output")
	root.PersistentFlags().Lookup("pipe").Hidden = true
}

// offerPipedStage must come before the commands are built, since their help lists the stages.
func offerPipedStage() { cobra.CheckErr(protocols.RegisterStage(stagePeer.Definition())) }

// throughPipe runs a command. With --pipe, its own output waits for the end of the dialogue.
func throughPipe(cmd *cobra.Command, run func() error) error {
	switch {
	case !usePipe:
		return run()
	case cmd.Name() == "control":
		return badInputf("control has standard input and output for its lab: leave out --pipe, and use built-in stages")
	case cmd.Flags().Changed("slurm"):
		return badInputf("the jobs of --slurm cannot reach your program: start it in each job, and give it a --shard")
	}
	signal.Ignore(syscall.SIGPIPE) // or a write to a peer that has gone would kill us without a word
	ctx, cancel := context.WithCancel(cmd.Context())
	defer cancel()
	calls, out, held := cmd.InOrStdin(), cmd.OutOrStdout(), new(bytes.Buffer)
	if wrapped {
		calls = cancelAtEnd{calls, cancel}
	}
	cmd.SetContext(ctx)
	cmd.SetOut(held)
	end := stagePeer.Connect(ctx, calls, out)
	err := run()
	end()
	_, lost := fmt.Fprintf(out, "{\"op\":\"end\"}\n%s", held)
	if err != nil {
		return err
	}
	return lost
}

// cancelAtEnd does what [followFrontEnd] does, for input that is in use.
type cancelAtEnd struct {
	io.Reader
	cancel func()
}

func (c cancelAtEnd) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	if errors.Is(err, io.EOF) {
		c.cancel()
	}
	return n, err
}
