//! Lines, and the room between them.

use super::Span;

pub fn start(text: &str, offset: u32) -> u32 {
    text[..offset as usize].rfind('\n').map_or(0, |at| at as u32 + 1)
}

/// Where the line after the one holding `offset` starts, or the end of the text.
pub fn next_start(text: &str, offset: u32) -> u32 {
    text[offset as usize..].find('\n').map_or(text.len() as u32, |at| offset + at as u32 + 1)
}

pub fn line_above(text: &str, offset: u32) -> &str {
    text[..start(text, offset) as usize].lines().next_back().unwrap_or_default()
}

pub fn indent_at(text: &str, offset: u32) -> &str {
    let start = start(text, offset);
    &text[start as usize..skip_spaces(text, start) as usize]
}

pub fn starts_line(text: &str, offset: u32) -> bool {
    skip_spaces(text, start(text, offset)) == offset
}

pub fn skip_spaces(text: &str, offset: u32) -> u32 {
    (text.len() - text[offset as usize..].trim_start_matches([' ', '\t']).len()) as u32
}

/// From the start of a line to the start of the next that is not blank.
pub fn skip_blank_lines(text: &str, offset: u32) -> u32 {
    let blank = text[offset as usize..].split_inclusive('\n').take_while(|line| line.trim().is_empty());
    offset + blank.map(str::len).sum::<usize>() as u32
}

pub fn ends_with_blank_line(text: &str) -> bool {
    text[text.trim_end().len()..].matches('\n').count() > 1
}

/// The lines of `span` with their line ending, if nothing else is on them.
pub fn whole(text: &str, span: Span) -> Option<Span> {
    let end = next_start(text, span.end);
    let is_alone = starts_line(text, span.start) && text[span.end as usize..end as usize].trim().is_empty();
    is_alone.then(|| Span::new(start(text, span.start), end))
}

/// The ending of the line that holds `offset`, or failing that, of the one before.
pub fn ending_at(text: &str, offset: u32) -> &'static str {
    let (before, after) = text.split_at_checked(offset as usize).unwrap_or(("", text));
    let line = after
        .find('\n')
        .map(|at| &text[..before.len() + at])
        .or_else(|| before.rsplit_once('\n').map(|(line, _)| line));
    if line.is_some_and(|line| line.ends_with('\r')) { "\r\n" } else { "\n" }
}

/// Whether `code` would be read as the rest of an unfinished statement before it.
pub fn continues_expression(code: &str) -> bool {
    skip_comments(code).starts_with(['(', '[', '`', '+', '-', '/'])
}

/// `code` from its first token on.
pub fn skip_comments(mut code: &str) -> &str {
    loop {
        code = code.trim_start();
        let closer = if code.starts_with("//") {
            "\n"
        } else if code.starts_with("/*") {
            "*/"
        } else {
            return code;
        };
        code = code[2..].split_once(closer).map_or("", |(_, rest)| rest);
    }
}

/// The spans to delete so that the items at `removed` leave a comma-separated list that keeps at least one.
pub fn list_removals(text: &str, items: &[Span], is_removed: impl Fn(usize) -> bool) -> Vec<Span> {
    let last_kept = (0..items.len()).rfind(|&index| !is_removed(index)).unwrap_or_default();
    let comma_after = |item: Span| {
        let next = skip_spaces(text, item.end);
        text[next as usize..].starts_with(',').then_some(next + 1)
    };
    let mut removals: Vec<Span> = Vec::new();
    let has_trailing_comma = items.last().is_some_and(|&last| comma_after(last).is_some());
    if last_kept + 1 < items.len() && !has_trailing_comma {
        removals.extend(comma_after(items[last_kept]).map(|end| Span::new(end - 1, end)));
    }
    for (_, &item) in items.iter().enumerate().filter(|&(index, _)| is_removed(index)) {
        let span = Span::new(item.start, skip_spaces(text, comma_after(item).unwrap_or(item.end)));
        match removals.last_mut() {
            Some(previous) if previous.end == span.start => previous.end = span.end,
            _ => removals.push(span),
        }
    }
    let tidy = |span: Span| {
        let rest = text[span.end as usize..next_start(text, span.end) as usize].trim();
        let spaces_before = text[..span.start as usize].trim_end_matches([' ', '\t']).len() as u32;
        match starts_line(text, span.start) {
            // A comment after the last of a line's items was about them.
            true if rest.is_empty() || rest.starts_with("//") => {
                Span::new(start(text, span.start), next_start(text, span.end))
            }
            false if rest.is_empty() => Span::new(spaces_before, span.end),
            _ => span,
        }
    };
    removals.into_iter().map(tidy).collect()
}
