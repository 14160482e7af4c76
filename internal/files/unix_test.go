//go:build unix

package files

import (
	"io"
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

func TestWriteKeepsModeAndLinks(t *testing.T) {
	inFolderWithOld(t)
	must(t, os.Chmod("out", 0o662))
	must(t, os.Symlink("out", "link"))
	must(t, os.Symlink("target", "dangling"))
	must(t, WriteAtomic("link", nil, writeNew))
	must(t, WriteAtomic("dangling", nil, writeNew))
	expectFolder(t, "dangling=new link=new out=new target=new")
	info, err := os.Stat("out")
	must(t, err)
	expect(t, info.Mode().String(), nil, "-rw-rw--w-")
}

func TestPipe(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, unix.Mkfifo("pipe", 0o600))
	must(t, CheckOutput("pipe", nil))
	done := make(chan error)
	go func() { done <- WriteAtomic("pipe", nil, writeNew) }()
	text, err := readText("pipe")
	expect(t, text, err, "new")
	must(t, <-done)
}

func TestClosedPipeIsAnErrorEvenIfIgnored(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, unix.Mkfifo("pipe", 0o600))
	reader, err := os.OpenFile("pipe", os.O_RDONLY|unix.O_NONBLOCK, 0)
	must(t, err)
	err = WriteAtomic("pipe", nil, func(w io.Writer) error {
		must(t, reader.Close())
		_, _ = w.Write(make([]byte, 1<<20))
		return nil
	})
	expect(t, "", err, "pipe: cannot write: broken pipe")
}

func TestRedirectedOutputIsAppendedTo(t *testing.T) {
	inFolderWithOld(t)
	log, err := os.OpenFile("out", os.O_WRONLY|os.O_APPEND, 0)
	must(t, err)
	stdout := os.Stdout
	os.Stdout = log
	err = WriteAtomic("out", nil, writeNew)
	os.Stdout = stdout
	must(t, err)
	must(t, log.Close())
	expectFolder(t, "out=oldnew")
}
