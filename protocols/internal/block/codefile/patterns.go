package codefile

import (
	"regexp"
	"sync"
)

type patternSet struct {
	// In any text.
	size, layout, otherLayout, negation, field, shape, word, byError *regexp.Regexp
	// In remarks.
	position, logicalRows, cyclic, subsystem, figures, definition, token *regexp.Regexp
	// In the words of a remark, without its digits and signs.
	setsApart, someLogical, derives *regexp.Regexp
	// In LaTeX.
	beginMatrix, endMatrix, texRowEnd, texLayout *regexp.Regexp
	// In the lines of a program or a table.
	brokenCell, cells, noData, dtype, bullet, key, call, plainCall, transposed, column *regexp.Regexp
	// In rows.
	sparse, factor, phased *regexp.Regexp
	// At the head of a format.
	market, construction, tableRow *regexp.Regexp
}

const (
	rowNouns = `(?:rows?|lines?)`
	// someRows matches words that point at a part of the rows.
	someRows = `(?:(?:first|second|third|fourth|last|final|top|bottom|next|following|remaining)|(?:this|these) (?:rows?|lines?|ones?|checks?|stab\w*|gen\w*|operators?))`
)

// patterns are compiled on first use, so that the program starts quickly.
var patterns = sync.OnceValue(func() patternSet {
	re := regexp.MustCompile
	return patternSet{
		size:        re(`(?:\[\[|⟦) *([2-9]|[1-9]\d{1,3}) *, *(\d{1,4}) *(?:,[ \d?≤≥<>=d-]+)?(?:\]\]|⟧)(?:_\d+)?`),
		layout:      re(`(?i)[(\[]? *\b(?:h_?)?([xz]) *\| *(?:h_?)?[xz]\b *[)\]]?`),
		otherLayout: re(`(?i)interleav|intercalat|transpos|x_?[01]\W+z_?[01]\W+x|z_?[01]\W+x_?[01]\W+z|columns? (?:is an?|are(?: the)?) (?:check|stab|gen)`),
		negation:    re(`(?i)\b(?:not|non|no)\b`),
		field:       re(`(?i)(?:\bfield\W*(?:GF\()?|\b(over) GF\(|\]\]_)(\d+)`),
		shape:       re(`\d+ *[x×] *\d+`),
		word:        re(`\p{Lu}+\p{Ll}*|\p{Ll}+`),
		byError:     re(`(?i)^\W*(?:(phase)|bit)[ _-]?(?:flip[ _-]?)?(checks?|stabs?|stabili[sz]ers?)\W*$`),

		position:    re(`\b(?:(first|left|top|above|before|then|followed)|second|right|last|bottom|below|after)\b`),
		logicalRows: re(`(?i)\b(?:(?:last|final|first|remaining)(?: \w+)? (?:rows?|lines?|ones?|two|operators?|strings?) (?:is|are)|then|followed by)(?: the| an?| its| \d+| two)* logical(?:s|\W*$| [^q])`),
		cyclic:      re(`(?i)cyclic(?:ally)?[ _](?:shift|permut|rotat)|^(?:is_)?cyclic: true`),
		subsystem:   re(`(?i)subsystem[ _](?:\w+ )?code|^(?:is_)?subsystem:|gauge[ _]qubit`),
		figures:     re(`^[\w ]+: [-\d.e, ]+$`),
		definition:  re(`(?i)\b(h_?)?[xyz] *= *[^\s=]|\d *= *[xyz]\b`),
		token:       re(`https?://\S+|\b[\w-]+\.[a-z]{1,5}\b|\b[IXYZ_]{3,}\b|\b(?:by|from|of|see|in|author:|source:|name:|reference:) +(?:\p{Lu}\p{Ll}{2,}(?:,? | and |-|\b))+|\p{Lu}\p{Ll}+(?:'s| et al|,? \(?\d{4})`),

		setsApart: re(`\b(?:ignore|skip|drop|omit|exclude|except|discard|remove|(?:never|not|n t) (?:measure|use)) (?:the |of )*(?:` + someRows + `|` + rowNouns + `(?: and| to)*$)|` +
			`\b` + someRows + `(?: \w+){0,2} (?:(?:is|are) (?:not|no|never) (?:an? )?(?:stab|check|gen|measured|used|part)|(?:is|are|be) (?:ignored|skipped|unused|optional))|` +
			`\bonly (?:the )?` + someRows + `|\b(?:others|rest|remaining \w+) (?:follows?|(?:is|are) (?:obtained|given|implied)) (?:by|from)|\bhalf of the (?:stab|check|gen)|` +
			`^(?:not (?:measured|used|a check|a stabili[sz]er)|optional|unused|ignored?|skip(?:ped)?)$`),
		someLogical: re(`\b(?:` + someRows + `|` + rowNouns + `)(?: \w+){0,2}?(?: is| are| acts? as| as)?(?: an?| the| its)? (?:logical|gauge|destabili[sz]er)(?:s|$| op| [xz]\b)|` +
			`\b(?:logical|gauge|destabili[sz]er)s?(?: op\w+| [xz])? (?:(?:is|are) (?:the |in |on |at )*(?:last|first|bottom|top|end|included|appended|below|above)|first$|last$|first then|included|appended)|` +
			`\b(?:includes?|including|plus|with) (?:the |its |an? )?(?:logical|destabili[sz]er)(?:s| op)`),
		derives: re(`\b(?:apply|hadamards?|cyclic\w*|symmetry|` + rowNouns + `)\b`),

		beginMatrix: re(`(?:\\left[(\[] *)?\\begin\{(?:[pb]?(?:small)?matrix\}|array\} *\{[lcr| ]*\})`),
		endMatrix:   re(`(?:\\\\(\s*))?\\end\{(?:[pb]?(?:small)?matrix|array)\}(?: *\\right[)\]])?`),
		texRowEnd:   re(`\\\\(?:\[[\d.]+\w\w\])?`),
		texLayout:   re(`\$|\\[\[\],;]|\\q?quad\b|\\(?:begin|end)\{equation\*?\}`),

		brokenCell: re(`^#(N/A|[A-Z/0]+[!?])`),
		cells:      re(`^[\s"]*[\w][.0]*([\s"]*;[\s"]*\w[.0]*)+[\s";]*$`),
		noData:     re(`^\s*(?:(?:import|using|from \S+ import) [\w., ]+|\d+×\d+ \w*(?:Matrix|Array)\S*:|---|sep=.)\s*$`),
		dtype:      re(`dtype\s*=\s*['"]?[\w.]+['"]?|\b(?:Bool|U?Int\d*)(\[)|\b[SP](")`),
		bullet:     re(`^\s*- +(["'\[])`),
		key:        re(`^("[^"]*"|'[^']*'|[\pL\\$][\pL\pM\pN_ .{}\\$^'-]*(?:\([^()=:\[]*\)|\[\d+\])?)\s*(?::=|=>|[=:])`),
		call:       re(`^[A-Za-z][\w.]*\(`),
		plainCall:  re(`(?i)(?:^|[._])(?:(?:as)?array|mat|matrix|tensor|gf2?|sparse|list|dict|logical|bool|double|u?int\d*|css|\w*code)\($`),
		transposed: re(`^(?:\.?'|\.T\b|\^T\b|ᵀ)`),
		column:     re(`(?i)^([xz])[_\[]?(\d{1,4})\]?$`),

		sparse: re(`(?i)^[+−-]?(?:[xyz]_?\d{1,6})+$`),
		factor: re(`(?i)([xyz])_?(\d+)`),
		phased: re(`^[+−-]?i[IXYZ_]*[XYZ][IXYZ_]*$`),

		market:       re(`(?i)^\s*%+ *MatrixMarket`),
		construction: re(`(?m)^(?:[^#%/\n]*>)?\s*Construction of an? (\[\[[\d, -]+\]\])`),
		tableRow:     re(`^\s*\[[^|]*\|[^|]*\]\s*$`),
	}
})
