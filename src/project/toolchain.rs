//! What each toolchain erases, and what an early read gives under it. See `docs/toolchains.md`.

use serde::Deserialize;

use super::Formatter;

/// A toolchain as the user names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum ToolchainName {
    /// Native ES modules.
    Esm,
    /// Hand-written CommonJS; import statements are taken as compiled by tsc.
    #[value(alias = "cjs")]
    #[serde(alias = "cjs")]
    Commonjs,
    /// Node's own type stripping.
    StripTypes,
    /// tsc, with the module format that tsconfig.json gives.
    Tsc,
    TscEsm,
    TscCjs,
    /// swc, with the module format that .swcrc or tsconfig.json gives.
    Swc,
    SwcEsm,
    SwcCjs,
    /// Babel, with the module format that package.json gives.
    Babel,
    BabelEsm,
    BabelCjs,
    /// tsx, with the module format that package.json gives.
    Tsx,
    /// Vite, Rollup or webpack.
    #[value(aliases = ["vite", "rollup", "webpack"])]
    #[serde(alias = "vite", alias = "rollup", alias = "webpack")]
    Bundler,
    /// A bundle made by esbuild.
    Esbuild,
    Vitest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compiler {
    None,
    StripTypes,
    Tsc,
    Swc,
    Babel,
    Tsx,
    Bundler,
    Esbuild,
    Vitest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Esm,
    CommonJs,
}

/// What reading a binding too early does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Effect {
    Undefined,
    Throws,
}

/// The compiler options that bear on loading or on a rewrite.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[expect(clippy::struct_excessive_bools, reason = "they mirror independent tsconfig flags")]
pub struct CompilerOptions {
    /// Only `import type` is erased.
    pub verbatim: bool,
    /// Unused value imports stay, but imports of types go.
    pub preserve_value_imports: bool,
    pub isolated_modules: bool,
    pub preserve_const_enums: bool,
    pub decorator_metadata: bool,
    /// The types of a decorated class's constructor are what it is injected with, once it is made.
    pub injects_by_type: bool,
    pub strict_null_checks: bool,
    pub declarations: bool,
    pub isolated_declarations: bool,
    pub strip_internal: bool,
    pub check_js: bool,
    /// The project has TypeScript or a linter of JSDoc, either of which may look up the types in comments.
    pub checks_comment_types: bool,
    /// `let`, `const` and `class` are compiled to `var`.
    pub targets_es5: bool,
    /// JSX is compiled to calls of an imported factory.
    pub classic_jsx: bool,
    /// TypeScript is older than 5.5.
    pub old_typescript: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Toolchain {
    pub compiler: Compiler,
    pub format: Format,
    /// No configuration says which module format it is compiled to.
    pub is_guessed: bool,
    pub options: CompilerOptions,
    pub formatter: Option<Formatter>,
}

/// All that load one file. A verdict is given for the first, and a change has to hold under each.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Toolchains {
    pub first: Toolchain,
    /// Each with whether only tests load the file that way.
    others: Vec<(Toolchain, bool)>,
    /// Nothing shows that the first is the right one.
    pub is_guessed: bool,
}

impl ToolchainName {
    /// No format means the one that the compiler's config gives.
    pub(super) fn parts(self, is_typescript: bool) -> (Compiler, Option<Format>) {
        use Format::{CommonJs, Esm};
        match self {
            Self::Esm if !is_typescript => (Compiler::None, Some(Esm)),
            Self::Esm | Self::TscEsm => (Compiler::Tsc, Some(Esm)),
            Self::Commonjs | Self::TscCjs => (Compiler::Tsc, Some(CommonJs)),
            Self::StripTypes => (Compiler::StripTypes, None),
            Self::Tsc => (Compiler::Tsc, None),
            Self::Swc => (Compiler::Swc, None),
            Self::SwcEsm => (Compiler::Swc, Some(Esm)),
            Self::SwcCjs => (Compiler::Swc, Some(CommonJs)),
            Self::Babel => (Compiler::Babel, None),
            Self::BabelEsm => (Compiler::Babel, Some(Esm)),
            Self::BabelCjs => (Compiler::Babel, Some(CommonJs)),
            Self::Tsx => (Compiler::Tsx, None),
            Self::Bundler => (Compiler::Bundler, None),
            Self::Esbuild => (Compiler::Esbuild, None),
            Self::Vitest => (Compiler::Vitest, None),
        }
    }
}

