package traffic

import "fmt"

// Sentence frames the fields of a GNSS receiver's sentence, and adds its checksum.
func Sentence(body string) string {
	var sum byte
	for _, c := range []byte(body) {
		sum ^= c
	}
	return fmt.Sprintf("$%s*%02X\r\n", body, sum)
}
