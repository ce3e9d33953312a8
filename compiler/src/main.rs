use std::process::ExitCode;

fn main() -> ExitCode {
    cobegin::pipeline::with_deep_stack(|| cobegin::commands::main(std::env::args_os().collect())).into()
}
