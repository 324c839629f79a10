//go:build linux

package configure

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"testing"
	"time"

	"github.com/fieldgate/fieldgate/drivers/disk"
	"github.com/fieldgate/fieldgate/firmware/upload"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
)

// BenchmarkUpload sends a bundle's worth of noise over the Unix socket. The baseline hashes the same
// bytes and writes them to the same disk.
func BenchmarkUpload(b *testing.B) {
	for _, size := range []int{16 << 20, 160 << 20} {
		b.Run(fmt.Sprint(size>>20, "MiB"), func(b *testing.B) {
			n, data := rig.Start(b, "alpha", "[radio]\ninterface = \"lo\"\n"), make([]byte, size)
			random := rand.NewChaCha8([32]byte{})
			var baseline, sending time.Duration
			for b.Loop() {
				random.Read(data)
				began := time.Now()
				file, _ := upload.Describe(bytes.NewReader(data), int64(size))
				if err := disk.WriteFile(filepath.Join(filepath.Dir(n.Config), "baseline"), data, 0o600); err != nil {
					b.Fatal(err)
				}
				baseline, began = baseline+time.Since(began), time.Now()
				if err := upload.Send(b.Context(), n.Client, file, bytes.NewReader(data), func(int64) {}); err != nil {
					b.Fatal(err)
				}
				sending += time.Since(began)
			}
			b.ReportMetric(n.PeakMiB(), "node-peak-MiB")
			b.ReportMetric(float64(size*b.N)/1e6/sending.Seconds(), "sent-MB/s")
			b.ReportMetric(sending.Seconds()/baseline.Seconds(), "x-time-of-hash+write")
		})
	}
}
