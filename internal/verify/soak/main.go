// Command soak moves items through pools and queues of random shapes for a long time, and checks each round for a lost
// or repeated item, a fifo.Queue's order, a hang, and resident memory above a limit. scripts/soak.sh runs it.
package main

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime/debug"
	"strconv"
	"strings"
	"time"
)

func main() {
	duration := flag.Duration("duration", 20*time.Minute, "how long to run")
	seed := flag.Uint64("seed", uint64(time.Now().Unix()), "the seed of the shapes")
	limit := flag.Int("memory", 512, "fail if resident memory exceeds this many MiB")
	flag.Parse()
	if err := soak(*duration, *seed, *limit); err != nil {
		fmt.Fprintln(os.Stderr, "soak:", err)
		os.Exit(1)
	}
}

func soak(duration time.Duration, seed uint64, limitMiB int) error {
	debug.SetMemoryLimit(int64(limitMiB) << 20 / 2)
	fmt.Printf("seed %d\n%8s %8s %15s %13s %10s\n", seed, "time", "rounds", "items", "resident MiB", "peak MiB")
	random := rand.New(rand.NewPCG(seed, 0))
	start, every := time.Now(), duration/10
	var items uint64
	var server crowd
	for rounds, report := 1, every; ; rounds++ {
		s := randomShape(random)
		moved, err := s.runWithin(2 * time.Minute)
		if err != nil {
			return fmt.Errorf("round %d, %+v: %w", rounds, s, err)
		}
		items += moved
		if rounds%roundsPerCrowd == 0 {
			if err := server.serve(random, crowdSize); err != nil {
				return fmt.Errorf("after round %d: %w", rounds, err)
			}
			debug.FreeOSMemory() // the peak has been recorded, and the samples are to show what stays
		}
		now, peak, err := residentMiB()
		if err != nil {
			return err
		}
		if peak > limitMiB {
			return fmt.Errorf("round %d, %+v: resident memory reached %d MiB, above %d", rounds, s, peak, limitMiB)
		}
		if elapsed := time.Since(start); elapsed >= report {
			fmt.Printf("%8s %8d %15d %13d %10d\n", elapsed.Round(time.Second), rounds, items, now, peak)
			if report += every; elapsed >= duration {
				return nil
			}
		}
	}
}

// residentMiB asks Linux, which would also see memory outside the Go heap.
func residentMiB() (now, peak int, err error) {
	status, err := os.ReadFile("/proc/self/status")
	if err != nil {
		return 0, 0, err
	}
	field := func(name string) int {
		_, rest, _ := strings.Cut(string(status), name)
		digits, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
		kib, bad := strconv.Atoi(digits)
		err = errors.Join(err, bad)
		return kib >> 10
	}
	now, peak = field("VmRSS:"), field("VmHWM:")
	return now, peak, err
}
