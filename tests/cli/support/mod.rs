//! Scratch projects, and the tools that run them.

pub mod kept;

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
    process::Command,
    sync::OnceLock,
};

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_unsnarl");
pub const REPOSITORY: &str = env!("CARGO_MANIFEST_DIR");

pub const ESM: &str = "-- package.json\n{ \"type\": \"module\" }\n";

/// A cycle that crashes `src/main.js`, and that moving `LIMIT` to `src/limit.js` cures.
pub const BROKEN: &str = r#"
-- package.json
{ "type": "module" }
-- src/main.js
import { load } from './truck.js';

console.log(load());
-- src/truck.js
import { crate } from './crate.js';

export const LIMIT = 300;

export const load = () => crate.limit;
-- src/crate.js
import { LIMIT } from './truck.js';

export const crate = { limit: LIMIT };
"#;

/// A package.json and a strict tsconfig.json, with `options` added to the compiler options.
pub fn typescript(module_type: &str, options: &str) -> String {
    let options = format!(
        r#""strict": true, "target": "es2022", "module": "nodenext"{}{options}"#,
        if options.is_empty() { "" } else { ", " }
    );
    format!(
        "-- package.json\n{{ \"type\": \"{module_type}\" }}\n-- tsconfig.json\n{{ \"compilerOptions\": {{ {options} }}, \"include\": [\"src\"] }}\n"
    )
}

/// The pinned npm packages of `tests/package.json`, installed on first use.
pub fn tool(path: &str) -> PathBuf {
    static INSTALLED: OnceLock<PathBuf> = OnceLock::new();
    let modules = INSTALLED.get_or_init(|| {
        let folder = Path::new(REPOSITORY).join("tests");
        let turn = fs::File::open(folder.join("package.json")).unwrap();
        turn.lock().unwrap();
        let (wanted, stamp) =
            (fs::read(folder.join("package-lock.json")).unwrap(), folder.join("node_modules/.installed"));
        if fs::read(&stamp).ok().as_ref() != Some(&wanted) {
            run(Command::new("npm").args(["ci", "--no-audit", "--no-fund"]).current_dir(&folder)).succeeds();
            fs::write(stamp, wanted).unwrap();
        }
        folder.join("node_modules")
    });
    modules.join(path)
}

