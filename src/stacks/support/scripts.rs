//! The commands in a project's scripts, with the wrappers around them taken off.

use crate::project::{Project, Source, is_typescript, paths, read_json};

/// These run the rest of their line.
const WRAPPERS: &str = "cross-env cross-env-shell env env-cmd dotenv dotenvx npx pnpx bunx pnpm yarn npm nyc c8 time exec \
    xvfb-run infisical doppler op portless";
/// These start Node, or what `--exec` names.
const SUPERVISORS: [&str; 6] = ["nodemon", "node-dev", "pm2", "pm2-runtime", "forever", "supervisor"];
/// Their arguments are scripts.
const SHELLS: [&str; 4] = ["concurrently", "conc", "sh", "bash"];
/// With one of these, a package manager runs the command in some other package.
const ELSEWHERE: [&str; 12] = [
    "-w",
    "--workspace",
    "-r",
    "--recursive",
    "--filter",
    "-F",
    "-C",
    "--dir",
    "--cwd",
    "--prefix",
    "workspace",
    "workspaces",
];
/// The first word after one of these that is no flag is the program.
const LAUNCHERS: [&str; 6] = ["npx", "pnpx", "bunx", "exec", "dlx", "yarn"];
const MAX_NESTING: usize = 4;

#[derive(Clone, Default)]
pub struct Command {
    /// The file that holds the script, and the script's name.
    pub source: String,
    pub script: String,
    /// Where it runs.
    pub folder: String,
    pub program: String,
    pub arguments: Vec<String>,
    /// Those for the Node that the program runs on.
    pub node_options: Vec<String>,
    /// Each as `NAME=value`.
    pub variables: Vec<String>,
}

impl Command {
    pub fn variable(&self, name: &str) -> Option<&str> {
        self.variables.iter().rev().find_map(|it| it.strip_prefix(name)?.strip_prefix('='))
    }

    /// False if `word` sets no variable.
    fn set(&mut self, word: &str) -> bool {
        let Some((name, value)) = word.split_once('=').filter(|_| !word.starts_with('-')) else { return false };
        if name == "NODE_OPTIONS" {
            self.node_options.extend(value.split_whitespace().map(String::from));
        }
        self.variables.push(word.into());
        !name.contains(' ')
    }

    pub fn has(&self, flag: &str) -> bool {
        self.arguments.iter().any(|it| it.split('=').next() == Some(flag))
    }

    /// The values of these flags, given as `--flag value` or as `--flag=value`.
    pub fn values(&self, flags: &[&str]) -> Vec<&str> {
        let words: Vec<_> = self.node_options.iter().chain(&self.arguments).collect();
        let value = |(index, word): (usize, &&'_ String)| match words[index].split_once('=') {
            Some((flag, value)) => flags.contains(&flag).then_some(value),
            None if flags.contains(&word.as_str()) => {
                words.get(index + 1).map(|it| it.as_str()).filter(|it| !it.starts_with('-'))
            }
            None => None,
        };
        words.iter().enumerate().filter_map(value).collect()
    }

    pub fn value(&self, flags: &[&str]) -> Option<&str> {
        self.values(flags).pop()
    }

    pub fn path(&self, flags: &[&str]) -> Option<String> {
        self.value(flags).map(|path| paths::join(&self.folder, path))
    }

    /// The arguments that are no flag, and no value of one of `valued`.
    pub fn operands(&self, valued: &[&str]) -> Vec<&str> {
        let is_value = |index: usize| index > 0 && valued.contains(&self.arguments[index - 1].as_str());
        let words = self.arguments.iter().enumerate();
        words
            .filter(|&(index, word)| !word.starts_with('-') && !is_value(index))
            .map(|(_, word)| word.as_str())
            .collect()
    }
}

/// Those of package.json, deno.json and Procfile that run one of `programs`.
pub fn commands(project: &Project, programs: &[&str]) -> Vec<Command> {
    let mut reader = Reader { project, programs, commands: Vec::new() };
    for path in &project.others {
        let of_map = |map: &serde_json::Value| -> Vec<(String, String)> {
            let text = |it: &serde_json::Value| it.as_str().or(it["command"].as_str()).map(String::from);
            map.as_object().into_iter().flatten().filter_map(|(name, it)| Some((name.clone(), text(it)?))).collect()
        };
        let scripts = match paths::file_name(path) {
            "package.json" => project.package_of(path).map(|it| of_map(&it.manifest["scripts"])).unwrap_or_default(),
            "deno.json" | "deno.jsonc" => of_map(&read_json(&project.root.join(path)).unwrap_or_default()["tasks"]),
            "Procfile" => {
                let text = Source::read(&project.root.join(path)).unwrap_or_default().text;
                text.lines()
                    .filter_map(|line| line.split_once(':'))
                    .map(|(name, it)| (name.into(), it.into()))
                    .collect()
            }
            _ => continue,
        };
        for (script, text) in scripts {
            let start =
                Command { source: path.clone(), script, folder: paths::parent(path).into(), ..Command::default() };
            reader.read_script(start, &text, 0);
        }
    }
    reader.commands
}

struct Reader<'r> {
    project: &'r Project,
    programs: &'r [&'r str],
    commands: Vec<Command>,
}

