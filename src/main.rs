//! The `betwixt` command.

/// Large inputs take a quarter less time with it than with the GNU C library's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    betwixt::cli::main()
}
