//! A file's toolchains, from its own syntax and the builds that load it.

use super::{
    Build, Compiler, CompilerOptions, Compiles, Format, Package, Project, Role, Surroundings, TYPESCRIPT, Toolchain,
    ToolchainName, Toolchains, Tsconfig, is_typescript, paths,
};

type SpecifierTest<'t> = &'t dyn Fn(&str) -> bool;

/// What only the file's own text can tell.
#[derive(Clone, Copy)]
pub struct Dialect<'d> {
    pub has_module_syntax: bool,
    /// Whether it has a specifier of which this holds.
    pub imports: &'d dyn Fn(SpecifierTest<'_>) -> bool,
}

impl Project {
    pub fn toolchains(&self, path: &str, around: &Surroundings<'_>, dialect: Dialect<'_>) -> Toolchains {
        let file = File { extension: paths::extension(path), around, dialect };
        if !dialect.has_module_syntax && !file.is_typescript() {
            return Toolchains::only(file.toolchain(&Compiles::new(Compiler::None, Some(Format::CommonJs))));
        }
        if let Some(name) = self.forced_toolchain {
            return Toolchains::only(file.toolchain(&file.forced(name)));
        }
        let mut toolchains = Toolchains::only(file.under(around.first_loader()));
        for &build in around.loaders.iter().skip(1) {
            toolchains.add(file.under(build), build.is_some_and(|it| it.role == Role::TestRunner));
        }
        let mut rivals = around.loaders.iter().filter(|it| it.is_none_or(|it| it.role != Role::TestRunner));
        toolchains.is_guessed |= around.is_guessed && rivals.any(|&build| !file.under(build).is_like(toolchains.first));
        toolchains
    }
}

impl Surroundings<'_> {
    pub fn toolchain_under(&self, build: Option<&Build>, path: &str, dialect: Dialect<'_>) -> Toolchain {
        File { extension: paths::extension(path), around: self, dialect }.under(build)
    }
}

struct File<'f> {
    extension: &'f str,
    around: &'f Surroundings<'f>,
    dialect: Dialect<'f>,
}

impl File<'_> {
    fn is_typescript(&self) -> bool {
        TYPESCRIPT.contains(&self.extension)
    }

    fn under(&self, build: Option<&Build>) -> Toolchain {
        let plain = |compiler| self.toolchain(&Compiles::new(compiler, None));
        match build.and_then(|it| it.compiles.as_ref()) {
            Some(it) if matches!(it.compiler, Compiler::Bundler | Compiler::Vitest) => self.toolchain(it),
            _ if matches!(self.extension, "vue" | "svelte" | "astro") => plain(Compiler::Bundler),
            Some(it) if it.compiler == Compiler::None && self.is_typescript() => plain(Compiler::StripTypes),
            Some(it) => self.toolchain(it),
            None if !self.is_typescript() => plain(Compiler::None),
            None if (self.dialect.imports)(&|it| is_typescript(it)) => plain(Compiler::StripTypes),
            None => plain(Compiler::Tsc),
        }
    }

    /// What the user names, with the options of a config for the same compiler.
    fn forced(&self, name: ToolchainName) -> Compiles {
        let (compiler, format) = name.parts(self.is_typescript());
        let mut configured = self.around.nearby.iter().filter_map(|(_, build)| build.compiles.as_ref());
        match configured.find(|it| it.compiler == compiler && matches!(compiler, Compiler::Swc | Compiler::Babel)) {
            Some(it) => Compiles { format: format.or(it.format), is_format_guessed: false, ..it.clone() },
            None => Compiles::new(compiler, format),
        }
    }

    fn toolchain(&self, compiles: &Compiles) -> Toolchain {
        let (compiler, tsconfig) = (compiles.compiler, compiles.tsconfig.as_deref().or(self.around.tsconfig));
        let is_module = self.around.package.is_some_and(Package::is_module);
        let by_package = if is_module { Format::Esm } else { Format::CommonJs };
        let format = match (compiler, self.extension, compiles.format) {
            (Compiler::None, _, Some(format)) => format,
            (Compiler::None | Compiler::Bundler | Compiler::Esbuild | Compiler::Vitest, ..) | (_, "mts" | "mjs", _) => {
                Format::Esm
            }
            (_, "cts" | "cjs", _) => Format::CommonJs,
            (.., Some(format)) => format,
            (Compiler::StripTypes, ..) => Format::Esm,
            (Compiler::Babel | Compiler::Tsx, ..) => by_package,
            (Compiler::Swc, ..) if tsconfig.is_none() => Format::Esm,
            (Compiler::Swc | Compiler::Tsc, ..) => tsconfig.and_then(Tsconfig::format).unwrap_or(by_package),
        };
        let is_unconfigured = compiler == Compiler::Tsc
            && compiles.format.is_none()
            && matches!(self.extension, "ts" | "tsx")
            && !tsconfig.is_some_and(Tsconfig::decides_format);
        Toolchain {
            compiler,
            format,
            is_guessed: is_unconfigured || compiles.is_format_guessed,
            options: self.options(compiles, tsconfig),
            formatter: self.around.folders.iter().find_map(|folder| folder.formatter),
        }
    }

    fn options(&self, compiles: &Compiles, tsconfig: Option<&Tsconfig>) -> CompilerOptions {
        let compiler = compiles.compiler;
        let unconfigured = CompilerOptions { classic_jsx: true, ..CompilerOptions::default() };
        let mut options = tsconfig.map_or(unconfigured, Tsconfig::compiler_options);
        options.also_check(self.around.tsconfig.map(Tsconfig::compiler_options).unwrap_or_default());
        let typescript = self.around.packages().find_map(|package| package.typescript);
        options.checks_comment_types = typescript.is_some() || self.around.depends_on("eslint-plugin-jsdoc");
        // They are often built under a tsconfig of their own, or by a bundler.
        options.declarations |= self.around.packages().next().is_some_and(|it| it.ships_types);
        options.old_typescript = typescript.is_some_and(|it| it < (5, 5));
        options.isolated_modules |= compiler != Compiler::Tsc || compiles.is_isolated;
        options.targets_es5 = compiles.targets_es5.unwrap_or(options.targets_es5 && compiler == Compiler::Tsc);
        options.verbatim = compiles.verbatim.unwrap_or(options.verbatim || compiler == Compiler::StripTypes);
        // A framework's files need its compiler, whichever build is the first to load them.
        let mut injectors = self.around.nearby.iter().filter_map(|(_, build)| build.compiles.as_ref()?.injects_for);
        options.injects_by_type = injectors.any(|package| (self.dialect.imports)(&|it| it == package));
        options.decorator_metadata = compiles.decorator_metadata.unwrap_or(options.decorator_metadata)
            && !options.injects_by_type
            && !matches!(compiler, Compiler::Tsx | Compiler::Esbuild | Compiler::StripTypes);
        options
    }
}
