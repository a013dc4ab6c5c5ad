package userfile

import (
	"archive/zip"
	"bytes"
	"fmt"
)

// IsZip reports whether content begins as a zip archive does.
func IsZip(content []byte) bool {
	return bytes.HasPrefix(content, []byte("PK\x03\x04")) || bytes.HasPrefix(content, []byte("PK\x05\x06"))
}

// OpenZip opens an archive whose files together are within [MaxBytes]. Reading
// a file fails if it is longer than it was declared to be.
func OpenZip(content []byte) (*zip.Reader, error) {
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, fmt.Errorf("the zip archive, such as .xlsx or .npz, is damaged or cut short: %w", err)
	}
	var total uint64
	for _, f := range archive.File {
		if total += min(f.UncompressedSize64, MaxBytes+1); total > MaxBytes {
			return nil, fmt.Errorf("once unpacked, %w", ErrTooLarge)
		}
	}
	return archive, nil
}

// Unzip returns the content of one file of an archive from [OpenZip].
func Unzip(f *zip.File) ([]byte, error) {
	r, err := f.Open()
	var content []byte
	if err == nil {
		defer r.Close()
		// A damaged archive may declare a size that it does not have.
		content, err = ReadAll(r, int64(min(f.UncompressedSize64, 1<<24)), MaxBytes)
	}
	if err != nil {
		return nil, fmt.Errorf("%s in the archive is damaged, or has a password: %w", Quote(f.Name), err)
	}
	return content, nil
}
