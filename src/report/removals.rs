//! What is left for a person to do.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::{
    text::wrap,
    words::{self, count},
};
use crate::{
    codemods::listed,
    graph::Modules,
    load::{Removal, Tangle, Way, removals},
    plan::{Menu, State},
};

const SHOWN: usize = 8;

/// The imports that hold together what the safe changes leave.
pub struct Remainder<'m> {
    before: &'m Modules,
    after: &'m Modules,
    removals: Vec<Removal>,
}

impl<'m> Remainder<'m> {
    pub fn of(state: &'m State, tangle: &Tangle, menu: &'m Menu) -> Self {
        let applied = menu.options.first().filter(|it| it.is_safe());
        let (after, left) = applied.map_or((state, std::slice::from_ref(tangle)), |it| (&it.after, &it.left));
        let removals = left.iter().flat_map(|it| removals(&after.snapshot, it)).collect();
        Self { before: state.modules(), after: after.modules(), removals }
    }

    pub fn write(&self, is_verbose: bool, out: &mut dyn Write) -> io::Result<()> {
        if self.removals.is_empty() {
            return Ok(());
        }
        let when = if std::ptr::eq(self.before, self.after) { "" } else { " after the first option" };
        let imports = count(self.removals.len(), "import");
        writeln!(out, "\n{}", wrap(&format!("To end the tangle by hand, remove {imports}{when}:"), 2, 2))?;
        let shown = if is_verbose { usize::MAX } else { SHOWN };
        for removal in self.removals.iter().take(shown) {
            let name = |file| self.after.shown(file);
            let (at, target) = (words::line(self.after, removal.edge.site, &name), name(removal.edge.to));
            let taken =
                if removal.names.is_empty() { target } else { format!("{} from {target}", listed(&removal.names)) };
            let gain = match removal.frees {
                0 => "frees files only with those below".into(),
                files => format!("frees {}", count(files, "file")),
            };
            writeln!(out, "{}", wrap(&format!("{at} imports {taken}; {gain}."), 4, 6))?;
            writeln!(out, "{}", wrap(advice(removal.way), 6, 6))?;
        }
        match self.removals.len().saturating_sub(shown) {
            0 => Ok(()),
            more => writeln!(out, "    and {more} more; --verbose lists them."),
        }
    }

    pub fn json(&self) -> Value {
        let modules = self.after;
        let one = |Removal { edge, names, frees, way }: &Removal| {
            json!({
                "file": modules.shown(edge.site.file),
                "line": modules[edge.site.file].source.line(edge.site.offset),
                "target": modules.shown(edge.to),
                "names": names.iter().map(compact_str::CompactString::as_str).collect::<Vec<_>>(),
                "frees": frees,
                "advice": advice(*way),
            })
        };
        self.removals.iter().map(one).collect()
    }
}

fn advice(way: Way) -> &'static str {
    match way {
        Way::LoadFromEntry => "Load that file from the entry instead.",
        Way::BypassBarrel => "Import from the file that declares it, not through the barrel.",
        Way::PassAsParameter => "Take it as a parameter, or have it set at start-up.",
        Way::LoadLazily => "Load the component lazily, or take it as a property or a slot.",
        Way::UseFactory => "Take a factory or an instance, so that only the class's type is imported.",
        Way::MoveDeclaration => "Move it, or the code that reads it, to a file of its own.",
    }
}
