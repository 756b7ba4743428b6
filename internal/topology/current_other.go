//go:build !linux

package topology

const supported = false

func currentNode() int { return -1 }
