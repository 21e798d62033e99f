package table

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// maxLine bounds the bytes of a line, so that a file which is not text is
// refused before it fills the memory.
const maxLine = 1 << 20

// FromUnicode turns UTF-16 and UTF-32 into UTF-8, and drops a byte-order mark.
// Other bytes pass as they are.
func FromUnicode(r io.Reader) io.Reader {
	text := bufio.NewReader(r)
	head, _ := text.Peek(256) // an error comes again with the first Read
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	var e encoding.Encoding
	switch start := string(head); {
	case strings.HasPrefix(start, "\xef\xbb\xbf"):
		_, _ = text.Discard(3)
		return text
	case strings.HasPrefix(start, "\xff\xfe\x00\x00"), strings.HasPrefix(start, "\x00\x00\xfe\xff"):
		e = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	// Without a mark, UTF-16 shows by the zero in every second byte.
	case strings.HasPrefix(start, "\xff\xfe"), zeros[1] > len(head)/8+4*zeros[0]:
		e = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case strings.HasPrefix(start, "\xfe\xff"), zeros[0] > len(head)/8+4*zeros[1]:
		e = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	default:
		return text
	}
	return e.NewDecoder().Reader(text)
}

// Decode turns text in the named encoding into UTF-8.
func Decode(text []byte, name string) ([]byte, error) {
	e, _ := htmlindex.Get(name)
	if e == nil {
		e, _ = ianaindex.IANA.Encoding(name)
	}
	if e == nil {
		return nil, fmt.Errorf("unknown encoding %q: use a name such as windows-1252, windows-1251, cp850 or shift_jis", name)
	}
	return e.NewDecoder().Bytes(text)
}

// Western returns UTF-8 as it is, and reads anything else as Windows-1252.
func Western(text string) string {
	if !utf8.ValidString(text) {
		text, _ = charmap.Windows1252.NewDecoder().String(text) // it takes every byte
	}
	return text
}

// A lineReader turns every line end into "\n", and counts them.
type lineReader struct {
	r       io.Reader
	lines   int
	length  int // of the line so far
	afterCR bool
	ended   bool
}

func (l *lineReader) Read(p []byte) (int, error) {
	n, err := l.r.Read(p)
	if l.afterCR || bytes.IndexByte(p[:n], '\r') >= 0 {
		kept := 0
		for _, b := range p[:n] {
			pair := l.afterCR && b == '\n'
			if l.afterCR = b == '\r'; l.afterCR {
				b = '\n'
			}
			if !pair {
				p[kept] = b
				kept++
			}
		}
		n = kept
	}
	l.lines += bytes.Count(p[:n], []byte{'\n'})
	if i := bytes.LastIndexByte(p[:n], '\n'); i >= 0 {
		l.length = n - i
	} else if l.length += n; l.length > maxLine {
		return 0, fmt.Errorf("line %d is longer than %d bytes, so this is not a table of text", l.lines+1, maxLine)
	}
	l.ended = err == io.EOF
	return n, err
}

// active holds the characters that make a spreadsheet run a cell as a formula,
// and the apostrophe that prevents it.
const active = "=+-@＝＋－＠'"

// Defuse returns text in a form that a spreadsheet does not run as a formula.
func Defuse(text string) string {
	if r, _ := utf8.DecodeRuneInString(text); strings.ContainsRune(active, r) {
		return "'" + text
	}
	return text
}

// Restore undoes [Defuse].
func Restore(text string) string { return strings.TrimPrefix(text, "'") }
