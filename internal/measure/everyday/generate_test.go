package everyday

import (
	"bytes"
	"flag"
	"go/format"
	"os"
	"testing"
	"text/template"
)

var update = flag.Bool("update", false, "rewrite programs.go")

func TestTheProgramsAreCurrent(t *testing.T) {
	type item struct{ Name, Title, Type, Make, Mark string }
	type queue struct{ Name, New string }
	var source bytes.Buffer
	err := template.Must(template.ParseFiles("programs.tmpl")).Execute(&source, struct {
		Items  []item
		Queues []queue
	}{
		[]item{
			{"int", "Int", "int", "int(i % marks)", "item"},
			{"string", "String", "string", "text[:i%marks]", "len(item)"},
			{"pointer", "Pointer", "*int", "&numbers[i%marks]", "*item"},
			{"struct", "Struct", "record", "record{text, payload, int(i % marks), 1}", "item.id"},
		},
		[]queue{{"chan", ""}, {"fifo", "fifo.New[%s](c.Capacity)"}, {"shoal", "pools.New[%s](pools.WithCapacity(c.Capacity))"}},
	})
	if err != nil {
		t.Fatal(err)
	}
	want, err := format.Source(source.Bytes())
	if err == nil && *update {
		err = os.WriteFile("programs.go", want, 0o644)
	}
	if err != nil {
		t.Fatal(err)
	}
	if got, err := os.ReadFile("programs.go"); err != nil || !bytes.Equal(got, want) {
		t.Errorf("programs.go is not current: run go generate (error: %v)", err)
	}
}
