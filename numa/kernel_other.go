//go:build !linux

package numa

import "errors"

// Only Linux describes a real machine, so nothing leads here.

func chooseBackend() *backend { return &backend{kind: OneNode} }

func affinity() ([]uint, error) { return nil, errors.ErrUnsupported }
