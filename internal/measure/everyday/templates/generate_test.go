// The test of this folder writes the generated files of package everyday, or checks them. It stands apart from them, so
// that it still runs when they no longer compile.
package templates

import (
	"bytes"
	"flag"
	"go/format"
	"os"
	"testing"
	"text/template"
)

var update = flag.Bool("update", false, "rewrite the generated files")

func TestTheProgramsAreCurrent(t *testing.T) {
	type item struct{ Name, Title, Type, Make, Mark string }
	type queue struct{ Name, Type, New string }
	data := struct {
		Items  []item
		Queues []queue
	}{
		[]item{
			{"int", "Int", "int", "int(i % marks)", "item"},
			{"string", "String", "string", "text[:i%marks]", "len(item)"},
			{"pointer", "Pointer", "*int", "&numbers[i%marks]", "*item"},
			{"struct", "Struct", "record", "record{text, payload, int(i % marks), 1}", "item.id"},
		},
		[]queue{
			{Name: "chan"},
			{"fifo", "fifo.Queue", "fifo.New[%s](%s)"},
			{"shoal", "pools.Pool", "pools.New[%s](pools.WithCapacity(%s))"},
		},
	}
	for file, from := range map[string]string{"../programs_gen.go": "programs.tmpl", "../kits_gen_test.go": "kits.tmpl"} {
		var source bytes.Buffer
		if err := template.Must(template.ParseFiles(from)).Execute(&source, data); err != nil {
			t.Fatal(err)
		}
		want, err := format.Source(source.Bytes())
		if err == nil && *update {
			err = os.WriteFile(file, want, 0o644)
		}
		if err != nil {
			t.Fatal(err)
		}
		got, err := os.ReadFile(file)
		if got = bytes.ReplaceAll(got, []byte("\r\n"), []byte("\n")); !bytes.Equal(got, want) { // as git may check it out
			t.Errorf("%s is not current: run go generate (error: %v)", file, err)
		}
	}
}
