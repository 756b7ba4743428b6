// Package stmpeers compares package stm with github.com/anacrolix/stm and with one global mutex.
//
//	go test -run '^$' -bench Transfers -count 10 ./stmpeers | benchstat -col /system -
package stmpeers
