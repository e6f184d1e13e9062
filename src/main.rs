//! The `betwixt` command.

use std::alloc::{GlobalAlloc, Layout};

use mimalloc::MiMalloc;

/// Allocates with mimalloc, and answers unknown where Rust would abort for lack of memory.
///
/// Large inputs take a quarter less time with mimalloc than with the GNU C library's allocator.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: Each method passes its arguments to mimalloc's method of the same contract, and returns that result
// or ends the process without unwinding. Stable Rust has no other way to hear of a failed allocation.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        or_exit(unsafe { MiMalloc.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        or_exit(unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        or_exit(unsafe { MiMalloc.realloc(block, layout, new_size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}

#[inline]
fn or_exit(block: *mut u8) -> *mut u8 {
    if block.is_null() { betwixt::cli::out_of_memory() } else { block }
}

fn main() -> std::process::ExitCode {
    betwixt::cli::main()
}
