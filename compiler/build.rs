//! Compiles the runtime, without its step engine, into the static library that `cobegin build` links.

use std::process::Command;

fn main() {
    let variable = |name: &str| std::env::var(name).unwrap_or_else(|_| panic!("cargo sets {name}"));
    let sources = variable("DEP_COBEGIN_RUNTIME_SOURCES");
    println!("cargo::rerun-if-changed={sources}");
    // Without that feature the runtime uses only `std`, so no nested cargo is needed. Link-time optimisation leaves
    // just what the exported routines reach.
    let status = Command::new(variable("RUSTC"))
        .args(["--edition=2024", "--crate-type=staticlib", "--crate-name=cobegin_runtime", "--cap-lints=allow"])
        .args(["-Copt-level=3", "-Cpanic=abort", "-Clto", "-Ccodegen-units=1", "-Cstrip=debuginfo"])
        .args(["--target", &variable("TARGET"), "--out-dir", &variable("OUT_DIR")])
        .arg(format!("{sources}/lib.rs"))
        .status();
    assert!(status.is_ok_and(|status| status.success()), "the runtime library did not compile");
}
