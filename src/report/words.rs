//! The sentences that every format shares.

use std::collections::BTreeSet;

use crate::{
    codemods::listed,
    graph::{Modules, Place},
    load::{Cause, Hazard, Hub, HubKind, Missing, Snapshot, Starter, Tangle, Uncertainty, Usage},
    project::{Compiler, FileId, Toolchain, Verdict, paths},
    syntax::{Binding, RequestKind},
};

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Users' text with nothing left in it that a terminal would obey.
pub fn printable(text: &str) -> String {
    text.replace(|it: char| it.is_control() && it != '\n' && it != '\t', "\u{FFFD}")
}

/// How a file is spelled.
pub type Naming<'n> = &'n dyn Fn(FileId) -> String;

/// What a tangle means for the program, in one sentence.
pub fn headline(modules: &Modules, tangle: &Tangle, name: Naming<'_>) -> String {
    let cycle = format!("a cycle of {}", count(tangle.files.len(), "file"));
    let Some(hazard) = tangle.own_hazards().next() else {
        return match tangle.hazards.first() {
            Some(other) => {
                format!("{cycle} that is sound itself, but loads the fragile one around {}", name(other.met.loader))
            }
            None => format!("{cycle} that loads in any order"),
        };
    };
    let (first, outcome) = (name(hazard.first), outcome(hazard));
    match hazard.starter {
        Starter::Entry if is_guessed(modules, hazard) => format!("{first}, a guessed entry, {outcome} in {cycle}"),
        Starter::Entry => format!("{first} {outcome} in {cycle}"),
        Starter::Test => format!("the test {first} {outcome} in {cycle}"),
        Starter::Member => format!("{cycle} that {outcome} if {first} loads first"),
    }
}

pub fn outcome(hazard: &Hazard) -> &'static str {
    let [certain, possible] = match &hazard.cause {
        Cause::Deadlock => ["never finishes loading", "may never finish loading"],
        _ if hazard.met.throws => ["crashes", "may crash"],
        _ => ["gets undefined", "may get undefined"],
    };
    if hazard.met.is_certain { certain } else { possible }
}

/// Who meets a hazard today.
pub fn who_meets(hazard: &Hazard, name: Naming<'_>) -> String {
    let meets = if hazard.met.is_certain { "meets" } else { "may meet" };
    match (hazard.starter, hazard.lazy_part) {
        (Starter::Entry, _) => format!("the entry {} {meets} it", name(hazard.first)),
        (Starter::Test, _) => format!("the test {} {meets} it", name(hazard.first)),
        (Starter::Member, Some(part)) => format!("the lazily loaded {} meets it", name(part)),
        (Starter::Member, None) => "nobody meets it today".into(),
    }
}

pub fn uncertainty(it: Uncertainty) -> &'static str {
    match it {
        Uncertainty::NamesMayBeUnused => "it matters only if something uses the missing names",
        Uncertainty::Guarded => "the code tests for the value, so it may be ready for undefined",
        Uncertainty::ReadMayBeSkipped => {
            "the read is in a branch, a loop or a `try`, or in a call that may not be made"
        }
        Uncertainty::OtherToolchain => "it happens only under a runner that links imports late, as Vitest does",
        Uncertainty::ImportMayBeSkipped => "an import on the way is in a branch, or crosses to a server or a client",
    }
}

/// For example ``16 imports of `client` from main.tsx``.
pub fn hub(modules: &Modules, hub: &Hub, name: Naming<'_>) -> String {
    let (imports, file) = (count(hub.edges.len(), "import"), name(hub.file));
    match &hub.kind {
        HubKind::Declarations(names) if names.len() > 2 => {
            format!("{imports} of `{}` and {} from {file}", names[0], count(names.len() - 1, "other name"))
        }
        HubKind::Declarations(names) => format!("{imports} of {} from {file}", listed(names)),
        HubKind::Barrel => format!("{imports} through the barrel {file}"),
        HubKind::Import => format!("the import of {file} at {}", line(modules, hub.edges[0].1.site, name)),
    }
}

pub fn line(modules: &Modules, place: Place, name: Naming<'_>) -> String {
    format!("{}:{}", name(place.file), modules[place.file].source.line(place.offset))
}

/// Whether the entry that meets it is one only because no source imports it.
pub fn is_guessed(modules: &Modules, hazard: &Hazard) -> bool {
    hazard.starter == Starter::Entry && !modules.project.is_known_entry(hazard.first)
}

/// The toolchain under which a tangle has its verdict, and whether that is a guess.
pub fn toolchain(modules: &Modules, tangle: &Tangle) -> (Toolchain, bool) {
    let compiles_all = |file: &FileId| {
        modules[*file].toolchain().links_late() && modules[*file].toolchain().compiler != Compiler::None
    };
    let file = tangle.hazards.first().map(|it| Some(it.first).filter(compiles_all).unwrap_or(it.site.file));
    let toolchains = &modules[file.unwrap_or(tangle.files[0])].toolchains;
    (toolchains.first, toolchains.is_guessed)
}

