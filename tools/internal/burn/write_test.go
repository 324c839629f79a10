package burn

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/fieldgate/fieldgate/firmware/card"
)

func TestAnInterruptedCardIsBlankAndAFaultyOneIsFound(t *testing.T) {
	image, drive := make(Image, Size), make(Image, Size)
	if err := errors.Join(card.WriteTable(image), card.WriteTable(drive)); err != nil {
		t.Fatal(err)
	}
	ctx, interrupt := context.WithCancel(t.Context())
	err := image.Write(ctx, drive, func(int64) { interrupt() })
	if _, blank := card.Identify(drive); !errors.Is(err, context.Canceled) || blank != card.ErrNotCard {
		t.Errorf("an interrupted write gave %v, and the card %v", err, blank)
	}
	quiet := func(int64) {}
	if err := errors.Join(image.Write(t.Context(), drive, quiet), image.Verify(t.Context(), drive, quiet)); err != nil {
		t.Fatal(err)
	}
	drive[Size-1] ^= 1
	if err := image.Verify(t.Context(), drive, quiet); err == nil || !strings.Contains(err.Error(), "between 124 and 128 MiB") {
		t.Errorf("a wrong bit gave %v", err)
	}
}
