fn main() -> std::process::ExitCode {
    cobegin::commands::main()
}
