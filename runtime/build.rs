//! Tells the compiler's build script where this package is, so that it can compile it into the static
//! library that it embeds. A sibling path would not survive `cargo package`.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::metadata=folder={}", std::env::var("CARGO_MANIFEST_DIR").expect("cargo sets it"));
}
