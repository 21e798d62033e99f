package chart

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/vg"
)

func TestClip(t *testing.T) {
	square := vg.Rectangle{Max: vg.Point{X: 4, Y: 4}}
	got := fmt.Sprintf("%.3g", clip(square, [][]vg.Point{
		{{X: 1, Y: 1}, {X: 1, Y: 2}, {X: 3, Y: 6}, {X: 3, Y: 2}},                        // leaves and comes back
		{{X: 5, Y: 1}, {X: 5, Y: 3}}, {{X: 3, Y: 6}, {X: 6, Y: 3}}, {{X: 2, Y: 2}}, nil, // have nothing inside
		{{X: 1, Y: 4}, {X: 9, Y: 4}}, // runs along the edge
	}))
	if want := "[[{1 1} {1 2} {2 4}] [{3 4} {3 2}] [{1 4} {4 4}]]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestThePDFIndexPointsAtItsObjects(t *testing.T) {
	var file bytes.Buffer
	if err := (&Chart{Title: "Φ+ (é) 光"}).WritePDF(&file); err != nil {
		t.Fatal(err)
	}
	entries := regexp.MustCompile(`(\d{10}) 00000 n \n|startxref\n(\d+)`).FindAllStringSubmatch(file.String(), -1)
	for i, entry := range entries {
		want := fmt.Sprintf("%d 0 obj\n", i+1)
		if entry[2] != "" {
			want = "xref\n"
		}
		if at, _ := strconv.Atoi(entry[1] + entry[2]); len(entries) != 10 || !bytes.HasPrefix(file.Bytes()[at:], []byte(want)) {
			t.Errorf("entry %d of %d does not point at %q", i+1, len(entries), want)
		}
	}
}

func TestAnSVGIsWellFormedWithAnyText(t *testing.T) {
	var file bytes.Buffer
	if err := (&Chart{Title: "<a\x1b&\uffff\xe9]]>"}).WriteSVG(&file); err != nil {
		t.Fatal(err)
	}
	var parsed struct {
		Texts []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(file.Bytes(), &parsed); err != nil || !slices.Contains(parsed.Texts, "<a□&□\ufffd]]>") {
		t.Errorf("got %q, %v", parsed.Texts, err)
	}
}

func TestBellStatesHaveGlyphs(t *testing.T) {
	if !HasGlyphs("Φ⁺ Φ⁻ Ψ⁺ Ψ⁻") || HasGlyphs("光") {
		t.Error("the font should show the names of Bell states, and no Chinese")
	}
}

func TestASubsetKeepsThePartsOfItsGlyphs(t *testing.T) {
	plain, accented := subset([]sfnt.GlyphIndex{glyph('e')}), subset([]sfnt.GlyphIndex{glyph('é')})
	if both := subset([]sfnt.GlyphIndex{glyph('e'), glyph('é')}); !bytes.Equal(both, accented) || len(plain) >= len(accented) {
		t.Errorf("e takes %d bytes, é %d, and both %d", len(plain), len(accented), len(both))
	}
	if sum := checksum(accented); sum != 0xb1b0afba || len(accented) > 40<<10 {
		t.Errorf("a font of %d bytes with the checksum %x", len(accented), sum)
	}
}
