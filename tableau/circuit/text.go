package circuit

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"golang.org/x/text/encoding/unicode"

	"example.com/ebit/tableau/hugepage"
)

const (
	maxBytes   = 1 << 30
	chunkBytes = 64 << 10
)

var errTooLong = errors.New("the circuit is longer than 1 GiB: use REPEAT to shorten it")

// Parse reads a circuit in UTF-8, or in UTF-16 with a byte-order mark. Letter
// case does not matter. An error gives the line and the cause.
func Parse(text []byte) (*Circuit, error) { return read(bytes.NewReader(text), int64(len(text))) }

// Read is like [Parse], for all of r.
func Read(r io.Reader) (*Circuit, error) {
	if file, ok := r.(fs.File); ok {
		if info, err := file.Stat(); err == nil {
			return read(r, info.Size())
		}
	}
	return read(r, 0)
}

// read parses r chunk by chunk, since fresh memory for the whole text would
// cost more than parsing it. The size is a guess.
func read(r io.Reader, size int64) (*Circuit, error) {
	// Room that stays unused is never touched, and so costs less than growing.
	var p parser
	p.targets, p.entries = hugepage.Make[Target](int(min(size/3, 1<<26)))[:0], hugepage.Make[entry](int(min(size/6, 1<<25)))[:0]

	buffered := bufio.NewReaderSize(r, 16)
	r = buffered
	mark, err := buffered.Peek(2)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if string(mark) == "\xff\xfe" || string(mark) == "\xfe\xff" {
		r = unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM).NewDecoder().Reader(r)
	}
	chunks, total := bufio.NewScanner(r), 0
	chunks.Buffer(make([]byte, chunkBytes), maxBytes)
	chunks.Split(wholeLines())
	for chunks.Scan() {
		if total += len(chunks.Bytes()); total > maxBytes {
			return nil, errTooLong
		}
		if err := p.parseLines(withoutLoneCRs(chunks.Bytes())); err != nil {
			return nil, fmt.Errorf("line %d: %w", p.line, err)
		}
	}
	if err := chunks.Err(); errors.Is(err, bufio.ErrTooLong) {
		return nil, errTooLong
	} else if err != nil {
		return nil, err
	}
	if n := len(p.open); n > 0 {
		return nil, fmt.Errorf("line %d: this REPEAT has no closing }", p.open[n-1].line)
	}
	return new(p.Circuit), nil
}

// wholeLines splits off all the lines that have arrived. It does not wait for
// the end of a line with a zero byte, which is a mistake in any case.
func wholeLines() bufio.SplitFunc {
	searched := 0
	return func(data []byte, atEOF bool) (int, []byte, error) {
		fresh, end := data[searched:], len(data)
		if !atEOF && bytes.IndexByte(fresh, 0) < 0 {
			if end = searched + bytes.LastIndexByte(fresh, '\n') + 1; end == searched {
				end = 0
			}
		}
		if searched = len(data) - end; end == 0 {
			return 0, nil, nil
		}
		return end, data[:end], nil
	}
}

// withoutLoneCRs makes a lone CR end a line too. Otherwise a comment would
// swallow the lines after it.
func withoutLoneCRs(text []byte) []byte {
	if crs := bytes.Count(text, []byte("\r")); crs == 0 || crs == bytes.Count(text, []byte("\r\n")) {
		return text
	}
	return bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
}
