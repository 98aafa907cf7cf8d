//! Infers a file's toolchain from its extension and the configuration around it.

use super::{Compiler, CompilerOptions, Format, Project, Surroundings, Toolchain, ToolchainName, paths};

/// Frameworks that always bundle, with or without a config file.
const BUNDLING_PACKAGES: [&str; 5] = ["next", "nuxt", "react-scripts", "@angular/core", "parcel"];

/// What only the file's own text can tell.
#[derive(Clone, Copy, Default)]
pub struct Dialect {
    pub has_module_syntax: bool,
    pub imports_ts_extensions: bool,
}

impl Project {
    pub fn toolchain(&self, path: &str, around: &Surroundings<'_>, dialect: Dialect) -> Toolchain {
        let extension = paths::extension(path);
        let is_typescript = matches!(extension, "ts" | "tsx" | "mts" | "cts");
        let (compiler, format) = match self.forced_toolchain {
            _ if !dialect.has_module_syntax && !is_typescript => (Compiler::None, Some(Format::CommonJs)),
            Some(name) => forced(name, is_typescript),
            None => (infer_compiler(extension, is_typescript, around, dialect), None),
        };
        let is_configured =
            around.tsconfig.is_some_and(|it| it.text("module").is_some() || it.text("target").is_some());
        let is_guessed =
            compiler == Compiler::Tsc && format.is_none() && !is_configured && matches!(extension, "ts" | "tsx");
        let format = format.unwrap_or_else(|| infer_format(compiler, extension, around));
        let formatter = around.folders.iter().find_map(|folder| folder.formatter);
        Toolchain { compiler, format, is_guessed, options: self.compiler_options(compiler, around), formatter }
    }

    fn compiler_options(&self, compiler: Compiler, around: &Surroundings<'_>) -> CompilerOptions {
        let mut options = match around.tsconfig {
            Some(tsconfig) => tsconfig.compiler_options(),
            None => CompilerOptions { classic_jsx: true, ..CompilerOptions::default() },
        };
        options.old_typescript = around.packages().find_map(|package| package.typescript).is_some_and(|it| it < (5, 5));
        options.isolated_modules |= compiler != Compiler::Tsc;
        options.targets_es5 &= compiler == Compiler::Tsc;
        match compiler {
            Compiler::StripTypes => options.verbatim = true,
            Compiler::Babel => {
                let babel = around.packages().find_map(|package| package.version_of(&self.root, "@babel/core"));
                options.verbatim |= babel.is_some_and(|(major, _)| major >= 8);
            }
            Compiler::Swc => {
                if let Some(swcrc) = swcrc(around) {
                    let transform = &swcrc["jsc"]["transform"];
                    options.verbatim = transform["verbatimModuleSyntax"] == true;
                    options.decorator_metadata = transform["decoratorMetadata"] == true;
                    options.targets_es5 = swcrc["jsc"]["target"] == "es5";
                }
            }
            _ => {}
        }
        options.decorator_metadata &= !matches!(compiler, Compiler::Tsx | Compiler::Esbuild | Compiler::StripTypes);
        options
    }
}

fn swcrc<'c>(around: &Surroundings<'c>) -> Option<&'c serde_json::Value> {
    around.folders.iter().find_map(|folder| folder.swcrc.as_ref())
}

fn forced(name: ToolchainName, is_typescript: bool) -> (Compiler, Option<Format>) {
    use {
        Format::{CommonJs, Esm},
        ToolchainName as Name,
    };
    match name {
        Name::Esm if !is_typescript => (Compiler::None, Some(Esm)),
        Name::Esm | Name::TscEsm => (Compiler::Tsc, Some(Esm)),
        Name::Commonjs | Name::TscCjs => (Compiler::Tsc, Some(CommonJs)),
        Name::StripTypes => (Compiler::StripTypes, None),
        Name::Tsc => (Compiler::Tsc, None),
        Name::Swc => (Compiler::Swc, None),
        Name::SwcEsm => (Compiler::Swc, Some(Esm)),
        Name::SwcCjs => (Compiler::Swc, Some(CommonJs)),
        Name::Babel => (Compiler::Babel, None),
        Name::BabelEsm => (Compiler::Babel, Some(Esm)),
        Name::BabelCjs => (Compiler::Babel, Some(CommonJs)),
        Name::Tsx => (Compiler::Tsx, None),
        Name::Bundler => (Compiler::Bundler, None),
        Name::Esbuild => (Compiler::Esbuild, None),
        Name::Vitest => (Compiler::Vitest, None),
    }
}

