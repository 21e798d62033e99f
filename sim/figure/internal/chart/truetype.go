package chart

import (
	"bytes"
	"encoding/binary"
	"slices"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/sfnt"
)

// subset returns a TrueType file of the charts' font in which only some glyphs, and
// their parts, have outlines. All keep their numbers. It has the tables that PDF asks for.
func subset(glyphs []sfnt.GlyphIndex) []byte {
	const checksumAt, longOffsetsAt = 8, 51 // in the table head
	be, whole, tables := binary.BigEndian, liberationsansregular.TTF, make(map[string][]byte)
	for entry := range slices.Chunk(whole[12:][:16*be.Uint16(whole[4:])], 16) {
		tables[string(entry[:4])] = whole[be.Uint32(entry[8:]):][:be.Uint32(entry[12:])]
	}
	offset := func(g int) uint32 {
		if tables["head"][longOffsetsAt] == 0 {
			return 2 * uint32(be.Uint16(tables["loca"][2*g:]))
		}
		return be.Uint32(tables["loca"][4*g:])
	}
	outlines := make([][]byte, typeface().NumGlyphs())
	for wanted := append([]sfnt.GlyphIndex{0}, glyphs...); len(wanted) > 0; {
		g := int(wanted[0])
		outlines[g] = tables["glyf"][offset(g):offset(g+1)]
		wanted = append(wanted[1:], components(outlines[g])...)
	}
	tables["glyf"], tables["loca"], tables["head"] = nil, make([]byte, 4), bytes.Clone(tables["head"])
	for _, outline := range outlines {
		tables["glyf"] = append(tables["glyf"], outline...)
		tables["loca"] = be.AppendUint32(tables["loca"], uint32(len(tables["glyf"])))
	}
	tables["head"][longOffsetsAt] = 1
	clear(tables["head"][checksumAt:][:4])

	names := []string{"cvt ", "fpgm", "glyf", "head", "hhea", "hmtx", "loca", "maxp", "prep"}
	index := []byte{0, 1, 0, 0, 0, 9, 0, 128, 0, 3, 0, 16} // the version, and how to search nine tables
	start, head, body := len(index)+16*len(names), 0, []byte(nil)
	for _, name := range names {
		if name == "head" {
			head = start + len(body)
		}
		padded := slices.Concat(tables[name], make([]byte, -len(tables[name])&3))
		index = be.AppendUint32(append(index, name...), checksum(padded))
		index = be.AppendUint32(be.AppendUint32(index, uint32(start+len(body))), uint32(len(tables[name])))
		body = append(body, padded...)
	}
	file := slices.Concat(index, body)
	be.PutUint32(file[head+checksumAt:], 0xb1b0afba-checksum(file))
	return file
}

func checksum(data []byte) (sum uint32) {
	for word := range slices.Chunk(data, 4) {
		sum += binary.BigEndian.Uint32(word)
	}
	return sum
}

// components returns the glyphs that an outline is made of, such as a letter and its accent.
func components(outline []byte) (parts []sfnt.GlyphIndex) {
	const wideOffsets, oneScale, another, twoScales, matrix = 1, 8, 32, 64, 128
	composite := len(outline) > 0 && outline[0] >= 0x80 // its count of contours is negative
	for at, more := 10, composite; more; {
		flags := int(outline[at+1])
		parts = append(parts, sfnt.GlyphIndex(binary.BigEndian.Uint16(outline[at+2:])))
		at += 6 + 2*(flags&wideOffsets) + 2*(flags/oneScale&1) + 4*(flags/twoScales&1) + 8*(flags/matrix&1)
		more = flags&another != 0
	}
	return parts
}
