//! Shows one option's diff, and lets the user rename its new files or leave steps out.

use std::io::Write;

use dialoguer::{
    Input, MultiSelect,
    console::{Key, Term, measure_text_width},
};

use super::keys;
use crate::{
    cli::terminal,
    error::Result,
    plan::{Planner, Solution},
    project::{is_source, paths},
    report::{plan, text::BOLD},
};

pub enum Answer {
    /// With the planner that knows the names of its new files.
    Apply(Box<Solution>, Planner),
    Back,
    Skip,
    Quit,
}

pub struct Review<'r> {
    pub planner: Planner,
    pub out: &'r mut dyn Write,
    pub option: Solution,
}

impl Review<'_> {
    pub fn run(mut self) -> Result<Answer> {
        let (mut lines, mut shown) = (self.diff_lines()?, 0);
        loop {
            shown += self.write_page(&lines[shown..])?;
            let (before, after) = (self.option.before.modules(), self.option.after.modules());
            let new_files: Vec<_> = after.ids().skip(before.len()).map(|file| after[file].path.to_string()).collect();
            let has_steps = self.option.steps.len() > 1;
            let more =
                if shown < lines.len() { format!("space more ({})  ", lines.len() - shown) } else { String::new() };
            let keys = format!(
                "{more}y apply  n back  {}{}s skip  q quit",
                if new_files.is_empty() { "" } else { "r rename  " },
                if has_steps { "e leave out  " } else { "" }
            );
            loop {
                match keys::ask(&keys, self.out)? {
                    Key::Char('y') => return Ok(Answer::Apply(Box::new(self.option), self.planner)),
                    Key::Char('n') | Key::Escape => return Ok(Answer::Back),
                    Key::Char('s') => return Ok(Answer::Skip),
                    Key::Char('q') => return Ok(Answer::Quit),
                    Key::Char(' ') | Key::Enter | Key::ArrowDown | Key::PageDown => break,
                    Key::Char('r') if !new_files.is_empty() => {
                        new_files.iter().try_for_each(|path| self.rename(path))?;
                    }
                    Key::Char('e') if has_steps && self.leave_out()? => {}
                    _ => continue,
                }
                (lines, shown) = (self.diff_lines()?, 0);
                break;
            }
        }
    }

    /// Writes as many lines as fit on the screen above the keys, and returns how many that was.
    fn write_page(&mut self, lines: &[String]) -> Result<usize> {
        let (rows, columns) = Term::stdout().size();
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

    fn diff_lines(&self) -> Result<Vec<String>> {
        let (option, mut heading) = (&self.option, Vec::new());
        let patch = plan::patch(option)?;
        writeln!(heading, "\n{BOLD}{}{BOLD:#} ({})", option.strategies().join(" + "), plan::safety(option))?;
        writeln!(heading, "  {}", plan::merits(option, &patch))?;
        plan::write_steps(option, plan::STEPS_SHOWN, 2, &mut heading)?;
        writeln!(heading)?;
        Ok(String::from_utf8_lossy(&heading).lines().map(String::from).chain(plan::coloured(&patch)).collect())
    }

    /// Whether the option has changed. What is left of it is proved again.
    fn leave_out(&mut self) -> Result<bool> {
        let steps = self.option.steps.iter().map(|step| (keys::item(&step.title), true));
        let list = MultiSelect::new()
            .with_prompt("Steps to keep (space toggles, enter confirms)")
            .items_checked(steps)
            .report(false);
        let kept = keys::prompt(|terminal| list.interact_on_opt(terminal))?.unwrap_or_default();
        if kept.is_empty() || kept.len() == self.option.steps.len() {
            return Ok(false);
        }
        let rest = self.planner.only(&self.option, &kept);
        let rest = rest.inspect_err(|reason| terminal::warn(&format!("the other steps do not hold alone: {reason}")));
        Ok(rest.map(|rest| self.option = rest).is_ok())
    }

    fn rename(&mut self, path: &str) -> Result<()> {
        loop {
            self.out.flush()?;
            let prompt =
                Input::<String>::new().with_prompt("Name for the new file").default(paths::file_name(path).into());
            let name = keys::prompt(|terminal| prompt.interact_text_on(terminal))?;
            let (name, extension) = (name.trim(), paths::extension(path));
            let name = if paths::extension(name) == extension { name.into() } else { format!("{name}.{extension}") };
            let renamed = paths::join(paths::parent(path), &name);
            let is_plain = !name.starts_with('.') && name.chars().all(|it| it.is_alphanumeric() || "-_.$".contains(it));
            let problem = match is_plain && is_source(&name) && !is_source(paths::stem(&name)) {
                _ if renamed == path => return Ok(()),
                false => format!("use a plain file name that ends in .{extension}"),
                true => match self.planner.rename(&self.option, path, &renamed) {
                    Ok(solution) => {
                        self.option = solution;
                        return Ok(());
                    }
                    Err(reason) => reason.to_string(),
                },
            };
            terminal::warn(&format!("cannot name it {name}: {problem}"));
        }
    }
}
