//! Works out what a tool's config says, without running it.
//!
//! A script is interpreted on the values that are plain to see. Where a condition cannot be decided both ways are
//! taken, and whatever depends on the outside is a [`Value::Unknown`] that says where it is.

mod builtins;
mod expressions;
mod heap;
mod interpreter;
mod statements;
mod value;

use std::path::Path;

use yaml_rust2::YamlLoader;

use crate::project::{Source, is_source, paths, read_json};
pub use value::Value;

/// `path` is the config, and `working_folder` is where its tool is started. The error is the cause, worded for the user.
pub fn read(root: &Path, path: &str, working_folder: &str) -> Result<Value, String> {
    let evaluate = |text: &str| interpreter::evaluate(root, path, text, working_folder);
    let text = || Source::read(&root.join(path)).map(|source| source.text);
    match paths::extension(path) {
        _ if is_source(path) => evaluate(&text()?),
        "yml" | "yaml" => {
            let documents = YamlLoader::load_from_str(&text()?).map_err(|it| format!("it is not valid YAML: {it}"))?;
            Ok(documents.first().map_or(Value::Absent, Value::from))
        }
        // Some tools take JSON5, which is an expression.
        _ => read_json(&root.join(path))
            .map(|json| Value::from(&json))
            .or_else(|cause| evaluate(&format!("export default {}", text()?)).or(Err(cause))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The config is `app/tool.config.ts`.
    fn evaluated(text: &str, others: &[(&str, &str)]) -> Value {
        let root = tempfile::tempdir().unwrap();
        std::fs::create_dir(root.path().join("app")).unwrap();
        for (path, text) in others.iter().chain([&("app/tool.config.ts", text)]) {
            std::fs::write(root.path().join(path), text).unwrap();
        }
        read(root.path(), "app/tool.config.ts", "app").unwrap()
    }

    #[test]
    fn each_way_to_spell_a_path_gives_the_same() {
        let head = "import path, { dirname, resolve } from 'node:path'; import { fileURLToPath } from 'url';\n\
                    const at = (...parts: string[]) => path.posix.join(__dirname, ...parts);";
        for spelling in [
            "path.resolve(__dirname, './src')",
            "resolve('src')",
            "`${process.cwd()}/src`",
            "import.meta.dirname + '/lib/../src'",
            "resolve(dirname(fileURLToPath(import.meta.url)), 'src')",
            "fileURLToPath(new URL('./src', import.meta.url))",
            "new URL('../app/src/', import.meta.url).pathname",
            "require('path').resolve('/elsewhere', at('..', 'app'), 'src')",
            "process.env.SOURCES ?? at('src')",
        ] {
            let config = evaluated(&format!("{head} export default {{ it: {spelling} }}"), &[]);
            assert_eq!(config["it"].paths("other"), ["app/src"], "{spelling}");
        }
    }

    #[test]
    fn imported_files_helpers_spreads_and_wrappers_are_followed() {
        let text = "import { defineConfig, mergeConfig } from 'tool'; import base, { names } from '../base.js';\n\
            const alias = Object.fromEntries(names.map((name) => [`@${name}`, `./${name}`]));\n\
            for (const [key, to] of Object.entries(require('./more.json'))) alias[key] = to;\n\
            export default defineConfig(async ({ mode }) => mergeConfig(base, { alias: { ...alias, last: mode } }));";
        let base = "export const names = ['a', 'b']; export default { alias: { first: './first' } };";
        let config = evaluated(text, &[("base.ts", base), ("app/more.json", r#"{ "c": "./c" }"#)]);
        let found: Vec<_> = config["alias"].entries().map(|(key, to)| (key, to.text())).collect();
        let known = [("first", "./first"), ("@a", "./a"), ("@b", "./b"), ("c", "./c")].map(|(key, to)| (key, Some(to)));
        assert_eq!(found, [&known[..], &[("last", None)]].concat());
    }

    #[test]
    fn both_ways_of_an_undecided_condition_count() {
        let text = "module.exports = (env) => { if (env.server) return { entry: './server' };\n\
                    return { entry: './client', list: ['a', env.more && 'b', false && 'c'].filter(Boolean) }; };";
        let config = evaluated(text, &[]);
        assert_eq!(config["entry"].texts(), ["./server", "./client"]);
        assert_eq!(config["list"].texts(), ["a", "b"]);
    }

    #[test]
    fn changes_and_undecided_parts_of_a_text_are_kept() {
        let text = "let name = './a', flag; name += 'b'; if (process.env.A) flag = true;\n\
                    const all = { old: './old', name, both: `./${flag ? 'c' : 'd'}` }; delete all.old;\n\
                    for (let i = 0; i < 2; i++) all[other[i]] = './e'; export default all;";
        let config = evaluated(text, &[]);
        assert_eq!(config.entries().flat_map(|(_, it)| it.texts()).collect::<Vec<_>>(), ["./ab", "./c", "./d"]);
        assert_eq!(config.unknown_spread().unknown_at(), Some("app/tool.config.ts:3"));
    }

    #[test]
    fn a_hook_gives_what_it_does_to_its_argument() {
        let text = "module.exports = { hook(config) { config.alias['@'] = './src'; config.roots.push('lib'); } };";
        let config = evaluated(text, &[]);
        assert_eq!(config["hook"]["alias"]["@"].text(), Some("./src"));
        assert_eq!(config["hook"]["roots"].texts(), ["lib"]);
    }

    #[test]
    fn what_cannot_be_worked_out_says_where_it_is() {
        let config = evaluated("import { find } from 'finder';\n\nexport default { alias: find() };", &[]);
        assert_eq!(config["alias"].unknown_at(), Some("app/tool.config.ts:3"));
    }

    #[test]
    fn endless_recursion_and_growth_end() {
        let text = "const deep = (text) => [deep(text + text), deep(text)]; const ring = {}; ring.a = ring; ring.b = ring;\n\
                    export default { kept: 'yes', ring, deep: deep('x') };";
        assert_eq!(evaluated(text, &[])["kept"].text(), Some("yes"));
    }
}
