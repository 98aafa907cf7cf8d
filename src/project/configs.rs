//! The configuration files of a project, by the folder that holds them.

use std::path::Path;

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::{
    Alias, Formatter, NameOrder, Package, Skipped, Source, aliases, paths, read_json, settings,
    tsconfig::{self, Tsconfig},
    walk::Listing,
    workspace::Workspace,
};

const BUNDLER_CONFIGS: [&str; 9] =
    ["vite", "webpack", "rollup", "rspack", "rsbuild", "next", "nuxt", "astro", "svelte"];

#[derive(Default)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent facts")]
pub struct Folder {
    pub package: Option<Package>,
    pub tsconfig: Option<Tsconfig>,
    pub swcrc: Option<Value>,
    pub aliases: Vec<Alias>,
    pub formatter: Option<Formatter>,
    pub has_babel: bool,
    pub has_bundler: bool,
    pub has_deno: bool,
    has_esm_tsconfig: bool,
}

#[derive(Default)]
pub struct Configs {
    folders: FxHashMap<String, Folder>,
}

impl Configs {
    pub fn read(root: &Path, listing: &Listing, skipped: &mut Vec<Skipped>) -> Self {
        let mut configs = Self::default();
        let workspace = Workspace::read(root);
        skipped.extend(workspace.skipped.clone());
        for path in listing.others.iter().chain(&listing.sources) {
            if let Err(reason) = configs.read_file(root, path, &workspace) {
                skipped.push(Skipped { file: path.clone(), reason, hides_toolchain: true });
            }
        }
        let is_unread = |path: &&String| paths::file_name(path) == settings::FILE_NAME && **path != settings::FILE_NAME;
        for path in listing.others.iter().filter(is_unread).filter(|path| workspace.lists(paths::parent(path))) {
            skipped.push(Skipped::new(
                path.clone(),
                "only the settings in the workspace's root are read; move these there".into(),
            ));
        }
        let packages: Vec<_> = configs.packages().filter_map(|it| Some((it.name()?, it.folder.as_str()))).collect();
        let mut reader = tsconfig::Reader { root, packages: &packages, skipped };
        let mut tsconfigs = Vec::new();
        // In one folder, a later name overrides an earlier one.
        for name in ["tsconfig.base.json", "jsconfig.json", "tsconfig.json"] {
            let named = listing.others.iter().filter(|path| paths::file_name(path) == name);
            tsconfigs.extend(named.filter_map(|path| reader.read(path)));
        }
        for tsconfig in tsconfigs {
            let folder = configs.folder_mut(&tsconfig.path);
            folder.tsconfig = Some(tsconfig);
        }
        configs
    }

    fn read_file(&mut self, root: &Path, path: &str, workspace: &Workspace) -> Result<(), String> {
        let json = || read_json(&root.join(path));
        let folder = paths::parent(path);
        let package = |manifest| Package::new(root, folder, manifest, workspace.lists(folder));
        match paths::file_name(path) {
            "package.json" => {
                let package = package(json()?);
                if package.manifest["prettier"].is_object() {
                    self.folder_mut(path).formatter = Some(formatter(&package.manifest["prettier"].to_string()));
                }
                self.folder_mut(path).package = Some(package);
            }
            name if name.starts_with(".prettierrc")
                || name.starts_with("prettier.config.")
                || name.starts_with("biome.json") =>
            {
                self.folder_mut(path).formatter =
                    Some(formatter(&Source::read(&root.join(path)).unwrap_or_default().text));
            }
            name if name.starts_with("tsconfig.") && name != "tsconfig.json" && name != "tsconfig.base.json" => {
                let config = json().unwrap_or_default();
                let module = config["compilerOptions"]["module"].as_str().unwrap_or_default().to_ascii_lowercase();
                self.folder_mut(path).has_esm_tsconfig |= module.starts_with("es");
            }
            ".swcrc" => self.folder_mut(path).swcrc = Some(json()?),
            "deno.json" | "deno.jsonc" | "import_map.json" => {
                let (mut config, here) = (json()?, self.folder_mut(path));
                here.aliases.extend(aliases::from_json(folder, &config["imports"]));
                here.has_deno = true;
                // Its `name` and `exports` mean what they do in a package.json.
                if config["name"].is_string() && here.package.is_none() {
                    config["type"] = "module".into();
                    here.package = Some(package(config));
                }
            }
            ".babelrc" | ".babelrc.json" | "babel.config.json" => {
                // Babel takes JSON5, so a file that does not parse here may be right.
                let found = aliases::from_babel_json(folder, &json().unwrap_or_default());
                self.folder_mut(path).aliases.extend(found);
                self.folder_mut(path).has_babel = true;
            }
            name if super::is_source(name) => {
                let Some(tool) = configured_tool(name) else { return Ok(()) };
                let text = Source::read(&root.join(path)).unwrap_or_default().text;
                let here = self.folder_mut(path);
                here.aliases.extend(aliases::from_script(path, &text));
                if tool == "svelte" {
                    here.aliases.extend(Alias::prefix("$lib", &paths::join(folder, "src/lib")));
                }
                here.has_babel |= tool == "babel";
                here.has_bundler |= BUNDLER_CONFIGS.contains(&tool);
            }
            _ => {}
        }
        Ok(())
    }

