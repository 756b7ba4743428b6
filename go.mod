module github.com/shoal/shoal

go 1.25.0

require (
	github.com/anishathalye/porcupine v1.3.1
	github.com/klauspost/cpuid/v2 v2.4.2
	go.uber.org/goleak v1.3.0
	golang.org/x/sys v0.42.0 // the first that detects the instructions of Apple's processors
	pgregory.net/rapid v1.3.0
)
