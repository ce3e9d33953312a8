//! Links an object with the runtime that this compiler carries, through the system's linker.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::process::Command;

use super::Error;

/// Made by the build script.
const RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.a"));

/// The variable that names another linker, which must take the usual one's flags.
const CHOICE: &str = "COBEGIN_LINKER";

struct Linker {
    name: &'static str,
    /// They turn `program.o` and `runtime.a` into `program.exe`.
    arguments: &'static [&'static str],
    how_to_install: &'static str,
}

const LINKER: Linker = if cfg!(target_env = "msvc") {
    VISUAL_STUDIO
} else if cfg!(windows) {
    MINGW
} else if cfg!(target_os = "macos") {
    XCODE
} else {
    UNIX
};

#[rustfmt::skip]
const UNIX: Linker = Linker {
    name: "cc",
    arguments: &[
        "-o", "program.exe", "program.o", "runtime.a",
        // Drops the parts of the runtime that the program does not use.
        "-Wl,--gc-sections",
        // Debugging information about the runtime would be most of the file.
        "-Wl,--strip-debug",
        // What Rust's standard library needs. Older C libraries keep these apart.
        "-lpthread", "-ldl", "-lm",
    ],
    how_to_install: "`sudo apt install gcc` (Debian, Ubuntu, WSL) or `sudo dnf install gcc` (Fedora)",
};

#[rustfmt::skip]
const XCODE: Linker = Linker {
    name: "cc",
    arguments: &[
        "-o", "program.exe", "program.o", "runtime.a",
        // Drops the parts of the runtime that the program does not use.
        "-Wl,-dead_strip",
    ],
    how_to_install: "`xcode-select --install`",
};

#[rustfmt::skip]
const MINGW: Linker = Linker {
    name: "gcc",
    arguments: &[
        "-o", "program.exe", "program.o", "runtime.a",
        // As on Unix.
        "-Wl,--gc-sections", "-Wl,--strip-debug",
        // The executable must not need MinGW's own libraries beside it.
        "-static",
        // What Rust's standard library needs.
        "-lntdll", "-luserenv", "-lws2_32", "-ldbghelp",
    ],
    how_to_install: "MSYS2 (`pacman -S mingw-w64-x86_64-gcc`), and add its `mingw64\\bin` to the PATH",
};

#[rustfmt::skip]
const VISUAL_STUDIO: Linker = Linker {
    name: "link.exe",
    arguments: &[
        "/NOLOGO", "/OUT:program.exe", "program.o", "runtime.a",
        // The C library calls `main`, and must be the kind that the runtime was compiled for.
        "/SUBSYSTEM:CONSOLE", if cfg!(target_feature = "crt-static") { "libcmt.lib" } else { "msvcrt.lib" },
        // What Rust's standard library needs.
        "kernel32.lib", "ntdll.lib", "userenv.lib", "ws2_32.lib", "dbghelp.lib",
    ],
    how_to_install: "the Build Tools for Visual Studio, choosing \"Desktop development with C++\"",
};

/// Gives the executable's bytes. No text of the user's reaches the linker's command line.
pub fn link(object: &[u8]) -> Result<Vec<u8>, Error> {
    let failed = |error: std::io::Error| format!("cannot link in a temporary folder: {error}");
    let folder = tempfile::tempdir().map_err(failed)?;
    std::fs::write(folder.path().join("program.o"), object).map_err(failed)?;
    std::fs::write(folder.path().join("runtime.a"), RUNTIME).map_err(failed)?;

    let chosen = std::env::var_os(CHOICE).filter(|name| !name.is_empty());
    let name = chosen.as_ref().map_or(LINKER.name.into(), |name| name.to_string_lossy());
    let mut command = chosen.as_ref().map_or_else(usual_linker, chosen_linker);
    match command.current_dir(folder.path()).args(LINKER.arguments).output() {
        Ok(output) if output.status.success() => std::fs::read(folder.path().join("program.exe")).map_err(failed),
        Ok(output) => {
            let complaint = [output.stdout, output.stderr].concat();
            Err(format!("the linker `{name}` failed:\n{}", String::from_utf8_lossy(&complaint).trim_end()))
        }
        Err(error) if chosen.is_some() => Err(format!("cannot run the linker `{name}`, which {CHOICE} names: {error}")),
        Err(error) if error.kind() == ErrorKind::NotFound => Err(format!(
            "`build` needs a C linker named `{name}`, and there is none on the PATH\n\
             install one with {}\n\
             `cobegin run` and every other command work without it",
            LINKER.how_to_install
        )),
        Err(error) => Err(format!("cannot run the linker `{name}`: {error}")),
    }
}

fn usual_linker() -> Command {
    // Visual Studio puts neither its linker nor its libraries on any path.
    #[cfg(target_env = "msvc")]
    if let Some(command) = find_msvc_tools::find(std::env::consts::ARCH, LINKER.name) {
        return command;
    }
    Command::new(LINKER.name)
}

/// The linker runs in another folder, so a relative path to it is resolved first.
fn chosen_linker(name: &OsString) -> Command {
    let is_path = std::path::Path::new(name).components().count() > 1;
    let absolute = std::path::absolute(name).ok().filter(|_| is_path);
    Command::new(absolute.map_or(name.clone(), OsString::from))
}
