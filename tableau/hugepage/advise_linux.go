package hugepage

import "syscall"

// advise ignores errors: they leave the pages small, which is only slower.
func advise(start, end uintptr) {
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, start, end-start, syscall.MADV_HUGEPAGE)
}
