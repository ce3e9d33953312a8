//! Tells the compiler's build script where these sources are, so that it can compile them into the static
//! library that it embeds. A sibling path would not survive `cargo package`.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::metadata=sources={}/src", std::env::var("CARGO_MANIFEST_DIR").expect("cargo sets it"));
}
