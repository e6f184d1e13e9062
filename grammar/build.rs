//! Generates a parser from each grammar in this folder.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=grammar");
    lalrpop::Configuration::new().process_dir("grammar")
}
