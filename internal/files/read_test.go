package files

import (
	"crypto/rand"
	"os"
	"strings"
	"testing"
	"testing/iotest"
	"unsafe"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// expect compares text, or the error's message if there is one.
func expect(t *testing.T, text string, err error, want string) {
	t.Helper()
	if err != nil {
		text = err.Error()
	}
	if text != want {
		t.Errorf("got %q, want %q", text, want)
	}
}

func TestDecode(t *testing.T) {
	const (
		binary  = "f: this is not a text file\n  hint: "
		foreign = "f:2: the text is in neither UTF-8 nor Windows-1252\n  hint: save it in UTF-8, which Excel calls \"CSV UTF-8\""
	)
	for _, c := range []struct{ name, content, want string }{
		{"empty", "", ""},
		{"UTF-8 with BOM", "\xef\xbb\xbfé€\n", "é€\n"},
		{"UTF-16LE with BOM", "\xff\xfe\xe9\x00\xac\x20\r\x00\n\x00", "é€\n"},
		{"UTF-16BE with BOM", "\xfe\xff\x00\xe9\x20\xac", "é€"},
		{"UTF-16LE", "a\x00\xe9\x00\xac\x20\n\x00", "aé€\n"},
		{"UTF-16BE", "\x00a\x00\xe9\x20\xac\x00\n", "aé€\n"},
		{"UTF-32LE", "\xff\xfe\x00\x00\xe9\x00\x00\x00", "é"},
		{"Windows-1252", "\xe9\x80 \x93Gr\xf6\xdfe\x94 \x97\x97\x97\x97", "é€ “Größe” ————"},
		{"Windows-1252 with a pair that is valid UTF-8", "\xab CAF\xc9\xa0\xbb", "« CAFÉ\u00a0»"},
		{"two encodings", "é\n\xe9\né\xe9", "é\né\néé"},
		{"line ends", "a\r\nb\rc\r\r\nd\r\re\n\x1a", "a\nb\nc\nd\n\ne\n"},
		{"Windows-1251", "id\n\xc1\xe0\xed\xea", foreign},
		{"Shift JIS", "id\n\x8d\x82", foreign},
		{"cut UTF-16", "\xff\xfea\x00b", "f: the file ends in the middle of a character\n  hint: it may have been cut short: save or copy it again"},
		{"zero byte", "id,name\n1,a\x00b\n", "f:2: the text has a zero byte in it\n  hint: the file may be damaged: save it again as text in UTF-8"},
		{"image", "\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", binary + "save it as text in UTF-8"},
		{"gzip", "\x1f\x8b\x08\x00", binary + "it is compressed with gzip: unpack it first"},
	} {
		t.Run(c.name, func(t *testing.T) {
			text, err := Decode("f", []byte(c.content))
			expect(t, text, err, c.want)
		})
	}
}

func TestCleanTextIsNotCopied(t *testing.T) {
	content := []byte("é\n")
	if text, err := Decode("f", content); err != nil || unsafe.StringData(text) != &content[0] {
		t.Errorf("got a copy, or the error %v", err)
	}
}

func readText(path string) (string, error) {
	content, err := ReadBytes(path)
	if err != nil {
		return "", err
	}
	return Decode(path, content)
}

func TestReadText(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("market.csv", []byte("a\r\n"), 0o600))
	must(t, os.WriteFile("huge", nil, 0o600))
	must(t, os.Truncate("huge", MaxSize+1))
	for path, want := range map[string]string{
		"market.csv": "a\n",
		"markte.csv": "markte.csv: no such file\n  hint: did you mean market.csv?",
		"market":     "market: no such file\n  hint: did you mean market.csv?",
		"book.px":    "book.px: no such file",
		"old/a.csv":  "old/a.csv: no such file\n  hint: there is no folder old",
		".":          ".: this is a folder, not a file",
		"huge":       "huge: the file is larger than the limit of 1 GiB\n  hint: split it into several files",
	} {
		text, err := readText(path)
		expect(t, text, err, want)
	}
}

func TestStreams(t *testing.T) {
	for _, size := range []int{0, firstPiece - 1, firstPiece, 3 * firstPiece, 100_000} {
		want := strings.Repeat("0123456789", size)[:size]
		content, err := readAll("pipe", iotest.HalfReader(strings.NewReader(want)), 0, size)
		expect(t, string(content), err, want)
	}
	_, err := readAll("pipe", rand.Reader, 0, 100_000)
	expect(t, "", err, "pipe: the file is larger than the limit of 1 GiB\n  hint: split it into several files")
}
