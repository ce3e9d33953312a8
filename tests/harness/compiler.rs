//! The compiler again, because Cargo gives a test only the binaries of its own package.

fn main() -> std::process::ExitCode {
    cobegin::commands::main()
}
