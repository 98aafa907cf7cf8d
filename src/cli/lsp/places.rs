//! Files and offsets, as the protocol spells them.

use std::path::PathBuf;

use gen_lsp_types::{Position, Range, Uri};
use percent_encoding::percent_decode_str;

use crate::{
    graph::{Modules, Place},
    project::Source,
    syntax::Span,
};

/// None for anything but a local file.
pub fn path_of(uri: &Uri) -> Option<PathBuf> {
    let text = uri.to_string();
    let path = text.strip_prefix("file:")?.trim_start_matches("//localhost").trim_start_matches('/');
    let path = percent_decode_str(path).decode_utf8().ok()?;
    let path = PathBuf::from(if cfg!(windows) { path.into_owned() } else { format!("/{path}") });
    // The file itself may not exist yet, or any more.
    let real = dunce::canonicalize(&path)
        .ok()
        .or_else(|| Some(dunce::canonicalize(path.parent()?).ok()?.join(path.file_name()?)));
    Some(real.unwrap_or(path))
}

/// Lines start at 0, and columns count UTF-16 units.
pub fn range(source: &Source, span: Span) -> Range {
    let position = |offset| {
        let (line, column) = source.position(offset);
        Position::new(line as u32 - 1, column as u32 - 1)
    };
    Range::new(position(span.start), position(span.end))
}

/// The whole import statement at a place, or else nothing more than the place.
pub fn import_at(modules: &Modules, place: Place) -> Range {
    let module = &modules[place.file];
    let request = module.outline.request_written_at(place.offset);
    range(
        &module.source,
        request.map_or(Span::empty(place.offset), |it| if it.kind.is_late() { it.literal } else { it.statement }),
    )
}