pub fn node() -> Command {
    let mut command = Command::new(tool("node/bin/node"));
    command
        .args(["--no-warnings", "--js-defer-import-eval"])
        .env("NODE_COMPILE_CACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("node"));
    command
}

#[derive(Debug)]
pub struct Output {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
    pub bytes: Vec<u8>,
}

pub fn run(command: &mut Command) -> Output {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Output {
        code: output.status.code().unwrap_or(-1),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
        bytes: output.stdout,
    }
}

impl Output {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn succeeds(self) -> Self {
        self.exits(0)
    }

    /// Line breaks and indentation do not count.
    #[track_caller]
    pub fn prints(self, expected: &str) -> Self {
        assert!(
            squeezed(&self.stdout).contains(&squeezed(expected)),
            "expected {expected:?} in:\n{}\n{}",
            self.stdout,
            self.stderr
        );
        self
    }

    #[track_caller]
    pub fn warns(self, expected: &str) -> Self {
        assert!(self.stderr.contains(expected), "expected {expected:?} in:\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}:\n{}\n{}", self.stdout, self.stderr))
    }
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub struct Project {
    pub root: PathBuf,
    scratch: tempfile::TempDir,
}

impl Project {
    /// `listing` has a line `-- path` before each file. The files are committed to a new repository.
    pub fn new(listing: &str) -> Self {
        let project = Self::without_git(listing);
        project.commit();
        project
    }

    pub fn without_git(listing: &str) -> Self {
        let scratch = tempfile::tempdir().unwrap();
        let project = Self { root: scratch.path().canonicalize().unwrap().join("project"), scratch };
        fs::create_dir(&project.root).unwrap();
        project.add(listing);
        project
    }

    pub fn add(&self, listing: &str) {
        for part in format!("\n{listing}").split("\n-- ").skip(1) {
            let (path, text) = part.split_once('\n').unwrap_or((part, ""));
            self.write(path, format!("{}\n", text.trim_end_matches('\n')));
        }
    }

    pub fn write(&self, path: &str, bytes: impl AsRef<[u8]>) {
        let path = self.root.join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    pub fn link(&self, path: &str, target: impl AsRef<Path>) {
        let path = self.root.join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(target, path).unwrap();
    }

    #[track_caller]
    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.root.join(path))
            .unwrap_or_else(|error| panic!("{path}: {error}; there are {:?}", self.tree().keys()))
    }

    /// A folder beside the project.
    pub fn outside(&self, name: &str) -> PathBuf {
        self.scratch.path().canonicalize().unwrap().join(name)
    }

    /// Every file's bytes, but for git's own.
    pub fn tree(&self) -> BTreeMap<String, Vec<u8>> {
        files_in(&self.root)
    }

    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        // The machine's own git settings must not matter.
        command.current_dir(&self.root).env("HOME", self.outside("home")).env("GIT_CONFIG_NOSYSTEM", "1");
        for variable in
            ["XDG_CONFIG_HOME", "GIT_CONFIG_GLOBAL", "GIT_DIR", "GIT_INDEX_FILE", "NO_COLOR", "CLICOLOR_FORCE"]
        {
            command.env_remove(variable);
        }
        command
    }

    #[track_caller]
    pub fn git(&self, arguments: &str) -> String {
        run(self.command("git").args(arguments.split(' '))).succeeds().stdout
    }

    pub fn init(&self) {
        for arguments in
            ["init -q -b main", "config user.name test", "config user.email test@example.com", "config gc.auto 0"]
        {
            self.git(arguments);
        }
    }

    pub fn commit(&self) {
        if !self.root.join(".git").exists() {
            self.init();
        }
        self.git("add -A");
        self.git("commit -q --allow-empty -m files");
    }

    pub fn restore(&self) {
        self.git("reset -q --hard");
        self.git("clean -qfd");
    }

    #[track_caller]
    pub fn apply(&self, patch: &[u8]) {
        fs::write(self.outside("change.patch"), patch).unwrap();
        run(self.command("git").arg("apply").arg(self.outside("change.patch"))).succeeds();
    }

    pub fn run(&self, arguments: &str) -> Output {
        self.run_with(&arguments.split_whitespace().collect::<Vec<_>>())
    }

    pub fn run_with(&self, arguments: &[&str]) -> Output {
        run(self.command(BINARY).args(arguments))
    }

    pub fn run_in(&self, folder: impl AsRef<Path>, arguments: &str) -> Output {
        run(self.command(BINARY).args(arguments.split_whitespace()).current_dir(self.root.join(folder)))
    }

    pub fn check(&self, arguments: &str) -> Value {
        self.run(&format!("check --format json {arguments}")).json()
    }

    /// The worst verdict, or `none`.
    pub fn verdict(&self, arguments: &str) -> String {
        self.check(arguments)["tangles"][0]["verdict"].as_str().unwrap_or("none").into()
    }

    /// Every file in a tangle, separated by spaces.
    pub fn tangled(&self, arguments: &str) -> String {
        let report = self.check(arguments);
        let files = report["tangles"].as_array().unwrap().iter().flat_map(|tangle| strings(&tangle["files"]));
        files.collect::<Vec<_>>().join(" ")
    }

    /// Compiles the project if it has a tsconfig.json, and fails on a type error.
    #[track_caller]
    pub fn build(&self) -> Built {
        if !self.root.join("tsconfig.json").exists() {
            return Built { folder: self.root.clone() };
        }
        let (folder, compiler) = (self.outside("built"), if self.root.join(".swcrc").exists() { "swc" } else { "tsc" });
        _ = fs::remove_dir_all(&folder);
        run(node()
            .arg(Path::new(REPOSITORY).join("tests/compile.js"))
            .arg(compiler)
            .arg(&self.root)
            .arg(folder.join("src")))
        .succeeds();
        fs::copy(self.root.join("package.json"), folder.join("package.json")).unwrap();
        Built { folder }
    }

    /// What Node does with `src/main`.
    #[track_caller]
    pub fn start(&self) -> Output {
        self.build().load("src/main.js")
    }
}

/// Fixes `listing`, and checks that the files of `expected` are then exactly so.
#[track_caller]
pub fn fixed(listing: &str, arguments: &str, expected: &str) -> Project {
    let project = Project::new(listing);
    project.run(&format!("fix --yes {arguments}")).exits(0);
    for (path, bytes) in Project::without_git(expected).tree() {
        assert_eq!(project.read(&path), String::from_utf8(bytes).unwrap(), "{path}");
    }
    project
}

#[track_caller]
pub fn assert_refused(project: &Project, flags: &str, message: &str) {
    let before = project.tree();
    project.run(&format!("fix --yes {flags}")).exits(2).warns(message);
    assert_eq!(project.tree(), before);
}

/// `BROKEN`, and a second copy of it in `lib/`.
pub fn two_tangles() -> Project {
    Project::new(&format!("{BROKEN}{}", BROKEN.replace("-- src/", "-- lib/")))
}

pub struct Built {
    folder: PathBuf,
}

impl Built {
    pub fn load(&self, source: &str) -> Output {
        run(node().arg(self.folder.join(source.replace(".ts", ".js"))))
    }
}

pub fn files_in(root: &Path) -> BTreeMap<String, Vec<u8>> {
    let (mut files, mut pending) = (BTreeMap::new(), vec![root.to_path_buf()]);
    while let Some(folder) = pending.pop() {
        for entry in fs::read_dir(folder).unwrap().map(Result::unwrap).filter(|entry| entry.file_name() != ".git") {
            let (path, kind) = (entry.path(), entry.file_type().unwrap());
            if kind.is_dir() {
                pending.push(path);
            } else if kind.is_file() {
                files.insert(path.strip_prefix(root).unwrap().to_string_lossy().into_owned(), fs::read(&path).unwrap());
            }
        }
    }
    files
}

pub fn strings(list: &Value) -> Vec<&str> {
    list.as_array().into_iter().flatten().filter_map(Value::as_str).collect()
}