    fn folder_mut(&mut self, file: &str) -> &mut Folder {
        self.folders.entry(paths::parent(file).into()).or_default()
    }

    /// Sorted by folder.
    pub fn packages(&self) -> impl Iterator<Item = &Package> {
        let mut packages: Vec<_> = self.folders.values().filter_map(|folder| folder.package.as_ref()).collect();
        packages.sort_by_key(|package| &package.folder);
        packages.into_iter()
    }

    /// The configuration that applies to `file`.
    pub fn around(&self, file: &str) -> Surroundings<'_> {
        let folders: Vec<_> = paths::ancestors(paths::parent(file)).filter_map(|at| self.folders.get(at)).collect();
        let tsconfigs = || folders.iter().filter_map(|folder| Some(folder.tsconfig.as_ref()?.for_file(file)));
        // A file that no config includes is still compiled by the nearest one once it is imported.
        let tsconfig = match tsconfigs().count() {
            0 | 1 => tsconfigs().next(),
            _ => tsconfigs()
                .find(|tsconfig| tsconfig.includes(file) && !tsconfig.path.ends_with(".base.json"))
                .or(tsconfigs().next()),
        };
        Surroundings { package: folders.iter().find_map(|folder| folder.package.as_ref()), tsconfig, folders }
    }
}

/// The tool whose config is the script with this name.
fn configured_tool(name: &str) -> Option<&str> {
    let tool = match name.split_once('.')? {
        ("", rest) if rest.starts_with("babelrc.") => "babel",
        // webpack's guides split a config by mode.
        ("webpack", rest) if ["common.", "base.", "dev.", "prod."].iter().any(|mode| rest.starts_with(mode)) => {
            "webpack"
        }
        _ => name.split_once(".config.")?.0,
    };
    (["babel", "vitest"].contains(&tool) || BUNDLER_CONFIGS.contains(&tool)).then_some(tool)
}

/// Reads a Prettier or Biome config, in whatever language it is written.
fn formatter(config: &str) -> Formatter {
    let words_after = |key: &str| {
        let rest = config.split_once(key).map_or("", |(_, rest)| rest);
        rest.split(|it: char| !it.is_ascii_alphanumeric()).filter(|word| !word.is_empty())
    };
    let value = |key: &str| words_after(key).next();
    let is_biome = config.contains("biomejs");
    let is_off = words_after("organizeImports").take(2).any(|word| matches!(word, "off" | "false"));
    let sorts = !is_off && (is_biome || config.contains("organize-imports") || config.contains("sort-imports"));
    let is_biome_1 = is_biome && config.contains("/schemas/1.");
    Formatter {
        name_order: sorts.then_some(if is_biome_1 { NameOrder::CapitalsFirst } else { NameOrder::IgnoringCase }),
        line_width: value("printWidth").or(value("lineWidth")).and_then(|number| number.parse().ok()).unwrap_or(80),
        spaces_inside_braces: value("bracketSpacing") != Some("false"),
    }
}

pub struct Surroundings<'c> {
    pub package: Option<&'c Package>,
    pub tsconfig: Option<&'c Tsconfig>,
    /// Nearest first.
    pub folders: Vec<&'c Folder>,
}

impl<'c> Surroundings<'c> {
    /// The file's package, then those around it.
    pub fn packages(&self) -> impl Iterator<Item = &'c Package> {
        self.folders.iter().filter_map(|folder| folder.package.as_ref())
    }

    pub fn depends_on(&self, name: &str) -> bool {
        self.packages().any(|package| package.depends_on(name))
    }

    pub fn has_node_types(&self) -> bool {
        self.depends_on("@types/node") && self.tsconfig.is_none_or(|tsconfig| tsconfig.admits_types("node"))
    }

    /// A second tsconfig or a bundler's config beside the package suggests a build as ES modules.
    pub fn has_esm_build(&self) -> bool {
        self.own_folders().iter().any(|folder| folder.has_bundler || folder.has_esm_tsconfig)
    }

    /// The folders from the file up to its own package.
    pub fn own_folders(&self) -> &[&'c Folder] {
        let package = self.folders.iter().position(|folder| folder.package.is_some());
        &self.folders[..package.map_or(self.folders.len(), |index| index + 1)]
    }

    pub fn aliases(&self) -> impl Iterator<Item = &'c Alias> {
        let of_tools = self.folders.iter().flat_map(|folder| &folder.aliases);
        self.tsconfig.into_iter().flat_map(|tsconfig| &tsconfig.aliases).chain(of_tools)
    }
}
