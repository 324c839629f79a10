// Package web tests `fieldctl web` against real nodes, and its page in Chromium.
package web

import (
	"context"
	"flag"
	"io"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"

	"github.com/fieldgate/fieldgate/firmware/service/jdss"
	gateway "github.com/fieldgate/fieldgate/stack/jdss"
	"github.com/fieldgate/fieldgate/tools/internal/fullnode"
	"github.com/fieldgate/fieldgate/tools/internal/rig"
	"github.com/fieldgate/fieldgate/tools/internal/traffic"
)

var screenshot = flag.String("screenshot", "", "save a picture of the page in this `file`")

func TestMain(m *testing.M) { rig.Main(m) }

// serve starts two full nodes, and the page of the first.
func serve(t *testing.T) (nodes [2]*rig.Node, server *rig.Process, url string) {
	nodes = fullnode.OnLoopback(t).Nodes(t, "500ms")
	nodes[1].Up()
	server = rig.Background(t, nodes[0].Up().To("web", "--port", "0", "--interval", "500ms")...)
	server.Await("/\n")
	return nodes, server, strings.TrimSpace(server.Stdout.String())
}

func report(n *rig.Node, name string, soldiers, contacts int) {
	squad, now := traffic.NewSquad(name, soldiers, uint64(len(name))), time.Now()
	messages := [][]byte{squad.Identification(now), squad.Presence(now)}
	for range contacts {
		messages = append(messages, squad.Contact(now, squad.NewOID(), false))
	}
	for _, xml := range messages {
		rig.Call[gateway.Accepted](n, "jdss.send", jdss.SendParams{XML: string(xml)})
	}
}

func fetch(t *testing.T, method, url, host string) (status int, body string) {
	t.Helper()
	request, _ := http.NewRequest(method, url, nil)
	request.Host = host
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(text)
}

func TestItIsReadOnlyAndChecksTheHost(t *testing.T) {
	_, _, url := serve(t)
	for _, c := range []struct {
		method, path, host string
		status             int
	}{
		{"GET", "", "", 200}, {"GET", "", "LocalHost:1", 200}, {"GET", "", "[::1]:1", 200}, {"GET", "metrics", "", 200},
		{"GET", "", "rebound.example", 421}, {"GET", "metrics", "127.0.0.1.example:1", 421},
		{"POST", "", "", 405}, {"GET", "assets/page.html", "", 404},
	} {
		if status, _ := fetch(t, c.method, url+c.path, c.host); status != c.status {
			t.Errorf("%+v: status %d", c, status)
		}
	}
}

func TestMetricsFollowTheNode(t *testing.T) {
	nodes, _, url := serve(t)
	await := func(lines ...string) (text string) {
		t.Helper()
		for _, line := range lines {
			rig.Eventually(t, line, func() bool {
				_, text = fetch(t, "GET", url+"metrics", "")
				return strings.Contains(text, "\nfieldgate_"+line)
			})
		}
		return text
	}
	text := await("up 1", "radio_up 1", `check{name="jdss.heard"} 0`, `jdss_peer_in_sync{address="528/2/0"`, "jdss_bytes_sent_total ",
		`mib_point_value{device="front_end",point="lna_temp",unit="degC"} `, "irig168_sessions 4", `tmns_received_total{mdid="2`, "bridge_out_total{")
	parser := expfmt.NewTextParser(model.LegacyValidation)
	if _, err := parser.TextToMetricFamilies(strings.NewReader(text)); err != nil {
		t.Error(err)
	}
	nodes[0].Kill()
	if text := await("up 0"); strings.Contains(text, "radio_up") {
		t.Errorf("old values are served as current:\n%s", text)
	}
	nodes[0].Up()
	await("up 1")
}

// A browser is Chromium on the page.
type browser struct {
	t   *testing.T
	ctx context.Context

	mu       sync.Mutex
	requests []string
}

func open(t *testing.T, url string) *browser {
	path, err := exec.LookPath("chromium")
	if err != nil && os.Getenv("FIELDGATE_PEERS") != "required" {
		t.Skip("chromium is not installed")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.WindowSize(1280, 800), chromedp.WSURLReadTimeout(rig.Patience),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, cancel := chromedp.NewContext(allocator)
	t.Cleanup(func() { cancel(); stop() })
	b := &browser{t: t, ctx: ctx}
	if err := chromedp.Listen(ctx, func(event any) {
		if e, ok := event.(*network.EventRequestWillBeSent); ok {
			b.mu.Lock()
			defer b.mu.Unlock()
			b.requests = append(b.requests, e.Request.URL)
		}
	}); err != nil {
		t.Fatal(err)
	}
	run(b, chromedp.Navigate(url))
	return b
}

func run[T any](b *browser, action chromedp.Action[T]) T {
	b.t.Helper()
	result, err := chromedp.Run(b.ctx, action)
	if err != nil {
		b.t.Fatal(err)
	}
	return result
}

// await waits, with no reload, until a JavaScript expression is true.
func (b *browser) await(expression string) {
	b.t.Helper()
	rig.Eventually(b.t, expression, func() bool {
		return run(b, chromedp.Evaluate[bool](`{ const $ = s => document.querySelector(s); Boolean(`+expression+`) }`))
	})
}

func (b *browser) awaitText(id, text string) {
	b.t.Helper()
	b.await("$('#" + id + "')?.textContent.includes(`" + text + "`)")
}

func TestThePageInChromium(t *testing.T) {
	nodes, server, url := serve(t)
	b := open(t, url)
	report(nodes[1], "Bravo", 5, 4)
	for id, text := range map[string]string{
		"checks": "jdss.heard", "radio": "paced to 256000 b/s", "peers": "in sync", "picture": "Bravo 1", "mib": "lna_temp", "irig168": "CHECKOUT", "tmns": "b/s",
	} {
		b.awaitText(id, text)
	}
	b.await(`$('.chart .sent').getTotalLength() > 0 && $('#mib .spark path').getBBox().height > 0 && $('.plot .hostile')`)
	b.await(`getComputedStyle($('main')).display == 'grid'`)
	if *screenshot != "" {
		b.await(`$('.chart .sent').getAttribute('d').split('L').length > 60`)
		os.WriteFile(*screenshot, run(b, chromedp.FullScreenshot(100)), 0o644)
	}

	const markup = `</title></svg><img src=/x id=made><script>document.title=1</script>`
	report(nodes[1], markup, 1, 0)
	b.awaitText("picture", markup)
	b.await(`!$('#made') && !$('main script') && document.title.startsWith('alpha')`)

	nodes[0].Kill()
	b.awaitText("trouble", "out of date")
	b.await(`$('#picture')`) // the last reading stays
	if r := server.Interrupt(); r.Status != 0 {
		t.Errorf("%+v", r)
	}
	b.await(`!$('#gone').hidden`)

	b.mu.Lock()
	defer b.mu.Unlock()
	if outside := slices.DeleteFunc(b.requests, func(r string) bool { return strings.HasPrefix(r, url) || r == "data:," }); len(outside) > 0 {
		t.Errorf("the page asked for %q", outside)
	}
}
