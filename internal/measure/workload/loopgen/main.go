// Loopgen writes the measured loops of every contender from one template, loops.tmpl. One generic loop would not do,
// since it would call through a dictionary for each item.
//
//	go generate ./internal/measure/workload
//
// It looks in every folder beneath its argument for a struct type with a field named queue, and this line in its
// comment:
//
//	//loopgen:loops OPTION...
//
// It gives the type the method loops, which returns a workload.Queue. The item is the type's parameter T if it has
// one. With no options, the loops call queue.Put(item), and queue.Get() for an item and whether there was one.
//
//	handles    call Put and Get on handles from queue.NewProducer and queue.NewConsumer, and release those
//	seats      call them on handles from queue.Producer and queue.Consumer, given the goroutine's number
//	bounded    Put returns false if the queue is full
//	waits      Put and Get are a pool's, and so are PutBatch and GetBatch; the type is a waiter of package workload
//	sentinel   Get waits and returns only an item, and 0 ends the stream; there is no loop for other shapes
//	put=NAME   the name of Put
//	get=NAME   the name of Get
//	item=TYPE  the item of a type without a parameter; uint64 by default
//
// The loops of a package go into loops_gen.go, and those from a NAME.go with a build constraint into NAME_gen.go.
package main

import (
	"bytes"
	_ "embed" // for the template
	"fmt"
	"go/format"
	"os"
	"text/template"
)

//go:embed loops.tmpl
var loopsText string

var loops = template.Must(template.New("loops").Parse(loopsText))

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: loopgen FOLDER")
		os.Exit(2)
	}
	if err := update(os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, "loopgen:", err)
		os.Exit(1)
	}
}

func update(root string) error {
	changes, err := outdated(root)
	if err != nil {
		return err
	}
	for path, text := range changes {
		if text == nil {
			err = os.Remove(path)
		} else {
			err = os.WriteFile(path, text, 0o644)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// outdated returns the right text of each generated file that has another, and nil for one that should not exist.
func outdated(root string) (map[string][]byte, error) {
	outputs, existing, err := scan(root)
	if err != nil {
		return nil, err
	}
	changes := map[string][]byte{}
	for path := range existing {
		changes[path] = nil
	}
	for path, out := range outputs {
		var text bytes.Buffer
		if err := loops.Execute(&text, out); err != nil {
			return nil, err
		}
		if changes[path], err = format.Source(text.Bytes()); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		if bytes.Equal(changes[path], existing[path]) {
			delete(changes, path)
		}
	}
	return changes, nil
}
