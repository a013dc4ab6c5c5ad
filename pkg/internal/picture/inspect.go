package picture

import (
	"bytes"
	"encoding/binary"
)

const exifMark = "Exif\x00\x00"

func inspectPNG(content []byte) (exif []byte, more bool) {
	const signature, framing = 8, 12
	for rest := content[min(signature, len(content)):]; len(rest) >= framing; {
		size := int64(binary.BigEndian.Uint32(rest))
		if size > int64(len(rest)-framing) {
			break
		}
		switch string(rest[4:8]) {
		case "eXIf":
			exif = bytes.TrimPrefix(rest[8:8+size], []byte(exifMark))
		case "acTL":
			more = true
		}
		rest = rest[framing+size:]
	}
	return exif, more
}

func inspectJPEG(content []byte) (exif []byte, more bool) {
	const app1, startOfScan = 0xe1, 0xda
	for rest := content[2:]; len(rest) >= 4 && rest[0] == 0xff && rest[1] != startOfScan; {
		if rest[1] == 0xff { // padding
			rest = rest[1:]
			continue
		}
		end := 2 + int(binary.BigEndian.Uint16(rest[2:]))
		if end < 4 || end > len(rest) {
			break
		}
		if exif, ok := bytes.CutPrefix(rest[4:end], []byte(exifMark)); ok && rest[1] == app1 {
			return exif, false
		}
		rest = rest[end:]
	}
	return nil, false
}

// inspectGIF walks the blocks, since decoding every frame has no bound on memory.
func inspectGIF(content []byte) (exif []byte, more bool) {
	const extension, frame = 0x21, 0x2c
	byteAt := func(i int) int {
		if i < len(content) {
			return int(content[i])
		}
		return 0
	}
	paletteSize := func(flags int) int { return (flags >> 7) * (6 << (flags & 7)) }
	for at, frames := 13+paletteSize(byteAt(10)), 0; ; at++ {
		switch byteAt(at) {
		case extension:
			at += 2
		case frame:
			if frames++; frames > 1 {
				return nil, true
			}
			at += 11 + paletteSize(byteAt(at+9))
		default:
			return nil, false
		}
		for byteAt(at) > 0 {
			at += 1 + byteAt(at)
		}
	}
}

func inspectTIFF(content []byte) (exif []byte, more bool) {
	_, more = readIFD(content)
	return content, more
}

// tags holds what is needed of a TIFF directory. An absent tag is 0.
type tags struct {
	orientation              int // from 1 to 8
	compression, photometric int
}

// isNegativeFax reports whether a TIFF has fax compression in which the "white"
// runs stand for black, as Pillow writes it. Package tiff leaves them white.
func (t tags) isNegativeFax() bool {
	const group3, group4, blackIsZero = 3, 4, 1
	return (t.compression == group3 || t.compression == group4) && t.photometric == blackIsZero
}

// readIFD reads the first directory of TIFF data, which is also the form of
// EXIF, and reports whether another follows.
func readIFD(data []byte) (t tags, more bool) {
	const compression, photometric, orientation, entrySize = 0x103, 0x106, 0x112, 12
	if len(data) < 8 {
		return t, false
	}
	var order binary.ByteOrder = binary.LittleEndian
	if data[0] == 'M' {
		order = binary.BigEndian
	}
	start := int64(order.Uint32(data[4:]))
	if start+2 > int64(len(data)) {
		return t, false
	}
	count, rest := order.Uint16(data[start:]), data[start+2:]
	for ; count > 0 && len(rest) >= entrySize; count, rest = count-1, rest[entrySize:] {
		switch tag, value := order.Uint16(rest), int(order.Uint16(rest[8:])); {
		case tag == compression:
			t.compression = value
		case tag == photometric:
			t.photometric = value
		case tag == orientation && value <= 8:
			t.orientation = value
		}
	}
	return t, count == 0 && len(rest) >= 4 && order.Uint32(rest) != 0
}
