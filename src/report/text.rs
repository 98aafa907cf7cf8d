//! Colours, and lines that fit the terminal.

use std::sync::OnceLock;

use anstyle::{AnsiColor, Style};
use textwrap::{Options, WordSeparator, WordSplitter, WrapAlgorithm};

use super::words::printable;

pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const WARNING: Style = AnsiColor::Yellow.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();

/// For a pipe or a file, so that the same input gives the same bytes.
pub const USUAL_WIDTH: usize = 80;

static WIDTH: OnceLock<usize> = OnceLock::new();

/// To be called once, before anything is written to a terminal.
pub fn use_width(columns: usize) {
    _ = WIDTH.set(columns.clamp(50, 160));
}

pub fn width() -> usize {
    WIDTH.get().copied().unwrap_or(USUAL_WIDTH)
}

/// Breaks `text` between words. The first line is indented by `first`, the others by `rest`.
pub fn wrap(text: &str, first: usize, rest: usize) -> String {
    wrap_at(width(), text, first, rest)
}

pub fn wrap_at(width: usize, text: &str, first: usize, rest: usize) -> String {
    let (first, rest) = (" ".repeat(first), " ".repeat(rest));
    // Paths and names stay whole, so that they can be copied.
    let options = Options::new(width)
        .initial_indent(&first)
        .subsequent_indent(&rest)
        .break_words(false)
        .word_separator(WordSeparator::AsciiSpace)
        .word_splitter(WordSplitter::NoHyphenation)
        .wrap_algorithm(WrapAlgorithm::FirstFit);
    textwrap::fill(&printable(text), options)
}
