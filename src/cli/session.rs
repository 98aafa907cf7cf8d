//! The interactive session: one tangle at a time, and every diff seen before it is written.

use std::io::{self, Write};

use dialoguer::{
    Input,
    console::{Key, Term, measure_text_width},
};
use rustc_hash::FxHashSet;

use super::{
    job::Job,
    keep::Keeper,
    terminal::{self, Progress},
};
use crate::{
    error::{Error, Result},
    load::Tangle,
    plan::{Menu, Planner, Solution, State},
    project::{is_source, paths},
    repo::interrupt,
    report::{
        plan,
        text::{self, BOLD, DIM, GOOD, wrap},
        words::{self, count},
    },
};

const MENU_KEYS: &str = "↑↓ choose  enter diff  w why not  s skip  a apply all safe  q quit";

pub fn restore_terminal() {
    if terminal::is_interactive() {
        _ = Term::stdout().show_cursor();
    }
}

/// What the user decides about a tangle.
enum Decision {
    Apply(Box<Solution>),
    Skip,
    ApplyAllSafe,
    Quit,
}

struct Session<'s> {
    planner: &'s mut Planner,
    out: &'s mut dyn Write,
    terminal: Term,
}

pub fn run(job: &Job, planner: &mut Planner, keeper: &mut Keeper<'_>, out: &mut dyn Write) -> Result<()> {
    let mut session = Session { planner, out, terminal: Term::stdout() };
    let mut skipped = FxHashSet::default();
    loop {
        let state = keeper.state().clone();
        let is_open = |tangle: &Tangle| !tangle.files.iter().all(|file| skipped.contains(file));
        let open: Vec<_> = job.counted(&state).into_iter().filter(is_open).collect();
        let Some(tangle) = open.first().filter(|_| !interrupt::was_interrupted()) else { return Ok(()) };
        writeln!(session.out, "\n{DIM}── {} to look at ──{DIM:#}\n", words::tally(open.iter()))?;
        let accepted = match session.decide(&state, tangle) {
            Ok(Decision::Apply(solution)) => vec![*solution],
            Ok(Decision::Skip) => {
                skipped.extend(tangle.files.iter().copied());
                continue;
            }
            Ok(Decision::ApplyAllSafe) => {
                let solutions =
                    job.plan(&session.planner.without_risk(), &state, |_, tangle| is_open(tangle)).solutions;
                if session.apply(keeper, solutions)? {
                    return Ok(());
                }
                continue;
            }
            Ok(Decision::Quit) => return Ok(()),
            Err(Error::Interrupted) => {
                interrupt::note();
                return Ok(());
            }
            Err(error) => return Err(error),
        };
        session.apply(keeper, accepted)?;
    }
}

