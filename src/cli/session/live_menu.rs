//! The list of options, which the search fills in while the user is already choosing.

use std::{
    io::Write,
    sync::{Mutex, MutexGuard, PoisonError},
};

use dialoguer::console::{Term, measure_text_width};

use crate::{
    load::Tangle,
    plan::{Menu, Solution, State},
    report::{
        plan,
        text::{BOLD, DIM, wrap},
    },
};

pub struct LiveMenu<'m> {
    state: &'m State,
    tangle: &'m Tangle,
    has_other_tangles: bool,
    screen: Mutex<Screen>,
}

#[derive(Default)]
struct Screen {
    menu: Menu,
    /// What each option gains and costs.
    merits: Vec<String>,
    is_finished: bool,
    chosen: usize,
    /// How many rows lie above the line of keys, while it is on the screen.
    rows: Option<usize>,
}

impl<'m> LiveMenu<'m> {
    pub fn new(state: &'m State, tangle: &'m Tangle, has_other_tangles: bool) -> Self {
        Self { state, tangle, has_other_tangles, screen: Mutex::default() }
    }

    pub fn update(&self, menu: &Menu, is_finished: bool) {
        let merits = |option: &Solution| {
            plan::merits_beside(self.tangle.own_hazards().next(), option, &plan::patch(option).unwrap_or_default())
        };
        let merits: Vec<_> = menu.options.iter().map(merits).collect();
        let mut screen = self.lock();
        // What a short search has found stays until there is something to take its place.
        if !is_finished && (merits == screen.merits || merits.is_empty()) {
            return;
        }
        // The pointer stays on its option, unless it is at the top, where the best one belongs.
        let same = screen.merits.get(screen.chosen).and_then(|old| merits.iter().position(|it| it == old));
        let chosen = same.filter(|_| screen.chosen > 0).unwrap_or_default();
        *screen = Screen { menu: menu.clone(), merits, is_finished, chosen, rows: screen.rows };
        if screen.rows.is_some() {
            screen.erase();
            self.draw(&mut screen);
        }
    }

    pub fn show(&self) {
        self.draw(&mut self.lock());
    }

    /// Takes the keys off the screen, and the options too unless they are to `stay` as a record.
    pub fn hide(&self, stay: bool) {
        let mut screen = self.lock();
        screen.rows = if stay { Some(0) } else { screen.rows };
        screen.erase();
    }

    pub fn choose(&self, next: impl FnOnce(usize) -> usize) {
        let mut screen = self.lock();
        screen.chosen = next(screen.chosen).min(screen.menu.options.len().saturating_sub(1));
    }

    pub fn chosen(&self) -> Option<Solution> {
        let screen = self.lock();
        screen.menu.options.get(screen.chosen).cloned()
    }

    pub fn finished(&self) -> Option<Menu> {
        let screen = self.lock();
        screen.is_finished.then(|| screen.menu.clone())
    }

    fn lock(&self) -> MutexGuard<'_, Screen> {
        self.screen.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn draw(&self, screen: &mut Screen) {
        let mut parts = vec![String::new()];
        for (index, (option, merits)) in screen.menu.options.iter().zip(&screen.merits).enumerate() {
            let (pointer, style) =
                if index == screen.chosen { (">", BOLD.invert()) } else { (" ", anstyle::Style::new()) };
            let name = wrap(&format!("{}. {}", index + 1, option.strategies().join(" + ")), 0, 5);
            parts.extend([format!("{pointer} {style}{name}{style:#} ({})", plan::safety(option)), wrap(merits, 5, 5)]);
        }
        if !screen.is_finished {
            parts.push(format!("  {DIM}Still looking…{DIM:#}"));
        } else if screen.merits.is_empty() {
            parts.push("  No strategy applies. These need each other:".into());
            parts.extend(plan::what_remains(self.state, self.tangle, &screen.menu).iter().map(|need| wrap(need, 4, 6)));
        }
        let keys = [
            (!screen.merits.is_empty(), "↑↓ choose  enter diff"),
            (screen.is_finished, "w why not"),
            (self.has_other_tangles, "l list"),
            (true, "s skip  a apply all safe  q quit"),
        ];
        let keys: Vec<_> = keys.into_iter().filter(|it| it.0).map(|it| it.1).collect();
        let text = format!("{}\n\n{DIM}{}{DIM:#} ", parts.join("\n"), keys.join("  "));
        let columns = usize::from(Term::stdout().size().1).max(1);
        screen.rows =
            Some(text.split('\n').map(|line| measure_text_width(line).div_ceil(columns).max(1)).sum::<usize>() - 1);
        let mut out = anstream::stdout();
        _ = out.write_all(text.as_bytes()).and_then(|()| out.flush());
    }
}

impl Screen {
    fn erase(&mut self) {
        let terminal = Term::stdout();
        _ = terminal.clear_line().and_then(|()| terminal.clear_last_lines(self.rows.take().unwrap_or_default()));
    }
}
