package config

import (
	"fmt"
	"strings"
)

// Choose returns the choice that text names, whatever its letter case and
// whether it joins words with "-", "_" or a space. The error names the nearest one.
func Choose(text string, choices ...string) (string, error) {
	for _, choice := range choices {
		if fold(choice) == fold(text) {
			return choice, nil
		}
	}
	near, _ := nearest(text, choices)
	return "", fmt.Errorf("is not a choice: the nearest is %q (valid: %s)", near, strings.Join(choices, ", "))
}

var joiners = strings.NewReplacer("_", "-", " ", "-")

func fold(s string) string { return joiners.Replace(strings.ToLower(strings.TrimSpace(s))) }

// nearest returns the candidate fewest edits away, and whether that is few enough for a slip.
func nearest(word string, candidates []string) (best string, isClose bool) {
	const longestWord = 64
	word = fold(word[:min(len(word), longestWord)])
	fewest := -1
	for _, c := range candidates {
		if d := edits(word, fold(c)); fewest < 0 || d < fewest {
			best, fewest = c, d
		}
	}
	return best, fewest >= 0 && fewest <= 1+len(word)/4
}

// edits counts the insertions, deletions, changes and swaps that turn a into b.
func edits(a, b string) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := 1; i <= len(a); i++ {
		older, old, row = old, row, older
		row[0] = i
		for j := 1; j <= len(b); j++ {
			change := old[j-1]
			if a[i-1] != b[j-1] {
				change++
			}
			row[j] = min(change, old[j]+1, row[j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
	}
	return row[len(b)]
}
