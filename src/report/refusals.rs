//! Words each refusal as a clause without a full stop.

use std::fmt::{Display, Formatter, Result};

use crate::reasons::{EagerUse, LoadOrder, Refusal, SetupObstacle};

impl Display for Refusal {
    #[expect(clippy::too_many_lines, reason = "it is a table")]
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::LoadedImplicitly(at) => {
                write!(f, "at {at}, it is loaded by a glob, by an auto-import, or only in some builds")
            }
            Self::RequiredThroughCall(at) => write!(f, "a function called at load runs the require at {at}"),
            Self::Accepted(at) => write!(f, "a comment accepts the import at {at}"),
            Self::OverlookedByTypeScript(at) => {
                write!(f, "a comment has TypeScript overlook the import at {at}, as it is written")
            }
            Self::ImportedForEffect(at) => write!(f, "the import at {at} is there for its effect"),
            Self::StarExport(at) => write!(f, "the `export *` at {at} is part of the file's API"),
            Self::Amd(at) => write!(f, "{at} is AMD, which is detected but not rewritten"),
            Self::RequireNotDeclared(at) => write!(f, "the require at {at} is not a plain top-level declaration"),
            Self::ImportNeededAtLoad(at) => write!(f, "the import at {at} is needed while the file loads"),
            Self::HasVariants(at) => {
                write!(f, "package.json sends the import at {at} to other files under other conditions")
            }
            Self::EdgeGone { from, to } => write!(f, "{from} no longer loads {to}"),
            Self::NeedsValue { file, name } => write!(f, "{file} needs the value of `{name}`"),
            Self::ReadByMetadata { file, name } => write!(f, "{file} has decorator metadata that reads `{name}`"),
            Self::ReExportsValue { file, name } => write!(f, "{file} re-exports the value `{name}`"),
            Self::ImportsNoValue { from, to } => write!(f, "{from} imports no value from {to}"),
            Self::WholeModuleImport { from, name, barrel } => {
                write!(f, "{from} takes `{name}` from {barrel} as a whole module")
            }
            Self::NoBarrel { barrel, name } => {
                write!(f, "{barrel} declares `{name}` itself, so there is no barrel to skip")
            }
            Self::Untraceable { name, barrel } => {
                write!(f, "the declaration of `{name}` cannot be traced beyond {barrel}")
            }
            Self::OwnNameThroughBarrel { file, name, barrel } => {
                write!(f, "{file} imports its own `{name}` through {barrel}; use it directly")
            }
            Self::OnlyThroughBarrel { name, barrel } => {
                write!(
                    f,
                    "`{name}` can be had only through {barrel}: no `exports` or alias offers the file that declares it"
                )
            }
            Self::ExportReassigned { key, file, at } => {
                write!(f, "the export `{key}` of {file} is assigned again at {at}")
            }
            Self::ExportExposed { at, key, file } => {
                write!(f, "the code at {at} may assign the export `{key}` of {file}")
            }
            Self::ReadUnderOtherName { file, key } => {
                write!(f, "{file} reads `{key}` off the whole module, under another name than it is declared by")
            }
            Self::DeclaresNothingTaken { to, from } => {
                write!(f, "{to} declares none of the values that {from} takes from it")
            }
            Self::NoDeclarationReads { file, name } => {
                write!(f, "no declaration of {file} reads `{name}` directly as it loads")
            }
            Self::MixedFormats { from, to } => write!(f, "{from} is an ES module and {to} is CommonJS"),
            Self::UsedAsWhole { file, at } => write!(f, "{file} is used as a whole at {at}"),
            Self::TakenAsWhole { from, to } => write!(f, "{from} takes {to} as a whole"),
            Self::NothingToMove => write!(f, "there is nothing to move"),
            Self::MovedPartsTangled => write!(f, "the declarations that would move need each other"),
            Self::NewFileOutOfReach(file) => {
                write!(f, "{file} could not import the new file, which is in another package")
            }
            Self::NeedsSpecialImport(at) => write!(f, "the moved code needs the special import at {at}"),
            Self::NameInOtherPackage(name) => write!(f, "`{name}` is in another package"),
            Self::TypeInOtherPackage(name) => {
                write!(f, "the moved code needs the type `{name}`, which stays in another package")
            }
            Self::UndeclaredDependency(specifier) => {
                write!(f, "the moved code needs `{specifier}`, which the other package cannot import")
            }
            Self::NameClash(name) => write!(f, "two of the files have a `{name}` of their own"),
            Self::HidesGlobal { name, file } => write!(f, "`{name}` would hide the global that {file} uses"),
            Self::RelativePaths(file) => write!(f, "the code of {file} names paths relative to its folder"),
            Self::MovedCodeOutOfReach(file) => {
                write!(f, "{file} could not import the moved code from the other package")
            }
            Self::AlreadyExported { file, name } => write!(f, "{file} already exports a `{name}`"),
            Self::MutualAtLoad(names) => write!(f, "{names} each need the other's finished value as they load"),
            Self::ComponentOrExportAssignment(file) => {
                write!(f, "code is not moved out of a component or a file with `export =`, such as {file}")
            }
            Self::NotDeclared { file, name } => write!(f, "{file} does not declare `{name}`"),
            Self::NoPlainExport { key, file } => {
                write!(f, "`{key}` is not set by one plain top-level export in {file}")
            }
            Self::UsesThis { key, file } => write!(f, "`{key}` may use `this` to reach the other exports of {file}"),
            Self::WrittenInsideExports { key, file } => {
                write!(f, "`{key}` is written inside the exports of {file}; give it a declaration of its own")
            }
            Self::ReadOutsideDeclaration(at) => {
                write!(f, "the early read at {at} is not in a declaration of an ES module")
            }
            Self::OnlyPassedOn { file, name } => write!(f, "{file} only passes `{name}` on"),
            Self::DeclaredInBlock { name, file } => write!(f, "`{name}` is declared inside a block of {file}"),
            Self::TooLarge { names, lines } => write!(f, "moving {names} would take more than {lines} lines along"),
            Self::SharedAmbient { file, name } => write!(
                f,
                "{file} only declares `{name}`, which both parts would need; declare it in a .d.ts file first"
            ),
            Self::UsesOwnFile { at, word } => write!(f, "the code at {at} uses its own file's `{word}`"),
            Self::MixedStatement(at) => {
                write!(f, "the statement at {at} mixes an import or export with what would move")
            }
            Self::Disposed(at) => write!(f, "the `using` at {at} holds its value only until its own file has loaded"),
            Self::Augmented { by, file } => write!(f, "{by} augments the declarations of {file}"),
            Self::ImportAssigned { name, at } => write!(f, "`{name}` is assigned at {at}"),
            Self::ImportedUnderOtherName { file, name, alias } => {
                write!(f, "{file} imports `{name}` under the name `{alias}`")
            }
            Self::Component(file) => write!(f, "code is not moved out of a component such as {file}"),
            Self::NeedsItsUser { names, file, name, user } => {
                write!(f, "what would move with {names} from {file} itself needs `{name}` from {user}")
            }
            Self::WholeFile { names, file } => write!(f, "moving {names} would take all of {file} along"),
            Self::CannotShareFile(names) => write!(f, "{names} belong to different packages or are built differently"),
            Self::NeedsAnnotation { name, at } => write!(
                f,
                "`isolatedDeclarations` wants a type for `{name}` at {at} once it is exported; write one first"
            ),
            Self::NarrowedByInitialiser { name, file } => {
                write!(f, "TypeScript narrows `{name}` by its first value only in {file}, where other code uses it")
            }
            Self::NarrowedByStatement { name, file } => {
                write!(f, "a statement in {file} narrows the type of `{name}` for code that would stay behind")
            }
            Self::NarrowedByAlias { name, alias } => {
                write!(f, "a test of `{alias}` would no longer narrow the type of `{name}`")
            }
            Self::UsedByTemplate(file) => write!(f, "the template of {file} may use the import"),
            Self::ReExport(at) => write!(f, "the re-export at {at} is part of the file's API"),
            Self::ConstEnum(name) => write!(f, "`{name}` is a const enum, which has no value to load"),
            Self::NarrowsByName(name) => write!(f, "TypeScript narrows by `{name}` only where it is imported directly"),
            Self::UsedEagerly { name, usage, at } => write!(f, "`{name}` is {usage} at {at}"),
            Self::UsesNothing { from, to } => {
                write!(f, "{from} uses nothing from {to}; remove the import if it has no purpose")
            }
            Self::JsxTag { name, at } => write!(f, "`{name}` is a JSX tag at {at}"),
            Self::LosesNarrowing { name, at } => write!(
                f,
                "TypeScript could no longer narrow `{name}` at {at}; give that function a body on lines of its own"
            ),
            Self::CopiesChangingValue { file, name } => {
                write!(f, "{file} reads `{name}` as it loads, and that may have changed by then")
            }
            Self::WrappedDefault(file) => {
                write!(f, "the compiler wraps the default import of {file}, and a require would not")
            }
            Self::NoRequire(file) => write!(f, "{file} is an ES module, which has no `require`"),
            Self::FormatGuessed(file) => write!(
                f,
                "no tsconfig.json says that {file} is compiled to CommonJS; pass --toolchain tsc-cjs if it is"
            ),
            Self::AwaitsAtTopLevel(file) => write!(f, "{file} has a top-level await, so it cannot be required"),
            Self::LoadedByVitest(file) => {
                write!(f, "vitest loads {file} as an ES module, where a require would miss or load a second copy")
            }
            Self::AlsoBuiltAsModule(file) => write!(f, "{file} is also built as an ES module, which has no `require`"),
            Self::RequireWillDo { from, to } => {
                write!(f, "{from} or {to} is CommonJS, where lazy-require does the same without a delay")
            }
            Self::ImportCallStays(file) => write!(
                f,
                "{file} is compiled to CommonJS, but its `import()` would stay one, and resolve and wrap the module differently"
            ),
            Self::CopyGoesStale { name, file } => {
                write!(f, "`{name}` is assigned again in {file}, so a copy could go stale")
            }
            Self::UsedOutsideAsync { name, at } => {
                write!(f, "`{name}` is used outside the body of an async function at {at}")
            }
            Self::ImportedTwice { from, to } => {
                write!(f, "{from} imports {to} more than once; merge the imports first")
            }
            Self::NoImportStatement(at) => write!(f, "{at} does not use an import statement"),
            Self::DeferUnsupported(toolchain) => {
                write!(f, "{toolchain} rejects or ignores `import defer` with these settings")
            }
            Self::LoadsAtOnce(file) => write!(f, "{file} has a top-level await, so it would load at once anyway"),
            Self::NothingToHandOver { from, to } => {
                write!(f, "{from} imports from {to} something other than one store, router or the like")
            }
            Self::SeveralClasses { from, to } => write!(f, "{from} tests for several classes of {to}"),
            Self::MoreThanInstanceOf { name, at } => write!(f, "`{name}` is used for more than `instanceof` at {at}"),
            Self::FileInOtherPackage(file) => write!(f, "{file} is in another package"),
            Self::LosesInference(at) => {
                write!(f, "TypeScript could no longer infer the type of the member at {at}; write it out first")
            }
            Self::NotAClass { name, file } => {
                write!(f, "`{name}` is not a class that {file} declares and exports by name")
            }
            Self::RunsBeforeBrand(name) => {
                write!(f, "`{name}` has static code or decorators, which run before it could be branded")
            }
            Self::CustomInstanceOf => write!(f, "a class in the cycle defines `Symbol.hasInstance`"),
            Self::NoThunkTaken { name, file } => {
                write!(f, "{file} does not hand `{name}` to a package that is known to take a function in its place")
            }
            Self::AnnotatedInParts { name, file } => write!(f, "the type of `{name}` in {file} spells out its parts"),
            Self::NoCommonJsExports(file) => write!(f, "{file} sets no CommonJS exports below its requires"),
            Self::NeededBeforeExport { name, at } => {
                write!(f, "`{name}` is needed at {at}, before the exports are ready")
            }
            Self::ReturnsEarly(at) => write!(f, "the `return` at {at} may skip whatever moves below it"),
            Self::NotAPrivateConstant { name, at } => {
                write!(f, "at {at}, `{name}` is in neither a private constant nor a property that could be a getter")
            }
            Self::NotReadByMetadata { name, file } => write!(f, "`{name}` is not read by decorator metadata in {file}"),
            Self::OnlyMetadataNames { at, name } => {
                write!(f, "only the metadata at {at} names `{name}`; add a thunk or a token such as forwardRef first")
            }
            Self::NotAnImportedDeclaration(name) => {
                write!(f, "`{name}` is not a declaration imported from an ES module")
            }
            Self::NotOneDeclaration { name, file } => write!(f, "`{name}` is not one named declaration in {file}"),
            Self::NoSetupFunction { name, file, obstacle } => write!(f, "`{name}` in {file}: {obstacle}"),
            Self::CannotImport { from, to } => write!(f, "{from} cannot import from {to}"),
            Self::NoEntryMeetsIt => write!(f, "no entry meets the hazard"),
            Self::NoSoundOrder => write!(f, "the cycle meets a hazard whichever of its files loads first"),
            Self::EntryInCycle(file) => write!(f, "the entry {file} is itself in the cycle"),
            Self::EntryImportsNoMember => write!(f, "the entry does not import the cycle itself"),
            Self::SharedLine(at) => write!(f, "the import at {at} shares its line with other code"),
            Self::NotExportedByPackage(file) => {
                write!(f, "{file} is in another package, whose `exports` do not offer it")
            }
            Self::Unparsable { file, cause } => write!(f, "{file} would not parse: {cause}"),
            Self::Unresolvable(file) => write!(f, "an import in {file} would not resolve"),
            Self::BuiltDifferently(file) => write!(f, "{file} would be built differently"),
            Self::StatementsMerge(file) => {
                write!(f, "two statements of {file} would run into one, for want of a semicolon")
            }
            Self::CodeChanges(at) => write!(f, "the code at {at} would not stay as it is"),
            Self::DirectiveChanges(file) => {
                write!(f, "code of {file} would come under other directives, such as \"use strict\"")
            }
            Self::LosesComment(at) => write!(f, "the comment at {at} would be lost"),
            Self::ChangesAcceptedImport(file) => write!(f, "a comment accepts an import in {file} that would change"),
            Self::UseBreaks { file, name } => write!(f, "{file} could no longer use `{name}` as it does"),
            Self::MeaningChanges { name, file } => write!(f, "`{name}` would mean something else in {file}"),
            Self::ExportChanges { file, name } => write!(f, "{file} would no longer export the same `{name}`"),
            Self::AmbiguousInBarrel(name) => {
                write!(f, "another file already exports `{name}`, and a barrel could get both")
            }
            Self::JoinsTangle(file) => write!(f, "{file} would join the tangle"),
            Self::NewHazard { order, name, file } => {
                write!(f, "loading {order} would read `{name}` too early in {file}")
            }
            Self::EditsCollide => write!(f, "its edits overlap, or the name of its new file is taken"),
            Self::NameTaken => write!(f, "that name is taken"),
            Self::Risky(risk) => write!(f, "it is risky: {risk}"),
            Self::FileNotPlanned => write!(f, "a file that it rewrites is no longer planned"),
            Self::OnlyCures => write!(f, "it only cures hazards, and no order of loading is certain to meet one"),
            Self::OnlyCuts => write!(f, "it only cuts edges"),
            Self::FreesNoFile { breakable, imports } => write!(
                f,
                "it applies to {breakable} of the tangle's {imports} imports, which is not enough to free a file"
            ),
            Self::StillTooEarly(name) => write!(f, "`{name}` would still be read too early"),
            Self::TooManyLines(lines) => {
                write!(f, "it would change about {lines} lines, and gain too little for that; --thorough allows that")
            }
            Self::TooOdd => write!(
                f,
                "it reads oddly, and neither ends the tangle nor cures what a program meets; --thorough allows that"
            ),
            Self::GainsNothing => write!(f, "they would cure no hazard and free no file"),
            Self::SearchEnded => write!(f, "the search reached its bound before it found a change that holds"),
        }
    }
}

