package sweep

import (
	"bufio"
	"bytes"
	"context"
	"crypto/rand"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// A store's points are lines in files that only grow. Each run writes a file
// of its own, so there are no locks to go stale, and no appends from two
// machines for a network file system to mix up.
const (
	pointsSuffix = ".points"
	failedWord   = "failed"
	syncInterval = 5 * time.Second
)

// appendLine appends a record as a line of a points file.
func appendLine(dst []byte, rec record) []byte {
	start := len(dst)
	dst = strconv.AppendInt(dst, int64(rec.row), 10)
	if rec.failure != "" {
		quoted, _ := json.Marshal(rec.failure) //nolint:errchkjson // a string always encodes
		dst = append(append(dst, "\t"+failedWord+"\t"...), quoted...)
	}
	for _, v := range rec.values {
		dst = strconv.AppendFloat(append(dst, '\t'), v, 'g', -1, 64)
	}
	return append(appendChecksum(append(dst, '\t'), dst[start:]), '\n')
}

func appendChecksum(dst, text []byte) []byte {
	var sum [4]byte
	binary.BigEndian.PutUint32(sum[:], crc32.ChecksumIEEE(text))
	return hex.AppendEncode(dst, sum[:])
}

// parseLine reads a line of a points file, and reports whether it is sound.
func parseLine(line []byte, l *layout) (record, bool) {
	line = bytes.TrimSpace(bytes.TrimPrefix(line, byteOrderMark))
	end := bytes.LastIndexByte(line, '\t')
	if end < 0 || !bytes.Equal(line[end+1:], appendChecksum(nil, line[:end])) {
		return record{}, false
	}
	fields := strings.Split(string(line[:end]), "\t")
	row, err := strconv.Atoi(fields[0])
	if err != nil || row < 0 || row >= l.rows {
		return record{}, false
	}
	rec := record{row: row}
	if len(fields) == 3 && fields[1] == failedWord {
		err := json.Unmarshal([]byte(fields[2]), &rec.failure)
		return rec, err == nil && rec.failure != ""
	}
	if len(fields) != 1+len(l.columns) {
		return record{}, false
	}
	rec.values = make([]float64, len(l.columns))
	for c := range rec.values {
		if rec.values[c], err = strconv.ParseFloat(fields[1+c], 64); err != nil {
			return record{}, false
		}
	}
	return rec, true
}

// folder is an open store.
type folder struct {
	path      string
	tolerance float64
	lenient   bool             // records that disagree give a warning, not an error
	offsets   map[string]int64 // how much of each file has been read
	author    string           // of the points that this run saves
}

func newFolder(path string, tolerance float64) *folder {
	return &folder{path: path, tolerance: tolerance, offsets: map[string]int64{}}
}

// read enters in the sheet whatever has been saved since the last call.
func (f *folder) read(ctx context.Context, s *sheet) error {
	return f.readBy(ctx, s, func(string) bool { return true })
}

// readOwn is read for the points of this run's function.
func (f *folder) readOwn(ctx context.Context, s *sheet) error {
	return f.readBy(ctx, s, func(author string) bool { return author == f.author })
}

func (f *folder) readBy(ctx context.Context, s *sheet, wanted func(author string) bool) error {
	s.folder = f.path
	names, err := f.files(wanted)
	if err != nil {
		return err
	}
	for _, name := range names {
		if err := f.readFile(ctx, name, s); err != nil {
			return err
		}
	}
	if err := ctx.Err(); err != nil {
		return fmt.Errorf("sweep: %w", err)
	}
	return nil
}

// files lists the points files of the wanted authors, the oldest first.
func (f *folder) files(wanted func(author string) bool) (names []string, err error) {
	entries, err := os.ReadDir(f.path)
	if err != nil {
		return nil, fmt.Errorf("sweep: reading the store: %w", err)
	}
	for _, entry := range entries {
		if name := entry.Name(); strings.HasSuffix(name, pointsSuffix) && !strings.HasPrefix(name, ".") && wanted(authorOf(name)) {
			names = append(names, name)
		}
	}
	return names, nil
}

func (f *folder) readFile(ctx context.Context, name string, s *sheet) error {
	file, err := os.Open(filepath.Join(f.path, name))
	if err != nil {
		return fmt.Errorf("sweep: reading the store: %w", err)
	}
	defer file.Close()
	// No sound line is longer than this buffer.
	lines := bufio.NewReaderSize(io.NewSectionReader(file, f.offsets[name], 1<<62), 1<<14+32*len(s.columns))
	damaged, differing, overlong := 0, 0, 0
	for ctx.Err() == nil {
		line, err := lines.ReadSlice('\n')
		if errors.Is(err, bufio.ErrBufferFull) {
			overlong += len(line)
			continue
		}
		if errors.Is(err, io.EOF) {
			// What is left is being written, or its writer was stopped.
			if rec, sound := parseLine(line, s.layout); sound {
				s.put(rec)
			}
			break
		}
		if err != nil {
			return fmt.Errorf("sweep: reading the store: %w", err)
		}
		f.offsets[name] += int64(overlong + len(line))
		overlong = 0
		rec, sound := parseLine(line, s.layout)
		if !sound {
			if len(bytes.TrimSpace(line)) > 0 {
				damaged++
			}
			continue
		}
		if s.computed[rec.row] && rec.failure == "" {
			if err := f.compare(s, rec); err != nil && !f.lenient {
				return err
			} else if err != nil {
				differing++
			}
		}
		s.put(rec)
	}
	if damaged > 0 {
		s.warnings = append(s.warnings, fmt.Sprintf("%d damaged lines of %s were passed over; a run computes their points again", damaged, name))
	}
	if differing > 0 {
		s.warnings = append(s.warnings, fmt.Sprintf("%d points of %s differ from the values saved before them, which are the ones given", differing, name))
	}
	return nil
}

// writer appends to one points file, which it makes at the first record.
type writer struct {
	folder *folder
	file   *os.File
	buffer []byte
	synced time.Time
}

func (w *writer) save(records []record) error {
	if w.file == nil {
		name := uniqueName() + authorPrefix + w.folder.author + pointsSuffix
		file, err := os.OpenFile(filepath.Join(w.folder.path, name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return saveError(err)
		}
		w.file, w.synced = file, time.Now()
	}
	w.buffer = w.buffer[:0]
	for _, rec := range records {
		w.buffer = appendLine(w.buffer, rec)
	}
	if _, err := w.file.Write(w.buffer); err != nil {
		return saveError(err)
	}
	// A written line outlives the process. Only a crash of the machine, or a
	// reader on another one, needs it synced.
	if time.Since(w.synced) < syncInterval {
		return nil
	}
	w.synced = time.Now()
	return saveError(w.file.Sync())
}

// uniqueName returns a name that no other run has. Names sort by time, so that
// the latest failure of a point is the one read last.
func uniqueName() string {
	return time.Now().UTC().Format("20060102T150405.000") + "-" + rand.Text()[:8]
}

func (w *writer) close() error {
	if w.file == nil {
		return nil
	}
	return saveError(errors.Join(w.file.Sync(), w.file.Close()))
}

func saveError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("sweep: cannot save to the store: %w; the points saved so far are kept, so put this right and run again to resume", err)
}

// computeAndSave computes the rows, and saves them in the folder as they finish.
func (r *runner) computeAndSave(ctx context.Context, rows []int, f *folder) error {
	w := &writer{folder: f}
	err := r.computeRows(ctx, rows, func(records []record) error {
		if err := r.confirmRecords(records, f); err != nil {
			return err
		}
		return w.save(records)
	})
	return firstError(err, w.close())
}
