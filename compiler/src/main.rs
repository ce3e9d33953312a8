#[global_allocator]
static ALLOCATOR: cobegin::commands::Allocator = cobegin::commands::Allocator;

fn main() -> std::process::ExitCode {
    cobegin::commands::main()
}
