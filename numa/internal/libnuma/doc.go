// Package libnuma loads libnuma at run time, so that building needs no headers and running needs no library.
//
// It calls only those functions that report failure through errno. The others, such as numa_tonode_memory, print to
// standard error and may exit. Without cgo, outside Linux, or with the tag nolibnuma or purego, the package is empty.
package libnuma
