// Package stmpeers compares package stm with github.com/anacrolix/stm: at transfers, beside one global mutex, and at
// waiting, beside channels.
//
//	go test -run '^$' -bench . -benchtime 21x ./stmpeers
package stmpeers
