package jdssdm

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func after(d time.Duration) Time {
	return Time{d, time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC).Add(d)}
}

func spn(n int) Origin {
	return Origin{Source: "g", Epoch: 1, Synced: true, FullSync: true, SPN: uint64(n)}
}

// listed writes the picture as each object's OID and name.
func listed(p *Picture, now Time) string {
	var parts []string
	for _, r := range p.List(now) {
		parts = append(parts, r.OID+r.Name)
	}
	return strings.Join(parts, " ")
}

func wantListed(t *testing.T, p *Picture, now time.Duration, want string) {
	t.Helper()
	if got := listed(p, after(now)); got != want {
		t.Errorf("after %v the picture is %q, want %q", now, got, want)
	}
}

func TestDOL010_EachReceptionRenewsTheLifetime(t *testing.T) {
	p := &Picture{Lifetime: time.Hour}
	p.Apply(after(0), spn(0), parse(t, Sketch, unit("a", ""), unit("b", "")))
	p.Apply(after(30*time.Minute), spn(1), parse(t, Sketch, unit("b", "")))
	wantListed(t, p, time.Hour-1, "a b")
	wantListed(t, p, time.Hour, "b")
	wantListed(t, p, 90*time.Minute, "")
}

func TestDOL020_AnExpiredObjectCanComeBack(t *testing.T) {
	p, m := &Picture{Lifetime: time.Hour}, parse(t, Sketch, unit("a", ""))
	p.Apply(after(0), spn(0), m)
	wantListed(t, p, 2*time.Hour, "")
	p.ApplyFullSync(after(2*time.Hour), spn(0), []*Message{m})
	wantListed(t, p, 2*time.Hour, "a")
}

func TestDOL030_TheLifetimeMayBeInfinite(t *testing.T) {
	p := new(Picture)
	p.Apply(after(0), spn(0), parse(t, Sketch, unit("a", "")))
	p.Apply(after(1000*time.Hour), spn(1), parse(t, Sketch, unit("b", "")))
	wantListed(t, p, 1000*time.Hour, "a b")
}

func TestDOL040_DeletedOrEndedOrExpired(t *testing.T) {
	p := &Picture{Lifetime: time.Hour}
	p.Apply(after(0), spn(0), parse(t, Sketch, unit("deleted", ""), unit("expires", ""), unit(`ends EndDateTime="20300101030000.000"`, "")))
	p.Apply(after(0), spn(1), parse(t, Sketch, unit(`deleted Deleted="true"`, "")))
	wantListed(t, p, 0, "ends expires")
	wantListed(t, p, 3*time.Hour-1, "ends")
	wantListed(t, p, 3*time.Hour, "")
}

func TestAJumpOfTheWallClockEndsNoLifetime(t *testing.T) {
	p := &Picture{Lifetime: time.Hour}
	p.Apply(after(0), spn(0), parse(t, Sketch, unit("a", ""), unit(`b EndDateTime="20300102000000"`, "")))
	wrong := Time{2 * time.Minute, after(0).Wall.AddDate(10, 0, 0)}
	p.Apply(wrong, spn(1), parse(t, Sketch))
	if got := listed(p, wrong); got != "a" {
		t.Errorf("with the clock ten years on: %q", got)
	}
	wantListed(t, p, 3*time.Minute, "a b")
}

func TestFSR040_WhatAFullSyncLacksIsDeleted(t *testing.T) {
	p, otherSet := new(Picture), spn(0)
	otherSet.Set = 1
	p.Apply(after(0), spn(0), parse(t, Sketch, unit("kept", ""), unit("gone", "")))
	p.Apply(after(0), spn(9), parse(t, Sketch, unit("later", "")))
	p.Apply(after(0), otherSet, parse(t, Sketch, unit("other", "")))
	p.ApplyFullSync(after(0), spn(8), []*Message{parse(t, Sketch, unit("kept", ""))})
	wantListed(t, p, 0, "kept later other")
}

func TestWhatANewSessionDoesNotRepeatIsDeleted(t *testing.T) {
	p, next := new(Picture), spn(0)
	next.Epoch++
	p.Apply(after(0), spn(5), parse(t, Sketch, unit("a", ""), unit("b", "")))
	p.Apply(after(0), next, parse(t, Sketch, unit("a", "<NameText>2</NameText>")))
	wantListed(t, p, 0, "a2 b")
	p.Settle("g", next.Epoch)
	wantListed(t, p, 0, "a2")
}

func TestPresenceTakesItsNameFromTheIdentification(t *testing.T) {
	p := new(Picture)
	p.Apply(after(0), Origin{Source: "g", Epoch: 1}, parse(t, Presence, unit("a", at("1", "2"))))
	p.Apply(after(time.Second), spn(0), parse(t, Identification, unit("a", "<NameText>Ann</NameText>"+at("5", "5")), unit("b", "")))
	wantListed(t, p, time.Minute, "b aAnn")
	if r := p.List(after(time.Minute))[1]; r.Points[0] != (Point{1, 2}) || r.Age != time.Minute {
		t.Errorf("%+v", r)
	}
	p.Apply(after(0), spn(1), parse(t, Identification, unit(`a Deleted="true"`, "")))
	wantListed(t, p, time.Minute, "")
}

func TestAnOverlayIsReplacedUnlessItIsAnUpdate(t *testing.T) {
	p := new(Picture)
	for n, step := range []struct{ overlay, want string }{
		{overlay("v", unit("a", "")), "v a"},
		{overlay(`v IsUpdate="true"`, unit("b", "")), "v a b"},
		{overlay("v", unit("c", "")), "v c"},
		{overlay(`v Deleted="true"`), ""},
	} {
		p.Apply(after(0), spn(n), parse(t, Overlay, step.overlay))
		wantListed(t, p, 0, step.want)
	}
}

func TestRepairsInAnyOrderGiveTheSamePicture(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var messages []*Message
		var order []int
		var inOrder, shuffled Picture
		for n := range rapid.IntRange(1, 8).Draw(t, "messages") {
			body := unit(rapid.StringMatching(`[abc]( Deleted="1")?`).Draw(t, "object"), fmt.Sprint("<NameText>", n, "</NameText>"))
			kind := rapid.SampledFrom([]Kind{Sketch, Identification, Overlay}).Draw(t, "kind")
			if kind == Overlay {
				body = overlay(rapid.StringMatching(`[vw]( Deleted="1"| IsUpdate="1")?`).Draw(t, "overlay"), body)
			}
			messages, order = append(messages, parse(t, kind, body)), append(order, n)
			inOrder.Apply(after(0), spn(n), messages[n])
		}
		for _, n := range rapid.Permutation(order).Draw(t, "order") {
			shuffled.Apply(after(0), spn(n), messages[n])
		}
		if got, want := listed(&shuffled, after(0)), listed(&inOrder, after(0)); got != want {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
}

func TestOneGatewayCannotFillThePicture(t *testing.T) {
	var p Picture
	var err error
	for n := 0; err == nil; n++ {
		err = p.Apply(after(0), spn(n), parse(t, Sketch, unit(fmt.Sprint(n), "")))
	}
	if held := len(p.List(after(0))); !errors.Is(err, ErrPictureFull) || held < MaxObjects {
		t.Errorf("%v at %d objects", err, held)
	}
	if err := p.Apply(after(0), Origin{Source: "other"}, parse(t, Sketch, unit("a", ""))); err != nil {
		t.Errorf("another gateway: %v", err)
	}
}