impl Reader<'_> {
    fn read_script(&mut self, mut start: Command, text: &str, depth: usize) {
        let mut outer_folders = Vec::new();
        for (part, end) in simple_commands(text).filter(|_| depth < MAX_NESTING) {
            let mut words = shlex::split(part).unwrap_or_default();
            words.truncate(
                words
                    .iter()
                    .position(|it| it.trim_start_matches(['1', '2']).starts_with(['>', '<']))
                    .unwrap_or(words.len()),
            );
            match &words[..] {
                [cd, folder] if cd == "cd" => start.folder = paths::join(&start.folder, folder),
                [export, variables @ ..] if export == "export" => variables.iter().for_each(|it| _ = start.set(it)),
                _ => self.read_command(start.clone(), &words, depth),
            }
            match end {
                Some('(') => outer_folders.push(start.folder.clone()),
                Some(')') => start.folder = outer_folders.pop().unwrap_or(start.folder),
                _ => {}
            }
        }
    }

    fn read_command(&mut self, mut command: Command, words: &[String], depth: usize) {
        let mut is_wrapped = false;
        for (index, word) in words.iter().enumerate() {
            let (program, rest) = (program_of(word), &words[index + 1..]);
            if command.set(word) {
                continue;
            }
            let runs_a_script = index > 0 && matches!(words[index - 1].as_str(), "run" | "yarn" | "pnpm");
            if let Some(script) = self.script_named(&command, word).filter(|_| runs_a_script && !rest.is_empty()) {
                // The rest of the line is added to that script.
                let rest =
                    shlex::try_join(rest.iter().map(String::as_str).filter(|&it| it != "--")).unwrap_or_default();
                return self.read_script(command, &format!("{script} {rest}"), depth + 1);
            } else if SHELLS.contains(&program) {
                return rest.iter().for_each(|script| self.read_script(command.clone(), script, depth + 1));
            } else if SUPERVISORS.contains(&program) {
                return self.read_supervised(&Command { arguments: rest.to_vec(), ..command }, depth);
            } else if program == "node"
                && let Some(at) = rest
                    .iter()
                    .position(|it| is_tool(it))
                    .filter(|&at| self.programs.contains(&program_of(&rest[at])) && program_of(&rest[at]) != "node")
            {
                command.node_options.extend_from_slice(&rest[..at]);
                return self.read_command(command, &rest[at..], depth);
            } else if self.programs.contains(&program) {
                return self.commands.push(Command { program: program.into(), arguments: rest.to_vec(), ..command });
            } else if WRAPPERS.split(' ').any(|wrapper| wrapper == program) {
                is_wrapped = true;
            } else if is_wrapped && word.contains(' ') {
                return self.read_script(command, word, depth + 1);
            } else if !is_wrapped
                || (LAUNCHERS.contains(&words[index - 1].as_str()) && !word.starts_with('-') && word != "run")
                || ELSEWHERE.contains(&word.split('=').next().unwrap_or_default())
            {
                return;
            }
        }
    }

    fn script_named(&self, command: &Command, name: &str) -> Option<String> {
        let package = self.project.configs.package_around(&command.folder).filter(|_| name != command.script)?;
        package.manifest["scripts"][name].as_str().map(String::from)
    }

    fn read_supervised(&mut self, command: &Command, depth: usize) {
        const VALUED: [&str; 12] = [
            "--exec", "-x", "--watch", "-w", "--ext", "-e", "--ignore", "-i", "--config", "--delay", "--name",
            "--signal",
        ];
        let config = command.path(&["--config"]).unwrap_or(paths::join(&command.folder, "nodemon.json"));
        let manifest = self.project.package_of(&command.source).map(|it| it.manifest["nodemonConfig"].clone());
        let config = read_json(&self.project.root.join(config)).ok().or(manifest).unwrap_or_default();
        let operands = command.operands(&VALUED);
        let runs_typescript = operands.iter().any(|it| is_typescript(it));
        let program = command.value(&["--exec", "-x"]).or(config["exec"].as_str());
        let program = program.unwrap_or(if runs_typescript { "ts-node" } else { "node" });
        let is_its_own = |index: usize| {
            let word = command.arguments[index].as_str();
            VALUED.contains(&word)
                || word == "start"
                || (index > 0 && VALUED.contains(&command.arguments[index - 1].as_str()))
        };
        let passed_on = command.arguments.iter().enumerate().filter(|&(index, _)| !is_its_own(index));
        let passed_on = shlex::try_join(passed_on.map(|(_, word)| word.as_str())).unwrap_or_default();
        self.read_script(command.clone(), &format!("{program} {passed_on}"), depth + 1);
    }
}

fn is_tool(word: &str) -> bool {
    word.contains("node_modules/") && !word.starts_with('-') && !word.contains("register")
}

/// `a` for `a`, `a@2`, `node_modules/.bin/a` and `node_modules/b/bin/a.js`.
fn program_of(word: &str) -> &str {
    match word.rsplit_once("node_modules/") {
        Some((_, path)) if matches!(paths::stem(path), "cli" | "bin" | "index") => {
            path.split('/').next().unwrap_or(path)
        }
        Some((_, path)) => paths::stem(path).trim_start_matches('_'),
        None => word.split('@').next().unwrap_or(word),
    }
}

/// The parts of a script between `&&`, `||`, `;`, `|` and parentheses, each with the character that ends it.
fn simple_commands(script: &str) -> impl Iterator<Item = (&str, Option<char>)> {
    const ENDS: [char; 6] = ['&', '|', ';', '(', ')', '\n'];
    let mut quote = None;
    let parts = script.split_inclusive(move |character| {
        match (character, quote) {
            ('"' | '\'', None) => quote = Some(character),
            (_, Some(open)) if open == character => quote = None,
            _ => {}
        }
        quote.is_none() && ENDS.contains(&character)
    });
    parts.map(|part| (part.strip_suffix(ENDS).unwrap_or(part), part.chars().next_back()))
}
