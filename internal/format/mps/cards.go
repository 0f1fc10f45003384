package mps

import (
	"context"
	"errors"
	"slices"
	"strings"
	"unicode"

	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

// Cards steps through the lines of a file in the MPS layout that are neither blank nor comments, up to ENDATA.
type Cards struct {
	*text.Lines
	// Section is the keyword in upper case if the current card starts a section, and otherwise empty.
	Section string
	// Fields are the card's fields that are not blank, after the keyword if there is one.
	Fields []string

	sections     []string
	fixed        bool
	begun        bool
	saysMaximize bool
	// declared, if not nil, tells a name that starts with a dollar sign from a comment that does.
	declared func(name string) bool
}

// ScanCards hands a file's cards to parse, split at white space. If that fails it starts again with the fields in
// their fixed columns, where names may hold spaces, so parse must not keep anything from one call to the next.
func ScanCards(ctx context.Context, file text.File, sections []string, parse func(*Cards) error) error {
	scan := func(fixed bool) (reached int, err error) {
		err = file.Scan(ctx, func(lines *text.Lines) error {
			defer func() { reached = lines.Number }()
			return parse(&Cards{Lines: lines, sections: sections, fixed: fixed})
		})
		return reached, err
	}
	freeReach, freeErr := scan(false)
	var input *model.InputError
	if !errors.As(freeErr, &input) {
		return freeErr
	}
	// The layout that got further is the file's own, so its complaint is the true one.
	if fixedReach, fixedErr := scan(true); !errors.As(fixedErr, &input) || fixedReach > freeReach {
		return fixedErr
	}
	return freeErr
}

// Each calls visit at each card, then checks that the file ends properly.
func (c *Cards) Each(visit func() error) error {
	for c.next() {
		if c.Section == "ENDATA" {
			return c.checkTail()
		}
		if err := visit(); err != nil {
			return c.blameCut(err)
		}
	}
	if !c.begun {
		return c.ErrorAt(0, "the file is empty")
	}
	return c.Errorf("the file ends without ENDATA, so it seems to be cut short")
}

// blameCut adds the likely cause to an error on the last line of a file.
func (c *Cards) blameCut(err error) error {
	var input *model.InputError
	if line := c.Number; errors.As(err, &input) && input.Line == line {
		if !c.next() {
			input.Message = "the file ends without ENDATA, so it seems to be cut short: " + input.Message
		}
		c.Number = line
	}
	return err
}

// checkTail refuses a section after ENDATA, where some writers put a quadratic objective.
func (c *Cards) checkTail() error {
	for c.next() {
		if c.Section != "" && c.Section != "ENDATA" && c.Section != "NAME" {
			return c.Errorf("section %s follows ENDATA, where the file must end", c.Section)
		}
		c.Warnf("the text after ENDATA is ignored")
	}
	return nil
}

func (c *Cards) next() bool {
	for c.Next() {
		if strings.HasPrefix(c.Text, "*") {
			c.saysMaximize = c.saysMaximize || strings.EqualFold(strings.TrimSpace(c.Text), "*SENSE:Maximize")
			continue
		}
		c.splitFree()
		if len(c.Fields) == 0 || c.Fields[0] == "*" {
			continue
		}
		if c.Section = c.keyword(); c.Section != "" {
			c.Fields = c.Fields[1:]
		} else if c.fixed {
			c.splitFixed()
		}
		c.begun = true
		return true
	}
	return false
}

func (c *Cards) splitFree() {
	c.Fields = c.Fields[:0]
	for field := range strings.FieldsSeq(c.Text) {
		if len(c.Fields) > 1 && c.startsComment(field) {
			break
		}
		c.Fields = append(c.Fields, field)
	}
}

func (c *Cards) startsComment(field string) bool {
	return field == "$" || field[0] == '$' && c.declared != nil && !c.declared(field)
}

// keyword tells a section's first card from data. By the standard only it starts in column 1, but free files stray
// both ways: they indent keywords, and start a line "RHS row 5" at the margin.
func (c *Cards) keyword() string {
	indented := !strings.HasPrefix(c.Text, c.Fields[0])
	if indented && len(c.Fields) > 1 && c.begun {
		return ""
	}
	word := strings.ToUpper(c.Fields[0])
	if word != "ENDATA" && !slices.Contains(c.sections, word) {
		return ""
	}
	if (word == "RHS" || word == "RANGES" || word == "BOUNDS") && len(c.Fields) > 2 {
		return ""
	}
	return word
}

// splitFixed takes the fields from columns 2, 5, 15, 25, 40 and 50, unless the card is not laid out that way. Numbers
// may spill into the blank columns around them. Columns 73 and on are for numbering cards.
func (c *Cards) splitFixed() {
	card := []rune(c.Text)
	if slices.Contains(card, '\t') {
		return
	}
	for _, gap := range [...]int{0, 3, 12, 13, 22, 38, 47} {
		comment := gap > 14 && card[min(14, len(card)-1)] == '$' || gap > 39 && card[min(39, len(card)-1)] == '$'
		if gap < len(card) && !unicode.IsSpace(card[gap]) && !comment {
			return
		}
	}
	if len(card) > 72 && !unicode.IsSpace(card[71]) && !unicode.IsSpace(card[72]) && card[39] != '$' {
		return
	}
	c.Fields = c.Fields[:0]
	for k, span := range [...][2]int{{1, 3}, {4, 12}, {14, 22}, {23, 38}, {39, 47}, {48, 72}} {
		field := strings.TrimSpace(string(card[min(span[0], len(card)):min(span[1], len(card))]))
		if (k == 2 || k == 4) && strings.HasPrefix(field, "$") {
			return
		}
		if field != "" {
			c.Fields = append(c.Fields, field)
		}
	}
}

// Unexpected returns the error for a card that is not of the expected form.
func (c *Cards) Unexpected(expected string) error {
	found := strings.Join(strings.Fields(c.Text), " ")
	if len(c.Fields) == 1 && strings.HasPrefix(c.Text, found) {
		return c.Errorf("%s is not a known section%s", text.Quote(found),
			text.Suggest(found, slices.Values(append([]string{"ENDATA"}, c.sections...))))
	}
	return c.Errorf("expected %s, but found %s", expected, text.Quote(found))
}
