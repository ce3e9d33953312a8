fn main() -> Result<(), Box<dyn std::error::Error>> {
    // LALRPOP names only the grammars that it has found, so a new one would go unnoticed.
    println!("cargo::rerun-if-changed=src/dialect");
    lalrpop::Configuration::new().emit_rerun_directives(true).set_in_dir("src").process()
}
