//! Links an object with the runtime that this compiler carries, through the system's `cc`.

use std::io::ErrorKind;
use std::process::Command;

use super::Error;

/// Made by the build script.
const RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/libcobegin_runtime.a"));

const FLAGS: &[&str] = if cfg!(target_os = "macos") {
    // Drops the parts of the runtime that the program does not use.
    &["-Wl,-dead_strip"]
} else {
    &[
        // Drops the parts of the runtime that the program does not use.
        "-Wl,--gc-sections",
        // Debugging information about the runtime would be most of the file.
        "-Wl,--strip-debug",
        // What Rust's standard library needs. Older C libraries keep these apart.
        "-lpthread",
        "-ldl",
        "-lm",
    ]
};

/// Gives the executable's bytes. No text of the user's reaches the linker's command line.
pub fn link(object: &[u8]) -> Result<Vec<u8>, Error> {
    let failed = |error: std::io::Error| format!("cannot link in a temporary folder: {error}");
    let folder = tempfile::tempdir().map_err(failed)?;
    std::fs::write(folder.path().join("program.o"), object).map_err(failed)?;
    std::fs::write(folder.path().join("runtime.a"), RUNTIME).map_err(failed)?;
    let linked = Command::new("cc")
        .current_dir(folder.path())
        .args(["-o", "program", "program.o", "runtime.a"])
        .args(FLAGS)
        .output();
    match linked {
        Ok(output) if output.status.success() => std::fs::read(folder.path().join("program")).map_err(failed),
        Ok(output) => Err(format!("the linker `cc` failed:\n{}", String::from_utf8_lossy(&output.stderr).trim_end())),
        Err(error) if error.kind() == ErrorKind::NotFound => {
            Err("`build` needs a C linker named `cc`, and there is none on the PATH\n\
             install one with `sudo apt install gcc` (Debian, Ubuntu, WSL) or `xcode-select --install` (macOS)\n\
             `cobegin run` and every other command work without it"
                .into())
        }
        Err(error) => Err(format!("cannot run the linker `cc`: {error}")),
    }
}
