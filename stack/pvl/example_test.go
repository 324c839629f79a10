package pvl_test

import (
	"fmt"

	"github.com/fieldgate/fieldgate/stack/pvl"
)

func ExampleParse() {
	m, err := pvl.Parse([]byte(`MissionID = "SHOT 7"; RTOrigin = (1.5, 2, 16#FF#) <m>;`))
	if err != nil {
		panic(err)
	}
	origin, _ := m.Lookup("RTOrigin")
	g, _ := origin.Items[2].Float()
	fmt.Println(g, origin.Units)
	// Output: 255 m
}

func ExampleModule_Append() {
	text, _ := pvl.Module{{Name: "Note", Value: pvl.NewString(`the "A" pad`)}}.Append(nil)
	fmt.Print(string(text))
	_, err := pvl.Module{{Name: "Height", Value: pvl.NewString(`5' 11"`)}}.Append(nil)
	fmt.Println(err)
	// Output:
	// Note='the "A" pad';
	// parameter "Height": PVL cannot quote text that holds both ' and "
}