impl Display for EagerUse {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(match self {
            Self::AtLoad => "needed while the file loads,",
            Self::Assigned => "assigned",
            Self::Exported => "exported",
            Self::CheckedComment => "named in a checked JSDoc type",
            Self::DecoratorThunk => "already deferred by a decorator's thunk",
        })
    }
}

impl Display for SetupObstacle {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(match self {
            Self::Shape => "only a class or a single `const` can be built in a setup function",
            Self::OldTypeScript => "TypeScript before 5.5 exports a function only after the file's requires have run",
            Self::TsxHelper => "tsx wraps functions in a helper that is itself not ready yet",
            Self::UnitType => "only a `const` keeps the type of its one value; give it a type first",
            Self::IsolatedDeclarations => "`isolatedDeclarations` rejects the inferred type that it needs",
            Self::Decorators => "decorators need compiler helpers that are themselves not ready yet",
            Self::HiddenMembers => "the class has private or protected members, which its type could not keep",
            Self::CheckedComments => "checked JSDoc types could no longer name it",
            Self::Directive => "a comment above it speaks to a checker about that very line",
            Self::Augmented => "a `declare module` adds to this file's declarations",
            Self::Reassigned => "it is assigned again",
            Self::AddedTo => "later statements add to it, and an early reader would miss that",
        })
    }
}

impl Display for LoadOrder {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(&self.0.iter().map(ToString::to_string).collect::<Vec<_>>().join(" and later "))
    }
}
