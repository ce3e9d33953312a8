//! The compiler again, because Cargo gives a test only the binaries of its own package.

#[global_allocator]
static ALLOCATOR: cobegin::commands::Allocator = cobegin::commands::Allocator;

fn main() -> std::process::ExitCode {
    cobegin::commands::main()
}
