//! Runs the real binary on scratch projects, and its results under Node. One target, so that it links once.
#![cfg(unix)]

mod behaviour_kept;
mod check;
mod compatibility;
mod continuous_integration;
mod cures;
mod dependents;
mod editor;
mod effects;
mod entries;
mod fixtures;
mod git;
mod git_set_ups;
mod homes;
mod implicit_edges;
mod import_lists;
mod install;
mod lazy_requires;
mod loading;
mod monorepo;
mod moving;
mod named_files;
mod new_files;
mod one_writer;
mod proportion;
mod real_files;
mod refusals;
mod report;
mod resolution;
mod rewrites;
mod session;
mod shared_objects;
mod stacks;
mod support;
mod test_runners;
mod timing;
