//! The command and the language server, built as an embedder would build them.
//!
//! This compiles only while they use nothing but the library's public API.

use betwixt as api;

#[path = "../src/cli/mod.rs"]
pub mod cli;
#[path = "../src/files/mod.rs"]
mod files;
#[path = "../src/lsp/mod.rs"]
mod lsp;

fn main() -> std::process::ExitCode {
    cli::main()
}
