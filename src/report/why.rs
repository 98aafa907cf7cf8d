//! `unsnarl why`.

use std::io::{self, Write};

use super::{
    tangle::TangleView,
    text::{self, BOLD},
    words::{self, count, printable},
};
use crate::{
    graph::{Place, search},
    load::Snapshot,
    project::FileId,
};

/// Prints the shortest chain from one file to the other, or to itself, and returns whether there is one.
pub fn write(snapshot: &Snapshot, from: FileId, to: FileId, out: &mut dyn Write) -> io::Result<bool> {
    let modules = &snapshot.modules;
    let [start, end] = [from, to].map(|file| printable(&modules.shown(file)));
    let Some(chain) = search::shortest_chain(from, to, |file| snapshot.targets(file)) else {
        if from == to {
            writeln!(out, "{start} is in no import cycle at run time.")?;
        } else {
            writeln!(out, "Loading {start} does not load {end}.")?;
        }
        let any_request = |file: FileId| modules[file].local_requests().map(|(.., target)| target);
        if let Some(chain) = search::shortest_chain(from, to, any_request) {
            let is_idle = |pair: &&[FileId]| snapshot.edge(pair[0], pair[1]).is_none();
            let request = chain
                .windows(2)
                .find(is_idle)
                .and_then(|pair| Some((pair[0], modules[pair[0]].local_requests().find(|it| it.2 == pair[1])?.1)));
            if let Some((file, request)) = request {
                let site = printable(&modules.shown_line(Place { file, offset: request.literal.start }));
                writeln!(
                    out,
                    "{}",
                    text::wrap(
                        &format!("There is one on paper, but the import at {site} is erased or runs after loading."),
                        0,
                        0
                    )
                )?;
            }
        }
        return Ok(false);
    };
    let steps = count(chain.len() - 1, "import");
    if from == to {
        writeln!(out, "{BOLD}The shortest cycle through {start} has {steps}:{BOLD:#}")?;
    } else {
        writeln!(out, "{BOLD}{start} loads {end} through {steps}:{BOLD:#}")?;
    }
    TangleView::with_whole_paths(snapshot).write_links(&words::chain(snapshot, &chain), |_| true, out)?;
    Ok(true)
}
