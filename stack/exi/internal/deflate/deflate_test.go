package deflate

import (
	"bytes"
	"compress/flate"
	"fmt"
	"io"
	"math/rand/v2"
	"testing"
)

func samples() map[string][]byte {
	random := rand.New(rand.NewPCG(1, 2))
	var noise, records, skewed []byte
	for i := range 70_000 {
		noise = append(noise, byte(random.Uint32()))
		if i < 3000 {
			records = fmt.Appendf(records, "unit-%04x,52.%06d,FR;", random.IntN(300), random.IntN(1e6))
		}
	}
	for symbol, a, b := byte(0), 1, 2; symbol < 20; symbol, a, b = symbol+1, b, a+b { // makes the deepest tree
		skewed = append(skewed, bytes.Repeat([]byte{symbol}, a)...)
	}
	random.Shuffle(len(skewed), func(i, j int) { skewed[i], skewed[j] = skewed[j], skewed[i] })
	return map[string][]byte{
		"empty": nil, "one": {7}, "zeros": make([]byte, 100_000), "noise": noise, "records": records, "short": records[:200], "skewed": skewed,
		"window": append(noise[:windowSize-1:windowSize-1], noise[:windowSize+9]...),
	}
}

// check inflates both efforts with the standard library, and returns their sizes.
func check(t *testing.T, c *Compressor, src []byte) (sizes [2]int) {
	for i, stream := range [][]byte{c.Append([]byte("x"), src), c.AppendBest([]byte("x"), src)} {
		rest := bytes.NewReader(stream[1:])
		if got, err := io.ReadAll(flate.NewReader(rest)); err != nil || !bytes.Equal(got, src) || rest.Len() > 0 {
			t.Fatalf("effort %d: %d bytes of %d came back, %d unread: %v", i, len(got), len(src), rest.Len(), err)
		}
		sizes[i] = len(stream) - 1
	}
	return sizes
}

func TestInflatesAndBeatsTheStandardLibrary(t *testing.T) {
	var c Compressor
	for name, src := range samples() {
		t.Run(name, func(t *testing.T) {
			sizes := check(t, &c, src)
			var theirs bytes.Buffer
			w, _ := flate.NewWriter(&theirs, flate.BestCompression)
			w.Write(src)
			w.Close()
			if (name == "short" || name == "records") && sizes[1] > min(sizes[0], theirs.Len()-1) || sizes[0] > len(src)+20 {
				t.Errorf("%d bytes became %v; compress/flate makes %d", len(src), sizes, theirs.Len())
			}
		})
	}
}

func TestLimitedCodesAreComplete(t *testing.T) {
	counts := make([]uint32, runCodes)
	for i := range counts {
		counts[i] = 1 << i
	}
	var h huffman
	for _, limit := range []int{maxRunBits, maxCodeLength} {
		lengths, room := make([]uint8, len(counts)), 0
		h.build(lengths, counts, limit)
		for _, n := range lengths {
			room += 1 << limit >> n
		}
		if room != 1<<limit || int(lengths[0]) != limit {
			t.Errorf("limit %d: %v", limit, lengths)
		}
	}
}

func FuzzDeflate(f *testing.F) {
	f.Add([]byte("abcabcabcabd abcabd 0123456789 0123456789"))
	var c Compressor
	f.Fuzz(func(t *testing.T, src []byte) { check(t, &c, src) })
}
