package exi

// doubled returns a copy of s with room for as much again, but for no more than most further elements.
// Append grows a large slice by a quarter, which leaves four times its size as garbage, and a short
// stream can fill a decoder's buffers to their limit.
func doubled[T any](s []T, most int) []T {
	const least = 32
	return append(make([]T, 0, len(s)+max(min(len(s), most), least)), s...)
}
