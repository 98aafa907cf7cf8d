//! Why a change is not made.

use super::{Names, Risk, Site};
use crate::syntax::Name;

/// A variant's name is its code in JSON, so it has to stay as it is.
#[derive(Clone, Debug, strum::IntoStaticStr, strum::VariantNames)]
#[strum(serialize_all = "kebab-case")]
pub enum Refusal {
    // An import that cannot be rewritten.
    RequiredThroughCall(Site),
    LoadedImplicitly(Site),
    Accepted(Site),
    OverlookedByTypeScript(Site),
    ImportedForEffect(Site),
    StarExport(Site),
    Amd(Site),
    RequireNotDeclared(Site),
    ImportNeededAtLoad(Site),
    HasVariants(Site),
    EdgeGone { from: Site, to: Site },

    // `type-only` and `direct-import`.
    NeedsValue { file: Site, name: Name },
    ReadByMetadata { file: Site, name: Name },
    ReExportsValue { file: Site, name: Name },
    ImportsNoValue { from: Site, to: Site },
    WholeModuleImport { from: Site, name: Name, barrel: Site },
    NoBarrel { barrel: Site, name: Name },
    Untraceable { name: Name, barrel: Site },
    OwnNameThroughBarrel { file: Site, name: Name, barrel: Site },
    OnlyThroughBarrel { name: Name, barrel: Site },

    // Exports that live on an object.
    ExportReassigned { key: Name, file: Site, at: Site },
    ExportExposed { at: Site, key: Name, file: Site },

    // `extract-shared`.
    ReadUnderOtherName { file: Site, key: Name },
    DeclaresNothingTaken { to: Site, from: Site },
    NoDeclarationReads { file: Site, name: Name },
    MixedFormats { from: Site, to: Site },
    UsedAsWhole { file: Site, at: Site },
    TakenAsWhole { from: Site, to: Site },
    NothingToMove,
    MovedPartsTangled,
    NewFileOutOfReach(Site),
    NeedsSpecialImport(Site),
    NameInOtherPackage(Name),
    TypeInOtherPackage(Name),
    UndeclaredDependency(Name),
    NameClash(Name),
    HidesGlobal { name: Name, file: Site },
    RelativePaths(Site),
    MovedCodeOutOfReach(Site),
    AlreadyExported { file: Site, name: Name },
    MutualAtLoad(Names),
    ComponentOrExportAssignment(Site),
    NotDeclared { file: Site, name: Name },
    NoPlainExport { key: Name, file: Site },
    UsesThis { key: Name, file: Site },
    WrittenInsideExports { key: Name, file: Site },
    ReadOutsideDeclaration(Site),
    OnlyPassedOn { file: Site, name: Name },
    DeclaredInBlock { name: Name, file: Site },
    TooLarge { names: Names, lines: usize },
    SharedAmbient { file: Site, name: Name },
    UsesOwnFile { at: Site, word: Name },
    MixedStatement(Site),
    Disposed(Site),
    Augmented { by: Site, file: Site },
    ImportAssigned { name: Name, at: Site },
    ImportedUnderOtherName { file: Site, name: Name, alias: Name },
    Component(Site),
    NeedsItsUser { names: Names, file: Site, name: Name, user: Site },
    WholeFile { names: Names, file: Site },
    CannotShareFile(Names),
    NeedsAnnotation { name: Name, at: Site },
    NarrowedByInitialiser { name: Name, file: Site },
    NarrowedByStatement { name: Name, file: Site },
    NarrowedByAlias { name: Name, alias: Name },