impl CompilerOptions {
    /// Takes over what `other` asks of the types, which has no bearing on loading.
    pub(super) fn also_check(&mut self, other: Self) {
        self.declarations |= other.declarations;
        self.isolated_declarations |= other.isolated_declarations;
        self.strip_internal |= other.strip_internal;
        self.check_js |= other.check_js;
    }
}

impl Toolchains {
    pub fn only(first: Toolchain) -> Self {
        Self { first, others: Vec::new(), is_guessed: first.is_guessed }
    }

    pub(super) fn add(&mut self, toolchain: Toolchain, is_for_tests: bool) {
        self.first.options.also_check(toolchain.options);
        if self.all().all(|known| known != toolchain) {
            self.others.push((toolchain, is_for_tests));
        }
    }

    pub fn all(&self) -> impl Iterator<Item = Toolchain> {
        std::iter::once(self.first).chain(self.others.iter().map(|it| it.0))
    }

    pub fn any(&self, holds: impl Fn(Toolchain) -> bool) -> bool {
        self.all().any(holds)
    }

    /// The first that links late.
    pub fn late_linker(&self) -> Option<Toolchain> {
        self.all().find(|it| it.links_late())
    }

    /// The first, and the others that are not only for tests.
    pub fn for_programs(&self) -> impl Iterator<Item = Toolchain> {
        std::iter::once(self.first).chain(self.others.iter().filter(|it| !it.1).map(|it| it.0))
    }
}

impl Toolchain {
    /// ES modules with nothing to compile them.
    pub fn native() -> Self {
        Self {
            compiler: Compiler::None,
            format: Format::Esm,
            is_guessed: false,
            options: CompilerOptions::default(),
            formatter: None,
        }
    }

    pub fn name(self) -> &'static str {
        match (self.compiler, self.format) {
            (Compiler::None, Format::Esm) => "esm",
            (Compiler::None, Format::CommonJs) => "commonjs",
            (Compiler::StripTypes, _) => "strip-types",
            (Compiler::Tsc, Format::Esm) => "tsc-esm",
            (Compiler::Tsc, Format::CommonJs) => "tsc-cjs",
            (Compiler::Swc, Format::Esm) => "swc-esm",
            (Compiler::Swc, Format::CommonJs) => "swc-cjs",
            (Compiler::Babel, Format::Esm) => "babel-esm",
            (Compiler::Babel, Format::CommonJs) => "babel-cjs",
            (Compiler::Tsx, _) => "tsx",
            (Compiler::Bundler, _) => "bundler",
            (Compiler::Esbuild, _) => "esbuild",
            (Compiler::Vitest, _) => "vitest",
        }
    }

    /// They differ at most in their options.
    pub fn is_like(self, other: Self) -> bool {
        (self.compiler, self.format) == (other.compiler, other.format)
    }

    /// Imports are looked up on an exports object at each use, so a re-export works only once its line has run.
    pub fn links_late(self) -> bool {
        self.format == Format::CommonJs || self.compiler == Compiler::Vitest
    }

    pub fn is_tsc_commonjs(self) -> bool {
        self.compiler == Compiler::Tsc && self.format == Format::CommonJs
    }

    /// Node itself runs the import statements, and enforces its rules on cycles.
    pub fn is_native_esm(self) -> bool {
        self.format == Format::Esm && !matches!(self.compiler, Compiler::Bundler | Compiler::Esbuild | Compiler::Vitest)
    }

    /// A `let`, `const` or `class`, read early by its own module.
    pub fn early_local(self) -> Effect {
        let becomes_var = self.compiler == Compiler::Esbuild || self.options.targets_es5;
        if becomes_var { Effect::Undefined } else { Effect::Throws }
    }

    /// A `let`, `const` or `class`, read early through an import.
    pub fn early_export(self) -> Effect {
        match (self.compiler, self.format) {
            (Compiler::Tsc | Compiler::Babel, Format::CommonJs) | (Compiler::Vitest, _) => Effect::Undefined,
            _ => self.early_local(),
        }
    }

    /// `export default <expression>`, read early.
    pub fn early_default(self) -> Effect {
        if self.compiler == Compiler::Tsx { Effect::Undefined } else { self.early_export() }
    }

    /// `export { x } from`, read before that line has run, where imports link late.
    pub fn pending_reexport(self) -> Effect {
        if matches!(self.compiler, Compiler::Tsc | Compiler::Vitest) { Effect::Undefined } else { Effect::Throws }
    }

    pub fn hoists_function_exports(self) -> bool {
        !(self.is_tsc_commonjs() && self.options.old_typescript)
    }
}
