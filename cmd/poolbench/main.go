// Poolbench measures shoal's pools beside a buffered channel, on this machine.
//
// With no arguments it takes about twenty seconds. It says which instructions, fence and NUMA back end are in use, and
// prints a short form of the everyday suite, and then the headline workloads. In the tables, shoal is pools.New.
// Every run checks that each item arrived exactly once.
//
//	go run ./cmd/poolbench
//	go run ./cmd/poolbench -list
//	go run ./cmd/poolbench -suite everyday -seed 7 -cells 24
//	go run ./cmd/poolbench -producers 4 -consumers 16 -capacity 1024
//	go run ./cmd/poolbench -suite grid,latency -json
//	go run ./cmd/poolbench -workload '1:1*' -pool 'chan,salsa*'
//	go run ./cmd/poolbench -workload 8:8 -bind cpu -duration 5s
//
// The flag -h lists the flags. The exit status is 0 on success, 1 if a run fails, 2 for a bad argument, and 130 after
// an interrupt, which still prints the workloads that were finished.
//
// For a profile, run the same workloads as benchmarks at the module's root:
//
//	go test -run '^$' -bench '//workload=8:8$/impl=shoal' -cpuprofile cpu.prof
package main

import (
	"github.com/shoal/shoal/internal/measure/workload/catalog"
	"github.com/shoal/shoal/internal/measure/workload/cli"
)

var poolbench = cli.Command{
	Name: "poolbench", About: "Poolbench measures shoal's pools beside a buffered channel.",
	Suites: catalog.Suites(), Contenders: catalog.Contenders(), Everyday: true,
}

func main() { cli.Main(poolbench.Run) }
