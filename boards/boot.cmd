# The boot script of every board: a Go template that the image builder fills in and wraps as
# boot.scr. firmware/card describes the state and the slots. It has no loops, which a stray
# Ctrl-C on the console would end, and no setexpr, which the BeagleBone's U-Boot lacks.

# Take the first valid copy of the state. With none, start slot a and write nothing.
setenv fg_good a
setenv fg_other b
setenv fg_tries -
setenv fg_first
{{range $copy := .Copies}}
if test -z "${fg_first}" && ${devtype} read {{$.Scratch}} {{$copy.Sector}} 1 && itest.l *{{$.Scratch}} == {{word "FGS1"}}; then
{{- range $.States}}
	if itest.l *{{$.StateWord}} == {{word .Text}}; then
		setenv fg_good {{.Good}}; setenv fg_other {{.Good.Other}}; setenv fg_tries {{.Tries}}; setenv fg_next {{word .Next}}
		setenv fg_first {{$copy.OtherSector}}; setenv fg_last {{$copy.Sector}}
	fi
{{- end}}
fi
{{end}}

# fg_boot starts the slot named by fg_slot. It returns only if the slot is empty or damaged.
setenv fg_start_a {{.SlotA}}
setenv fg_start_b {{.SlotB}}
setenv fg_find 'if test ${fg_slot} = a; then setenv fg_start ${fg_start_a}; else setenv fg_start ${fg_start_b}; fi; setenv fg_sectors; setenv fg_args'
setenv fg_load '${devtype} read {{.Load}} ${fg_start} 1 && itest.l *{{.Load}} == {{word "fg_s"}} && env import -t {{.Load}} 200 fg_sectors fg_args && test -n "${fg_sectors}" && ${devtype} read {{.Load}} ${fg_start} ${fg_sectors}'
setenv fg_boot 'run fg_find; echo "fieldgate: starting slot ${fg_slot}"; if run fg_load; then setenv bootargs "${fg_args} fieldgate.slot=${fg_slot} fieldgate.trial=${fg_trial}"; bootm {{.Image}}{{with .Root}} {{.}} ${fdtcontroladdr}{{end}}; fi; echo "fieldgate: slot ${fg_slot} is empty or damaged"'
setenv verify yes

# A try is counted on the card before it is made; one that cannot be counted is not made.
if test ${fg_tries} != - && test ${fg_tries} != 0; then
	mw.l {{.Scratch}} 0 80
	mw.l {{.Scratch}} {{word "FGS1"}}
	mw.l {{.StateWord}} ${fg_next}
	if ${devtype} write {{.Scratch}} ${fg_first} 1 && ${devtype} write {{.Scratch}} ${fg_last} 1; then
		setenv fg_slot ${fg_other}
		setenv fg_trial yes
		run fg_boot
	fi
fi

setenv fg_trial no
setenv fg_slot ${fg_good}
run fg_boot
setenv fg_slot ${fg_other}
run fg_boot

echo "fieldgate: neither slot starts; flash the card again"
sleep 10
reset