    // The strategies that load a file later.
    UsedByTemplate(Site),
    ReExport(Site),
    ConstEnum(Name),
    NarrowsByName(Name),
    UsedEagerly { name: Name, usage: EagerUse, at: Site },
    UsesNothing { from: Site, to: Site },
    JsxTag { name: Name, at: Site },
    LosesNarrowing { name: Name, at: Site },
    CopiesChangingValue { file: Site, name: Name },
    WrappedDefault(Site),
    NoRequire(Site),
    FormatGuessed(Site),
    AwaitsAtTopLevel(Site),
    LoadedByVitest(Site),
    AlsoBuiltAsModule(Site),
    RequireWillDo { from: Site, to: Site },
    ImportCallStays(Site),
    CopyGoesStale { name: Name, file: Site },
    UsedOutsideAsync { name: Name, at: Site },
    ImportedTwice { from: Site, to: Site },
    NoImportStatement(Site),
    DeferUnsupported(&'static str),
    LoadsAtOnce(Site),

    // `inject`.
    NothingToHandOver { from: Site, to: Site },

    // `instanceof-brand`.
    SeveralClasses { from: Site, to: Site },
    MoreThanInstanceOf { name: Name, at: Site },
    FileInOtherPackage(Site),
    LosesInference(Site),
    NotAClass { name: Name, file: Site },
    RunsBeforeBrand(Name),
    CustomInstanceOf,

    // The strategies that only cure.
    NoThunkTaken { name: Name, file: Site },
    AnnotatedInParts { name: Name, file: Site },
    NoCommonJsExports(Site),
    NeededBeforeExport { name: Name, at: Site },
    ReturnsEarly(Site),
    NotAPrivateConstant { name: Name, at: Site },
    NotReadByMetadata { name: Name, file: Site },
    OnlyMetadataNames { at: Site, name: Name },
    NotAnImportedDeclaration(Name),
    NotOneDeclaration { name: Name, file: Site },
    NoSetupFunction { name: Name, file: Site, obstacle: SetupObstacle },
    CannotImport { from: Site, to: Site },
    NoEntryMeetsIt,
    NoSoundOrder,
    EntryInCycle(Site),
    EntryImportsNoMember,
    SharedLine(Site),
    NotExportedByPackage(Site),

    // What the proof finds.
    Unparsable { file: Site, cause: String },
    Unresolvable(Site),
    BuiltDifferently(Site),
    StatementsMerge(Site),
    CodeChanges(Site),
    DirectiveChanges(Site),
    LosesComment(Site),
    ChangesAcceptedImport(Site),
    UseBreaks { file: Site, name: Name },
    MeaningChanges { name: Name, file: Site },
    ExportChanges { file: Site, name: Name },
    AmbiguousInBarrel(Name),
    JoinsTangle(Site),
    NewHazard { order: LoadOrder, name: Name, file: Site },
    EditsCollide,
    NameTaken,
    Risky(Box<Risk>),

    // What the search finds.
    FileNotPlanned,
    OnlyCures,
    OnlyCuts,
    FreesNoFile { breakable: usize, imports: usize },
    StillTooEarly(Name),
    TooManyLines(u64),
    TooOdd,
    SearchEnded,
    GainsNothing,
}

/// A use of an import that keeps it from being loaded later.
#[derive(Clone, Copy, Debug)]
pub enum EagerUse {
    AtLoad,
    Assigned,
    Exported,
    CheckedComment,
    DecoratorThunk,
}

/// What keeps a declaration from being built in a setup function.
#[derive(Clone, Copy, Debug)]
pub enum SetupObstacle {
    Shape,
    OldTypeScript,
    TsxHelper,
    UnitType,
    IsolatedDeclarations,
    Decorators,
    HiddenMembers,
    CheckedComments,
    Directive,
    Augmented,
    Reassigned,
    AddedTo,
}

/// Files that are loaded one after another.
#[derive(Clone, Debug)]
pub struct LoadOrder(pub Vec<Site>);

/// How near a strategy came to an option, nearest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Nearness {
    /// A flag, a setting or another run would let it through.
    HeldBack,
    Disproved,
    /// Something in the code stands in its way.
    Obstructed,
    /// It is for another kind of code or of fault.
    Inapplicable,
}

impl Refusal {
    pub fn code(&self) -> &'static str {
        self.into()
    }

    pub fn nearness(&self) -> Nearness {
        match self {
            Self::Risky(_) | Self::TooManyLines(_) | Self::TooOdd | Self::SearchEnded => Nearness::HeldBack,
            Self::NewHazard { .. } | Self::JoinsTangle(_) | Self::FreesNoFile { .. } | Self::StillTooEarly(_) => {
                Nearness::Disproved
            }
            Self::OnlyCures
            | Self::OnlyCuts
            | Self::NeedsValue { .. }
            | Self::ReExportsValue { .. }
            | Self::ImportsNoValue { .. }
            | Self::NoBarrel { .. }
            | Self::NoRequire(_)
            | Self::RequireWillDo { .. }
            | Self::DeferUnsupported(_)
            | Self::NothingToHandOver { .. }
            | Self::SeveralClasses { .. }
            | Self::MoreThanInstanceOf { .. }
            | Self::NotAClass { .. }
            | Self::NoThunkTaken { .. }
            | Self::NoCommonJsExports(_)
            | Self::NotReadByMetadata { .. }
            | Self::NotAnImportedDeclaration(_)
            | Self::NoEntryMeetsIt => Nearness::Inapplicable,
            _ => Nearness::Obstructed,
        }
    }
}

impl From<Risk> for Refusal {
    fn from(risk: Risk) -> Self {
        Self::Risky(Box::new(risk))
    }
}
