fn main() {
    if std::env::var("CARGO_CFG_TARGET_FAMILY").is_ok_and(|family| family == "wasm") {
        // Compiled programs join the table of functions, and the passes recurse deeply.
        for flag in ["--export-table", "--growable-table", "-zstack-size=16777216"] {
            println!("cargo::rustc-link-arg-cdylib={flag}");
        }
    }
}
