package hugepage

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func ExampleMake() {
	words := Make[uint64](1 << 20)
	fmt.Println(len(words), slices.Max(words))
	// Output: 1048576 0
}

func TestMakeTakesEmptyBlocks(t *testing.T) {
	if a, b := len(Make[int](0)), len(Make[struct{}](1<<20)); a != 0 || b != 1<<20 {
		t.Errorf("lengths %d and %d", a, b)
	}
}

func TestRequestsReachLinux(t *testing.T) {
	if _, err := os.Stat("/sys/kernel/mm/transparent_hugepage"); err != nil {
		t.Skip("this system has no transparent huge pages")
	}
	block := Make[byte](3 * pageBytes)
	maps, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Skip(err)
	}
	for _, m := range regexp.MustCompile(`(?ms)^([0-9a-f]+-[0-9a-f]+) .*?^VmFlags:(.*?)$`).FindAllStringSubmatch(string(maps), -1) {
		var start, end uintptr
		if _, err := fmt.Sscanf(m[1], "%x-%x", &start, &end); err != nil {
			t.Fatal(err)
		}
		if start <= page(block, 0) && page(block, 3*pageBytes-1) < end && strings.Contains(m[2], " hg") {
			return
		}
	}
	t.Error("no mapping that is marked for huge pages holds the block")
}
