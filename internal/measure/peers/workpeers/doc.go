// Package workpeers compares package work with workers on a channel, pond, ants, errgroup and a goroutine per item.
//
//	go test -run '^$' -bench . -count 10 ./workpeers | benchstat -col /system -
package workpeers
