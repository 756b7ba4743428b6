// Command static prints what becomes of placing memory that is not mapped.
package main

import (
	"fmt"
	"log"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/shoal/shoal/numa"
)

func main() {
	numa.Backend() // loading libnuma would fill the hole
	page := os.Getpagesize()
	memory, err := unix.Mmap(-1, 0, 3*page, unix.PROT_READ, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS)
	if err != nil {
		log.Fatal(err)
	}
	hole := memory[page : 2*page] // too small for the runtime to map anything there
	if err := unix.MunmapPtr(unsafe.Pointer(&hole[0]), uintptr(page)); err != nil {
		log.Fatal(err)
	}
	fmt.Println(numa.Place(hole, numa.Current()))
}
