//! Rspack, whose config is webpack's.

use super::{support::Stack, webpack};

pub const STACK: Stack =
    Stack { name: "rspack", configs: &["rspack.config.*"], commands: &["rspack"], read: webpack::read, ..Stack::PLAIN };
