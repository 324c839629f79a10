package config

import (
	"strings"
	"testing"
)

const withSecrets = `pin = 'hush-pin'
inline = { Password = "hush-inline" }
# secret = "hush-old"
# secret = "..."
[[user]]
id = "a"
secret = """
hush-a""" # why
[[user]]
id = "b"
secret = "hush-b"
`

func secretFile(t *testing.T) *File {
	f := parse(t, withSecrets)
	f.Root().Secret("pin")
	return f
}

func TestAMaskedFileShowsNoSecretAndLosesNone(t *testing.T) {
	old := secretFile(t)
	masked := old.Masked()
	if strings.Contains(masked, "hush") || !strings.Contains(masked, `# secret = "..."`) {
		t.Fatal(masked)
	}
	if back, err := parse(t, masked).Unmask(old); err != nil || back.text != withSecrets {
		t.Errorf("got %+v, %v", back, err)
	}
}

func TestSecretsFollowTheirTableAndGoNowhereElse(t *testing.T) {
	back, err := parse(t, "name = '********'\n[[user]]\nid = 'b'\nnew = 1\nsecret = '********'\n").Unmask(secretFile(t))
	if err != nil || !strings.Contains(back.text, `secret = "hush-b"`) || strings.Count(back.text, "hush") != 1 {
		t.Errorf("got %+v, %v", back, err)
	}
	_, err = parse(t, "[[user]]\nid = 'c'\nsecret = '********'\n").Unmask(secretFile(t))
	if err == nil || !strings.HasPrefix(err.Error(), "a.toml:3: user.secret is masked") {
		t.Errorf("got %v", err)
	}
}

func TestAMaskIsNeverTakenForTheSecret(t *testing.T) {
	f := parse(t, "pin = '********'")
	if f.Root().Secret("pin"); f.Err() == nil {
		t.Error("no problem")
	}
}
