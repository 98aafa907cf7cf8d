//! The interactive session: one tangle at a time, and every diff seen before it is written.

mod keys;
mod live_menu;
mod review;

use std::io::Write;

use dialoguer::{
    Select,
    console::{Key, Term},
};
use rustc_hash::FxHashSet;

use super::{job::Job, keep::Keeper, terminal};
use crate::{
    error::{Error, Result},
    load::{Tangle, hubs},
    plan::{Planner, Solution, State},
    project::FileId,
    repo::interrupt,
    report::{
        plan,
        tangle::TangleView,
        text::{DIM, GOOD},
        words::{self, count},
    },
};
use live_menu::LiveMenu;
use review::{Answer, Review};

pub fn restore_terminal() {
    if terminal::is_interactive() {
        _ = Term::stdout().show_cursor();
    }
}

/// What the user decides about a tangle.
enum Decision {
    Apply(Box<Solution>),
    Skip,
    /// To the tangle that has this file.
    Jump(FileId),
    ApplyAllSafe,
    Quit,
}

struct Session<'s> {
    planner: &'s mut Planner,
    out: &'s mut dyn Write,
}

/// Ctrl-C ends it as quitting does, so that what was accepted is still verified.
pub fn run(job: &Job, planner: &mut Planner, keeper: &mut Keeper<'_>, out: &mut dyn Write) -> Result<()> {
    match go_through_tangles(job, Session { planner, out }, keeper) {
        Err(Error::Interrupted) => interrupt::note(),
        outcome => outcome?,
    }
    Ok(())
}

fn go_through_tangles(job: &Job, mut session: Session<'_>, keeper: &mut Keeper<'_>) -> Result<()> {
    let (mut skipped, mut wanted) = (FxHashSet::default(), None);
    loop {
        let state = keeper.state().clone();
        let is_open = |tangle: &Tangle| !tangle.files.iter().all(|file| skipped.contains(file));
        let open: Vec<_> = job.counted(&state).into_iter().filter(is_open).collect();
        let next = open.iter().find(|it| wanted.is_some_and(|file| it.contains(file))).or(open.first());
        let Some(tangle) = next.filter(|_| !interrupt::was_interrupted()) else { return Ok(()) };
        writeln!(session.out, "\n{DIM}── {} to look at ──{DIM:#}\n", words::tally(open.iter()))?;
        match session.decide(&state, tangle, &open)? {
            Decision::Apply(solution) => _ = session.apply(keeper, vec![*solution])?,
            Decision::Jump(file) => wanted = Some(file),
            Decision::Skip => skipped.extend(tangle.files.iter().copied()),
            Decision::ApplyAllSafe => {
                let solutions =
                    job.plan(&session.planner.without_risk(), &state, |_, tangle| is_open(tangle)).solutions;
                if session.apply(keeper, solutions)? {
                    return Ok(());
                }
            }
            Decision::Quit => return Ok(()),
        }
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
                keys::ask("Nothing was written. Press any key to go on.", self.out)?;
                return Ok(false);
            }
            Err(error) => return Err(error),
        }
        Ok(true)
    }

    /// The options are searched for on another thread, and the search ends as soon as the user has decided.
    fn decide(&mut self, state: &State, tangle: &Tangle, open: &[Tangle]) -> Result<Decision> {
        const MENU_ROWS: usize = 12;
        let (view, hubs, mut gist) =
            (TangleView::of(&state.snapshot, tangle), hubs(&state.snapshot, tangle), Vec::new());
        view.write_gist(tangle, &hubs, &mut gist)?;
        // In a low window, the menu would push the hazard that it speaks of off the screen.
        if gist.split(|&it| it == b'\n').count() + MENU_ROWS > usize::from(Term::stdout().size().0)
            && tangle.files.len() > 2
        {
            view.write_brief(tangle, &hubs, self.out)?;
        } else {
            self.out.write_all(&gist)?;
        }
        self.out.flush()?;
        let (menu, (searcher, canceller)) = (LiveMenu::new(state, tangle, open.len() > 1), self.planner.cancellable());
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| {
                let watch = |so_far: &_| menu.update(so_far, false);
                menu.update(&searcher.growing_menu(state, tangle, &|_, _, _| {}, Some(&watch)), true);
            });
            let decision = self.take_keys(&menu, state, tangle, open);
            canceller.cancel();
            decision
        })
    }

    fn take_keys(&mut self, menu: &LiveMenu<'_>, state: &State, tangle: &Tangle, open: &[Tangle]) -> Result<Decision> {
        loop {
            self.out.flush()?;
            menu.show();
            let key = keys::read();
            let is_last = matches!(key, Ok(Key::Char('s' | 'a' | 'q') | Key::Escape) | Err(_));
            menu.hide(is_last);
            match key? {
                Key::Char('s') => return Ok(Decision::Skip),
                Key::Char('a') => return Ok(Decision::ApplyAllSafe),
                Key::Char('q') | Key::Escape => return Ok(Decision::Quit),
                Key::ArrowUp | Key::Char('k') => menu.choose(|it| it.saturating_sub(1)),
                Key::ArrowDown | Key::Char('j') => menu.choose(|it| it + 1),
                Key::Char(digit @ '1'..='9') => menu.choose(|_| digit as usize - '1' as usize),
                Key::Char('w' | '?') => match menu.finished() {
                    Some(it) if it.refusals.is_empty() => writeln!(self.out, "\n  No strategy was refused.")?,
                    Some(it) => plan::write_refusals(&it, false, self.out)?,
                    None => {}
                },
                Key::Char('l') if open.len() > 1 => {
                    if let Some(other) = pick(state, tangle, open)?.filter(|it| it.files != tangle.files) {
                        return Ok(Decision::Jump(other.files[0]));
                    }
                }
                Key::Enter => match menu.chosen() {
                    Some(option) => match (Review { planner: self.planner.clone(), out: self.out, option }).run()? {
                        Answer::Apply(option, with_new_names) => {
                            *self.planner = with_new_names;
                            return Ok(Decision::Apply(option));
                        }
                        Answer::Skip => return Ok(Decision::Skip),
                        Answer::Quit => return Ok(Decision::Quit),
                        Answer::Back => {}
                    },
                    None if menu.finished().is_some() => return Ok(Decision::Skip),
                    None => {}
                },
                _ => {}
            }
        }
    }
}

/// Lets the user choose among the tangles. None if they go back.
fn pick<'t>(state: &State, current: &Tangle, open: &'t [Tangle]) -> Result<Option<&'t Tangle>> {
    let label = |it: &Tangle| {
        let (size, file) = (count(it.files.len(), "file"), it.hazards.first().map_or(it.files[0], |it| it.site.file));
        keys::item(&format!("{:8} {size:>9}  {}", it.verdict.name(), state.modules().shown(file)))
    };
    let here = open.iter().position(|it| it.files == current.files).unwrap_or_default();
    let list = Select::new()
        .with_prompt("Go to (enter chooses, q goes back)")
        .items(open.iter().map(label))
        .default(here)
        .report(false);
    Ok(keys::prompt(|terminal| list.interact_on_opt(terminal))?.map(|index| &open[index]))
}