/// The error that the user would see, or what happens in its place.
pub fn symptom(modules: &Modules, hazard: &Hazard) -> String {
    let name = &hazard.binding;
    let Cause::EarlyRead(usage) = &hazard.cause else {
        return match hazard.cause {
            Cause::Deadlock => "unsettled top-level await: Node exits with code 13".into(),
            _ => "ERR_REQUIRE_CYCLE_MODULE: cannot require() an ES module in a cycle".into(),
        };
    };
    let value = if hazard.met.missing == Missing::StaleObject { "#<Object>" } else { "undefined" };
    let missed_names =
        || format!("`export *` misses names of {}, and they stay undefined", modules.shown(hazard.met.owner));
    match (hazard.met.missing, usage) {
        (Missing::Throws, _)
            if hazard.met.owner == hazard.site.file && modules[hazard.site.file].outline.import_of(name).is_some() =>
        {
            format!("ReferenceError: Cannot access the import of '{name}' before initialization")
        }
        (Missing::Throws, _) => format!("ReferenceError: Cannot access '{name}' before initialization"),
        (_, Usage::Extend) => format!("TypeError: Class extends value {value} is not a constructor or null"),
        (_, Usage::Call) => format!("TypeError: {name} is not a function"),
        (_, Usage::Construct) => format!("TypeError: {name} is not a constructor"),
        (_, Usage::Iterate) => format!("TypeError: {name} is not iterable"),
        (_, Usage::Property(key)) => format!("TypeError: Cannot read properties of undefined (reading '{key}')"),
        (_, Usage::Assign(key)) => format!("TypeError: Cannot set properties of undefined (setting '{key}')"),
        (_, Usage::Inspect) => "TypeError: Cannot convert undefined or null to object".into(),
        (_, Usage::Inherit) => "TypeError: Object prototype may only be an Object or null: undefined".into(),
        (Missing::StaleObject, Usage::InstanceOf) => {
            "TypeError: Right-hand side of 'instanceof' is not callable".into()
        }
        (_, Usage::InstanceOf) => "TypeError: Right-hand side of 'instanceof' is not an object".into(),
        _ if name == "*" => missed_names(),
        (_, Usage::CopyNames { .. }) => missed_names(),
        (Missing::StaleObject, Usage::Read) => {
            format!("`{name}` keeps an unfinished object that {} then replaces", modules.shown(hazard.met.owner))
        }
        (Missing::Undefined, Usage::Read) => format!("`{name}` is silently undefined"),
    }
}

/// The note beside the early read.
pub fn label(modules: &Modules, hazard: &Hazard) -> String {
    let path = &modules[hazard.met.owner].path;
    let is_telling = paths::stem(path) != "index" && paths::file_name(path) != modules[hazard.site.file].file_name();
    let owner = if is_telling {
        paths::file_name(path).into()
    } else {
        paths::join(paths::file_name(paths::parent(path)), paths::file_name(path))
    };
    match hazard.cause {
        Cause::Deadlock => format!("{owner} in turn waits for this file"),
        Cause::RequireOfLoadingModule => format!("{owner} leads back to a module that is still loading"),
        Cause::EarlyRead(_) => format!("{owner} is still loading"),
    }
}

/// One step of a chain: where it is, and what happens there.
pub struct Link {
    pub site: Place,
    /// For example `imports Tile`.
    pub deed: String,
    /// The file that it loads.
    pub target: Option<FileId>,
    /// Whether the deed has names, so that the target follows a `from`.
    has_names: bool,
    /// The file whose loading calls the function that the site is in.
    caller: Option<FileId>,
}

impl Link {
    pub fn new(site: Place, deed: String) -> Self {
        Self { site, deed, target: None, has_names: false, caller: None }
    }

    /// For example `imports Tile from src/tile.js`.
    pub fn action(&self, name: Naming<'_>) -> String {
        let target = self.target.map(|it| format!("{} {}", if self.has_names { " from" } else { "" }, name(it)));
        let caller = self.caller.map(|it| format!(", called by {}", name(it)));
        format!("{}{}{}", self.deed, target.unwrap_or_default(), caller.unwrap_or_default())
    }
}

pub fn link(snapshot: &Snapshot, from: FileId, to: FileId) -> Option<Link> {
    const NAMES_SHOWN: usize = 3;
    let (modules, site) = (&snapshot.modules, snapshot.edge(from, to)?.site);
    let outline = &modules[site.file].outline;
    let Some(request) = outline.request_written_at(site.offset) else {
        let is_glob = outline.globs.iter().any(|glob| glob.literal.start == site.offset);
        let deed = if is_glob { "globs" } else { "auto-imports" };
        return Some(Link { target: Some(to), ..Link::new(site, deed.into()) });
    };
    let verb = match request.kind {
        RequestKind::ReExport | RequestKind::Star => "re-exports",
        RequestKind::Require { .. } | RequestKind::ImportEquals | RequestKind::Amd => "requires",
        RequestKind::Dynamic { .. } => "awaits",
        _ => "imports",
    };
    let is_value = |it: &&Binding| !it.is_type && it.usage.may_need_value();
    let has_values = request.bindings.iter().any(|it| is_value(&it));
    let mut names: Vec<_> =
        request.bindings.iter().filter(|it| is_value(it) || !has_values).map(|it| it.local.to_string()).collect();
    if names.len() > NAMES_SHOWN {
        names.splice(NAMES_SHOWN.., ["…".into()]);
    }
    let deed = format!("{verb} {}", names.join(", ")).trim_end().into();
    Some(Link {
        site,
        deed,
        target: Some(to),
        has_names: !names.is_empty(),
        caller: (site.file != from).then_some(from),
    })
}

