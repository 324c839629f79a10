package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/alecthomas/kong"
)

func init() {
	register("completion", "Print the script that makes a shell complete these commands.", &completionCmd{})
}

// completeVerb is how the scripts ask. The words typed so far follow it, and
// then the unfinished one behind a ".", since some shells drop an empty argument.
const completeVerb = "__complete"

// Where fieldctl offers nothing, each shell offers file names.
var completionScripts = map[string]string{
	"bash": `_fieldctl() { mapfile -t COMPREPLY < <(fieldctl __complete "${COMP_WORDS[@]:1:COMP_CWORD-1}" ".${COMP_WORDS[COMP_CWORD]}"); }
complete -o default -F _fieldctl fieldctl`,
	"zsh": `#compdef fieldctl
local -a offers=(${(f)"$(fieldctl __complete "${(@)words[2,CURRENT-1]}" ".$PREFIX")"})
compadd -a offers || _files`,
	"fish": `complete -c fieldctl -a '(fieldctl __complete (commandline -opc)[2..-1] .(commandline -ct))'`,
}

type completionCmd struct {
	Shell string `arg:"" help:"bash, zsh or fish."`
}

func (c *completionCmd) Run(a *app) error {
	script, err := choose("the shell", c.Shell, completionScripts)
	if err == nil {
		_, err = fmt.Fprintln(a.out, script)
	}
	return err
}

// complete prints the commands or flags that can finish the last word.
func complete(w io.Writer, command *kong.Node, words []string) {
	if len(words) == 0 {
		return
	}
	typed, partial := words[:len(words)-1], strings.TrimPrefix(words[len(words)-1], ".")
	for _, word := range typed {
		for _, child := range command.Children {
			if child.Name == word {
				command = child
			}
		}
	}
	var offers []string
	for _, child := range command.Children {
		offers = append(offers, child.Name)
	}
	for _, flags := range cmp.Or(command.DefaultCmd, command).AllFlags(true) {
		for _, flag := range flags {
			if len(typed) > 0 && typed[len(typed)-1] == "--"+flag.Name && !flag.IsBool() {
				return // its value comes next
			}
			if strings.HasPrefix(partial, "-") {
				offers = append(offers, "--"+flag.Name)
			}
		}
	}
	for _, offer := range offers {
		if strings.HasPrefix(offer, partial) {
			fmt.Fprintln(w, offer)
		}
	}
}
