// Package stmbench holds the workloads that compare transactional memories: reservations over search trees,
// reassembly of packets, and bank transfers. The first two follow the ideas of vacation and intruder in the STAMP
// suite.
//
// Each is written once, over a type of variable and its way to run a transaction, and can check its own outcome.
package stmbench