/// From the file that is loaded first to the early read.
pub fn way_to(snapshot: &Snapshot, hazard: &Hazard) -> Vec<Link> {
    let calls =
        hazard.calls.iter().map(|&site| Link::new(site, format!("calls {}", callee_at(&snapshot.modules, site))));
    let read = match hazard.binding.as_str() {
        "*" => "copies the names of a file that is not done".into(),
        name => format!("needs {name} too early"),
    };
    chain(snapshot, &hazard.loading).into_iter().chain(calls).chain([Link::new(hazard.site, read)]).collect()
}

fn callee_at(modules: &Modules, site: Place) -> String {
    let code = modules[site.file].text()[site.offset as usize..]
        .split(['(', '`', '\n', '\r'])
        .next()
        .unwrap_or_default()
        .trim();
    if code.is_empty() || code.len() > 40 { "a function".into() } else { code.into() }
}

pub fn chain(snapshot: &Snapshot, files: &[FileId]) -> Vec<Link> {
    files.windows(2).filter_map(|pair| link(snapshot, pair[0], pair[1])).collect()
}

pub fn cycle(snapshot: &Snapshot, files: &[FileId]) -> Vec<Link> {
    chain(snapshot, &[files, files.get(..1).unwrap_or_default()].concat())
}

/// For each edge of a cycle, which declarations need which.
pub fn needs(snapshot: &Snapshot, cycle: &[FileId]) -> Vec<String> {
    let modules = &snapshot.modules;
    let need = |(&from, &to): (&FileId, &FileId)| {
        let (module, anatomy) = (&modules[from], modules[from].anatomy());
        let requests = module.local_requests().filter(|&(.., target)| target == to);
        let (mut users, mut used) = (Vec::new(), Vec::new());
        for binding in requests.flat_map(|(_, request, _)| &request.bindings) {
            for reference in anatomy.references_to(&binding.local).filter(|it| it.role.is_runtime()) {
                let user = anatomy
                    .statements
                    .get(anatomy.statement_at(reference.span.start))
                    .and_then(|it| it.declares.first());
                users.extend(user.map(|it| &it.name).filter(|name| !users.contains(name)));
                used.extend((!used.contains(&&binding.local)).then_some(&binding.local));
            }
        }
        match (users.len(), used.is_empty()) {
            (_, true) => {
                format!(
                    "{} {}",
                    modules.shown(from),
                    link(snapshot, from, to).map(|it| it.action(&|file| modules.shown(file))).unwrap_or_default()
                )
            }
            (0, _) => format!("{} needs {} from {}", modules.shown(from), listed(used), modules.shown(to)),
            (count, _) => format!(
                "{} in {} need{} {} from {}",
                listed(users),
                modules.shown(from),
                if count == 1 { "s" } else { "" },
                listed(used),
                modules.shown(to)
            ),
        }
    };
    cycle.iter().zip(cycle.iter().cycle().skip(1)).map(need).collect()
}

/// The packages that a tangle's files belong to, sorted.
pub fn packages<'m>(modules: &'m Modules, files: &[FileId]) -> Vec<&'m str> {
    let label = |&file: &FileId| modules.project.package_label(modules.files.path(file));
    files.iter().map(label).collect::<BTreeSet<_>>().into_iter().collect()
}

/// For example `3 tangles (1 broken, 2 harmless)`.
pub fn tally<'t>(tangles: impl Iterator<Item = &'t Tangle> + Clone) -> String {
    let of = |verdict: Verdict| {
        Some(tangles.clone().filter(|it| it.verdict == verdict).count())
            .filter(|&n| n > 0)
            .map(|n| format!("{n} {}", verdict.name()))
    };
    let parts: Vec<_> = [Verdict::Broken, Verdict::Fragile, Verdict::Harmless].into_iter().filter_map(of).collect();
    if parts.is_empty() {
        "no tangles".into()
    } else {
        format!("{} ({})", count(tangles.count(), "tangle"), parts.join(", "))
    }
}

/// For each package with a tangle: its broken, fragile and harmless tangles, and its files in them.
pub fn by_package<'m, 't>(
    modules: &'m Modules,
    tangles: impl Iterator<Item = &'t Tangle>,
) -> std::collections::BTreeMap<&'m str, [usize; 4]> {
    let mut table: std::collections::BTreeMap<_, [usize; 4]> = std::collections::BTreeMap::new();
    for tangle in tangles {
        for package in packages(modules, &tangle.files) {
            table.entry(package).or_default()[Verdict::Broken as usize - tangle.verdict as usize] += 1;
        }
        for &file in &tangle.files {
            table.entry(modules.project.package_label(modules.files.path(file))).or_default()[3] += 1;
        }
    }
    table
}