impl Session<'_> {
    /// Returns whether they were written. A refusal is shown, and the session goes on.
    fn apply(&mut self, keeper: &mut Keeper<'_>, solutions: Vec<Solution>) -> Result<bool> {
        let edits: usize = solutions.iter().map(|solution| solution.steps.len()).sum();
        self.out.flush()?;
        match keeper.accept(solutions) {
            Ok(()) if edits == 0 => writeln!(self.out, "No safe change is left.")?,
            Ok(()) => writeln!(self.out, "{GOOD}Applied{GOOD:#} {}.", count(edits, "edit"))?,
            Err(error @ Error::Trouble { .. }) => {
                terminal::error(&error);
                self.ask("Nothing was written. Press any key to go on.")?;
                return Ok(false);
            }
            Err(error) => return Err(error),
        }
        Ok(true)
    }

    fn decide(&mut self, state: &State, tangle: &Tangle) -> Result<Decision> {
        text::write_gist(&state.snapshot, tangle, self.out)?;
        self.out.flush()?;
        let progress = Progress::start("Trying each strategy");
        let mut menu = self.planner.menu(state, tangle, &progress.of_planning());
        drop(progress);
        if menu.options.is_empty() {
            writeln!(self.out, "\n  No strategy applies. These need each other:")?;
            plan::what_remains(state, tangle, &menu)
                .iter()
                .try_for_each(|need| writeln!(self.out, "{}", wrap(need, 4, 6)))?;
        }
        let mut chosen = 0;
        loop {
            let lines = Self::menu_lines(&menu, chosen)?;
            lines.iter().try_for_each(|line| writeln!(self.out, "{line}"))?;
            let key = self.ask(if menu.options.is_empty() {
                "w why not  s skip  a apply all safe  q quit"
            } else {
                MENU_KEYS
            })?;
            let last = menu.options.len().saturating_sub(1);
            match key {
                Key::Char('s') => return Ok(Decision::Skip),
                Key::Enter if menu.options.is_empty() => return Ok(Decision::Skip),
                Key::Char('a') => return Ok(Decision::ApplyAllSafe),
                Key::Char('q') | Key::Escape => return Ok(Decision::Quit),
                _ => self.terminal.clear_last_lines(lines.len())?,
            }
            match key {
                Key::ArrowUp | Key::Char('k') => chosen = chosen.saturating_sub(1),
                Key::ArrowDown | Key::Char('j') => chosen = last.min(chosen + 1),
                Key::Char(digit @ '1'..='9') => chosen = last.min(digit as usize - '1' as usize),
                Key::Char('w' | '?') if menu.refusals.is_empty() => writeln!(self.out, "\n  No strategy was refused.")?,
                Key::Char('w' | '?') => plan::write_refusals(&menu, self.out)?,
                Key::Enter => {
                    if let Some(decision) = self.review(&mut menu.options[chosen])? {
                        return Ok(decision);
                    }
                }
                _ => {}
            }
        }
    }

    fn menu_lines(menu: &Menu, chosen: usize) -> Result<Vec<String>> {
        let mut lines = vec![String::new()];
        for (index, option) in menu.options.iter().enumerate() {
            let (pointer, style) = if index == chosen { (">", BOLD.invert()) } else { (" ", anstyle::Style::new()) };
            let name = wrap(&format!("{}. {}", index + 1, option.strategies().join(" + ")), 0, 5);
            lines.extend(
                format!("{pointer} {style}{name}{style:#} ({})", plan::safety(option)).lines().map(String::from),
            );
            lines.extend(wrap(&plan::merits(option, &plan::patch(option)?), 5, 5).lines().map(String::from));
        }
        lines.extend(menu.options.first().map(|_| String::new()));
        Ok(lines)
    }

    /// Shows an option's diff. None if the user goes back.
    fn review(&mut self, option: &mut Solution) -> Result<Option<Decision>> {
        let (mut lines, mut shown) = (Self::diff_lines(option)?, 0);
        loop {
            shown += self.write_page(&lines[shown..])?;
            let new_files: Vec<_> = option
                .after
                .modules()
                .ids()
                .skip(option.before.modules().len())
                .map(|file| option.after.modules()[file].path.to_string())
                .collect();
            let more = if shown < lines.len() {
                format!("space more ({} lines)  ", lines.len() - shown)
            } else {
                String::new()
            };
            let keys = format!(
                "{more}y apply  n back  {}s skip  q quit",
                if new_files.is_empty() { "" } else { "r rename  " }
            );
            loop {
                match self.ask(&keys)? {
                    Key::Char('y') => return Ok(Some(Decision::Apply(Box::new(option.clone())))),
                    Key::Char('n') | Key::Escape => return Ok(None),
                    Key::Char('s') => return Ok(Some(Decision::Skip)),
                    Key::Char('q') => return Ok(Some(Decision::Quit)),
                    Key::Char(' ') | Key::Enter | Key::ArrowDown | Key::PageDown => break,
                    Key::Char('r') if !new_files.is_empty() => {
                        new_files.iter().try_for_each(|path| self.rename(option, path))?;
                        (lines, shown) = (Self::diff_lines(option)?, 0);
                        break;
                    }
                    _ => {}
                }
            }
        }
    }

    /// Writes as many lines as fit on the screen above the keys, and returns how many that was.
    fn write_page(&mut self, lines: &[String]) -> Result<usize> {
        let (rows, columns) = self.terminal.size();
        let mut room = usize::from(rows).saturating_sub(2).max(8);
        for (written, line) in lines.iter().enumerate() {
            let height = measure_text_width(line).div_ceil(usize::from(columns).max(1)).max(1);
            if height > room && written > 0 {
                return Ok(written);
            }
            room = room.saturating_sub(height);
            writeln!(self.out, "{line}")?;
        }
        Ok(lines.len())
    }

    fn diff_lines(option: &Solution) -> Result<Vec<String>> {
        let mut heading = Vec::new();
        writeln!(heading, "\n{BOLD}{}{BOLD:#} ({})", option.strategies().join(" + "), plan::safety(option))?;
        plan::write_steps(option, 2, &mut heading)?;
        writeln!(heading)?;
        Ok(String::from_utf8_lossy(&heading)
            .lines()
            .map(String::from)
            .chain(plan::coloured(&plan::patch(option)?))
            .collect())
    }

    fn rename(&mut self, option: &mut Solution, path: &str) -> Result<()> {
        loop {
            self.out.flush()?;
            let prompt =
                Input::<String>::new().with_prompt("Name for the new file").default(paths::file_name(path).into());
            // Ctrl-C in this prompt raises the signal, which has to end the session in good order.
            let shield = interrupt::Shield::raise();
            let name =
                prompt.interact_text_on(&self.terminal).map_err(|dialoguer::Error::IO(error)| interrupted_or(error))?;
            drop(shield);
            let (name, extension) = (name.trim(), paths::extension(path));
            let name = if paths::extension(name) == extension { name.into() } else { format!("{name}.{extension}") };
            let renamed = paths::join(paths::parent(path), &name);
            let is_plain = !name.starts_with('.') && name.chars().all(|it| it.is_alphanumeric() || "-_.$".contains(it));
            let problem = match is_plain && is_source(&name) && !is_source(paths::stem(&name)) {
                _ if renamed == path => return Ok(()),
                false => format!("use a plain file name that ends in .{extension}"),
                true => match self.planner.rename(option, path, &renamed) {
                    Ok(solution) => {
                        *option = solution;
                        return Ok(());
                    }
                    Err(reason) => reason.to_string(),
                },
            };
            terminal::warn(&format!("cannot name it {name}: {problem}"));
        }
    }

    /// Shows the keys on one line, and takes it away again once one is pressed.
    fn ask(&mut self, keys: &str) -> Result<Key> {
        if interrupt::was_interrupted() {
            return Err(Error::Interrupted);
        }
        write!(self.out, "{DIM}{keys}{DIM:#} ")?;
        self.out.flush()?;
        let key = self.terminal.read_key_raw().map_err(interrupted_or)?;
        self.terminal.clear_line()?;
        match key {
            Key::CtrlC | Key::Char('\u{4}') => Err(Error::Interrupted),
            key => Ok(key),
        }
    }
}

fn interrupted_or(error: io::Error) -> Error {
    if error.kind() == io::ErrorKind::Interrupted { Error::Interrupted } else { error.into() }
}
