//! Lists the files of `src/packages/`, so that adding one takes no other change.

use std::{
    env, fs, io,
    path::{Path, PathBuf},
};

const FOLDER: &str = "src/packages";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={FOLDER}");
    let mut names = Vec::new();
    list(Path::new(FOLDER), "", &mut names)?;
    names.sort();
    let row = |name: &String| {
        format!(r#"("{name}", include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/{FOLDER}/{name}.toml")))"#)
    };
    let rows: Vec<_> = names.iter().map(row).collect();
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    fs::write(out.join("packages.rs"), format!("[{}]", rows.join(",\n")))
}

fn list(folder: &Path, prefix: &str, names: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() {
            list(&entry.path(), &format!("{name}/"), names)?;
        } else {
            names.extend(name.strip_suffix(".toml").map(String::from));
        }
    }
    Ok(())
}