fn infer_compiler(extension: &str, is_typescript: bool, around: &Surroundings<'_>, dialect: Dialect) -> Compiler {
    let is_module = around.package.is_some_and(super::Package::is_module);
    let is_bundled = around.own_folders().iter().any(|folder| folder.has_bundler)
        || around.package.is_some_and(|package| BUNDLING_PACKAGES.iter().any(|name| package.depends_on(name)));
    let has_babel = around.folders.iter().any(|folder| folder.has_babel);
    let tsconfig = around.tsconfig.filter(|tsconfig| !tsconfig.path.ends_with("jsconfig.json"));
    let tsc_emits = tsconfig.is_some_and(|it| !it.flag("noEmit") && !it.flag("emitDeclarationOnly"));
    let emits_commonjs = tsc_emits && tsc_format(around) == Format::CommonJs;
    match extension {
        "vue" | "svelte" | "astro" => Compiler::Bundler,
        "mjs" => Compiler::None,
        "js" if is_module && !is_bundled => Compiler::None,
        _ if swcrc(around).is_some() => Compiler::Swc,
        _ if around.folders.iter().any(|folder| folder.has_deno) && is_typescript => Compiler::Swc,
        _ if emits_commonjs && (is_typescript || tsconfig.is_some_and(|it| it.flag("allowJs"))) => Compiler::Tsc,
        _ if is_bundled => Compiler::Bundler,
        _ if has_babel && !(is_typescript && tsc_emits) => Compiler::Babel,
        _ if !is_typescript => Compiler::None,
        _ if tsc_emits => Compiler::Tsc,
        _ if tsconfig.is_some_and(|it| it.is_one_of("moduleResolution", &["bundler"])) => Compiler::Bundler,
        _ if around.depends_on("tsx") => Compiler::Tsx,
        _ if dialect.imports_ts_extensions => Compiler::StripTypes,
        _ => Compiler::Tsc,
    }
}

fn infer_format(compiler: Compiler, extension: &str, around: &Surroundings<'_>) -> Format {
    match (compiler, extension) {
        (Compiler::None | Compiler::Bundler | Compiler::Esbuild | Compiler::Vitest, _) | (_, "mts" | "mjs") => {
            Format::Esm
        }
        (_, "cts" | "cjs") => Format::CommonJs,
        (Compiler::StripTypes, _) => Format::Esm,
        (Compiler::Babel | Compiler::Tsx, _) => package_format(around),
        (Compiler::Swc, _) => match swcrc(around) {
            Some(swcrc) if swcrc["module"]["type"] == "commonjs" => Format::CommonJs,
            None if around.tsconfig.is_some() => tsc_format(around),
            _ => Format::Esm,
        },
        (Compiler::Tsc, _) => tsc_format(around),
    }
}

fn package_format(around: &Surroundings<'_>) -> Format {
    if around.package.is_some_and(super::Package::is_module) { Format::Esm } else { Format::CommonJs }
}

fn tsc_format(around: &Surroundings<'_>) -> Format {
    let module = around.tsconfig.and_then(|tsconfig| tsconfig.text("module")).map(str::to_ascii_lowercase);
    match module.as_deref() {
        Some("commonjs" | "umd" | "amd") => Format::CommonJs,
        Some(module) if !module.starts_with("node") => Format::Esm,
        // Without `module`, tsc goes by the target.
        None if around.tsconfig.is_some_and(|it| it.text("target").is_some() && !it.compiler_options().targets_es5) => {
            Format::Esm
        }
        _ => package_format(around),
    }
}
