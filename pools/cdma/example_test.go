package cdma_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/shoal/shoal/pools/cdma"
)

// A worker that has the European data at hand takes the European jobs first, and helps with the others afterwards.
func Example() {
	const america, europe = 0, 1
	bag, err := cdma.New[string](cdma.Config{Buckets: 2})
	if err != nil {
		log.Fatal(err)
	}
	west, east, worker := bag.NewProducer(), bag.NewProducer(), bag.NewConsumer()
	defer west.Release()
	defer east.Release()
	defer worker.Release()
	if err := errors.Join(west.Tune(america), east.Tune(europe), worker.Tune(europe, nil)); err != nil {
		fmt.Println(err)
		return
	}

	west.Put("Lima")
	east.Put("Oslo")
	west.Put("Quito")
	east.Put("Porto")
	for job, ok := worker.Get(); ok; job, ok = worker.Get() {
		fmt.Println(job)
	}
	// Output:
	// Porto
	// Oslo
	// Quito
	// Lima
}
