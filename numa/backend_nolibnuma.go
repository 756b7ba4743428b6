//go:build linux && (!cgo || nolibnuma || purego)

package numa

func chooseBackend() *backend { return &backend{kernel{}, Syscalls} }
