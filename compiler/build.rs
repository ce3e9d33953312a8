//! Compiles the runtime, without its step engine, into the static library that `cobegin build` links.
//!
//! Cargo cannot hand a build script another package's static library, so this runs a cargo of its own, on a package
//! that only wraps the runtime. That cargo inherits `RUSTFLAGS` and the user's configuration.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

fn variable(name: &str) -> String {
    std::env::var(name).unwrap_or_else(|_| panic!("cargo sets {name}"))
}

fn main() -> std::io::Result<()> {
    if std::env::var_os("CARGO_FEATURE_NATIVE").is_none() {
        return Ok(());
    }

    let runtime = PathBuf::from(variable("DEP_COBEGIN_RUNTIME_FOLDER"));
    for part in ["src", "Cargo.toml"] {
        println!("cargo::rerun-if-changed={}", runtime.join(part).display());
    }

    let out = PathBuf::from(variable("OUT_DIR"));
    let wrapper = out.join("wrapper");
    write_wrapper(&wrapper, &runtime)?;
    // The outer cargo has downloaded every crate already, so the network is only a last resort.
    let is_built = cargo(&wrapper).arg("--offline").status()?.success() || cargo(&wrapper).status()?.success();
    assert!(is_built, "the runtime library did not compile");

    let library = if variable("CARGO_CFG_TARGET_ENV") == "msvc" { "wrapper.lib" } else { "libwrapper.a" };
    let built = wrapper.join("target").join(variable("TARGET")).join("release").join(library);
    fs::copy(built, out.join("runtime.a")).map(drop)
}

fn write_wrapper(wrapper: &Path, runtime: &Path) -> std::io::Result<()> {
    let runtime = runtime.display().to_string().replace('\\', r"\\").replace('"', r#"\""#);
    // Link-time optimisation leaves just what the exported routines reach, but a build for development cannot wait for it.
    let tuning = match variable("PROFILE").as_str() {
        "release" => "lto = true, codegen-units = 1".into(),
        _ => format!("opt-level = {}", u8::from(variable("OPT_LEVEL") != "0")),
    };
    let manifest = format!(
        r#"package = {{ name = "wrapper", edition = "2024" }}
lib = {{ path = "lib.rs", crate-type = ["staticlib"] }}
dependencies.cobegin-runtime.path = "{runtime}"
profile.release = {{ panic = "abort", {tuning}, strip = "debuginfo" }}
workspace = {{}}
"#
    );
    fs::create_dir_all(wrapper)?;
    fs::write(wrapper.join("Cargo.toml"), manifest)?;
    fs::write(wrapper.join("lib.rs"), "extern crate cobegin_runtime;\n")?;

    // The same versions as in the compiler. The lock file lies in the package once that is packed, and else above it.
    let own = PathBuf::from(variable("CARGO_MANIFEST_DIR"));
    if let Some(lock) = own.ancestors().take(2).map(|folder| folder.join("Cargo.lock")).find(|lock| lock.exists()) {
        fs::write(wrapper.join("Cargo.lock"), fs::read(lock)?)?;
    }
    Ok(())
}

fn cargo(wrapper: &Path) -> Command {
    let target = variable("TARGET");
    let mut cargo = Command::new(variable("CARGO"));
    cargo.args(["build", "--release", "--target", &target]);
    cargo.arg("--manifest-path").arg(wrapper.join("Cargo.toml"));
    // Folders of its own, since the outer cargo has locked the usual ones.
    cargo.env("CARGO_TARGET_DIR", wrapper.join("target")).env("CARGO_BUILD_BUILD_DIR", wrapper.join("target"));
    // Under clippy this names its driver, which has nothing to say about the wrapper.
    cargo.env_remove("RUSTC_WORKSPACE_WRAPPER");
    if let Some(linker) = std::env::var_os("RUSTC_LINKER") {
        cargo.env(format!("CARGO_TARGET_{}_LINKER", target.to_uppercase().replace(['-', '.'], "_")), linker);
    }
    cargo
}
