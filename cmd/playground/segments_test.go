package main

import "testing"

func TestJoinData(t *testing.T) {
	const (
		before = "\x00asm\x01\x00\x00\x00" + "\x0a\x01\x00"
		after  = "\x00\x02\x01n"
		split  = before + "\x0b\x0e\x02" + "\x00\x41\x05\x0b\x01c" + "\x00\x41\x01\x0b\x02ab"
	)
	if got, err := joinData([]byte(split + after)); err != nil || string(got) != before+"\x0b\x0c\x01\x00\x41\x00\x0b\x06\x00ab\x00\x00c"+after {
		t.Errorf("got %q, %v", got, err)
	}
	for n := range len(split) {
		if _, err := joinData([]byte(split[:n])); err == nil {
			t.Errorf("the first %d bytes pass", n)
		}
	}
}
