//! Plans one tangle in the background, and answers the requests that wait for it.

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError},
    time::SystemTime,
};

use lsp_server::{ErrorCode, RequestId, Response};

use super::{
    actions::{self, Action},
    workspace::{Documents, Workspace},
};
use crate::{cli::args::Choice, plan::Canceller, project::paths};

pub struct Planning {
    /// The files that have one of the tangle's diagnostics.
    paths: Vec<PathBuf>,
    canceller: Canceller,
    shared: Arc<Shared>,
}

struct Shared {
    send: Box<dyn Fn(Response) + Send + Sync>,
    /// Each file and folder, with when it had last been changed as the plan began.
    stamps: Vec<(PathBuf, Option<SystemTime>)>,
    progress: Mutex<Progress>,
}

enum Progress {
    Awaited(Vec<RequestId>),
    Done(Vec<Action>),
}

impl Planning {
    /// None if the file at `path` has no part in a tangle.
    pub fn start(
        workspace: Workspace,
        path: &Path,
        documents: &Documents,
        choice: &Choice,
        can_create_files: bool,
        send: impl Fn(Response) + Send + Sync + 'static,
    ) -> Option<Self> {
        let (job, file) = (&workspace.job, workspace.file(path)?);
        let mut tangles = job.counted(&job.state).into_iter();
        let tangle = tangles.find(|it| it.contains(file) || it.own_hazards().any(|it| it.site.file == file))?;
        let modules = job.state.modules();
        let whole = |file| modules.project.root.join(&**modules.files.path(file));
        let paths = tangle.files.iter().copied().chain([file]).map(whole).collect();
        let listed =
            modules.files.iter().map(|(_, path)| &**path).chain(modules.project.others.iter().map(String::as_str));
        let watched: BTreeSet<_> = listed.flat_map(|path| [path, paths::parent(path)]).collect();
        let stamps = watched
            .into_iter()
            .map(|path| modules.project.root.join(path))
            .map(|path| (path.clone(), stamp(&path)))
            .collect();
        let shared =
            Arc::new(Shared { send: Box::new(send), stamps, progress: Mutex::new(Progress::Awaited(Vec::new())) });
        let ((planner, canceller), documents) = (job.planner(choice).cancellable(), documents.clone());
        let planning = Self { paths, canceller: canceller.clone(), shared: Arc::clone(&shared) };
        rayon::spawn(move || {
            let menu = planner.menu(&workspace.job.state, &tangle, &|_, _, _| {});
            let actions = actions::of(&menu, &tangle, &workspace, &documents, can_create_files);
            shared.finish(Some(actions).filter(|_| !canceller.is_cancelled() && shared.is_current()));
        });
        Some(planning)
    }

    pub fn covers(&self, path: &Path) -> bool {
        self.paths.iter().any(|it| it == path)
    }

    /// Whether no file on disk has changed since it began.
    pub fn is_current(&self) -> bool {
        self.shared.is_current()
    }

    pub fn answer(&self, id: RequestId) {
        match &mut *self.shared.progress.lock().unwrap_or_else(PoisonError::into_inner) {
            Progress::Awaited(waiting) => waiting.push(id),
            Progress::Done(actions) => (self.shared.send)(offer(id, actions)),
        }
    }
}

impl Drop for Planning {
    fn drop(&mut self) {
        self.canceller.cancel();
        self.shared.finish(None);
    }
}

impl Shared {
    fn is_current(&self) -> bool {
        self.stamps.iter().all(|(path, then)| stamp(path) == *then)
    }

    /// None if the sources have changed meanwhile.
    fn finish(&self, actions: Option<Vec<Action>>) {
        let mut progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        if let Progress::Awaited(waiting) = &mut *progress {
            for id in waiting.drain(..) {
                (self.send)(match &actions {
                    Some(actions) => offer(id, actions),
                    None => Response::new_err(id, ErrorCode::ContentModified as i32, "the sources have changed".into()),
                });
            }
            *progress = Progress::Done(actions.unwrap_or_default());
        }
    }
}

fn offer(id: RequestId, actions: &[Action]) -> Response {
    Response::new_ok(id, actions.iter().filter(|it| it.fits_the_disk()).map(|it| &it.shown).collect::<Vec<_>>())
}

fn stamp(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|it| it.modified()).ok()
}
