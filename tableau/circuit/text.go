package circuit

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"

	"golang.org/x/text/encoding/unicode"
)

const maxBytes = 1 << 30

// Read parses all of r, which may hold up to 1 GiB.
func Read(r io.Reader) (*Circuit, error) {
	var text bytes.Buffer
	if file, ok := r.(fs.File); ok {
		if info, err := file.Stat(); err == nil {
			text.Grow(int(min(info.Size(), maxBytes)) + bytes.MinRead)
		}
	}
	if _, err := text.ReadFrom(io.LimitReader(r, maxBytes+1)); err != nil {
		return nil, err
	}
	return Parse(text.Bytes())
}

// decode returns text as UTF-8 whose lines end in LF or CRLF.
func decode(text []byte) ([]byte, error) {
	if len(text) > maxBytes {
		return nil, fmt.Errorf("the circuit is longer than %d bytes: use REPEAT to shorten it", maxBytes)
	}
	if bytes.HasPrefix(text, []byte("\xff\xfe")) || bytes.HasPrefix(text, []byte("\xfe\xff")) {
		var err error
		if text, err = unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM).NewDecoder().Bytes(text); err != nil {
			return nil, fmt.Errorf("reading UTF-16: %w", err)
		}
	}
	if at := bytes.IndexByte(text, 0); at >= 0 {
		line := 1 + bytes.Count(text[:at], []byte("\n"))
		return nil, fmt.Errorf("line %d: a zero byte: save the circuit as plain text, in UTF-8", line)
	}
	// A lone CR ends a line too. Otherwise a comment would swallow those after it.
	if crs := bytes.Count(text, []byte("\r")); crs > 0 && crs > bytes.Count(text, []byte("\r\n")) {
		text = bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	}
	return text, nil
}
