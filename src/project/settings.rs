//! `unsnarl.toml`.

use std::{collections::BTreeMap, path::Path};

use serde::{Deserialize, Serialize};

use super::{Source, ToolchainName};
use crate::{
    error::{Error, Result},
    packages::Catalog,
};

pub const FILE_NAME: &str = "unsnarl.toml";

/// How bad a tangle is. Ordered from mildest to worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// No load order meets a hazard.
    #[default]
    Harmless,
    /// The entries work, but another order or a conditional path meets a hazard.
    Fragile,
    /// Loading an entry certainly meets a hazard.
    Broken,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Harmless => "harmless",
            Self::Fragile => "fragile",
            Self::Broken => "broken",
        }
    }
}

/// Paths and globs are relative to the settings file, which lies in the project's root.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    #[serde(alias = "entry")]
    pub entries: Vec<String>,
    #[serde(alias = "excludes")]
    pub exclude: Vec<String>,
    #[serde(alias = "alias")]
    pub aliases: BTreeMap<String, String>,
    pub toolchain: Option<ToolchainName>,
    pub level: Option<Verdict>,
    #[serde(alias = "strategy")]
    pub strategies: Vec<String>,
    pub thorough: bool,
    #[serde(rename = "format-with", alias = "format_with")]
    pub format_with: Option<String>,
    pub packages: Catalog,
}

impl Settings {
    pub fn read(root: &Path) -> Result<Self> {
        let path = root.join(FILE_NAME);
        if !path.exists() {
            return Ok(Self::default());
        }
        let advice = "correct the file; its keys are entries, exclude, aliases, toolchain, level, strategies, thorough, format-with and packages, \
             which docs/commands.md explains";
        let trouble = |cause: String| Error::new(format!("{FILE_NAME}: {}", cause.trim_end()), advice);
        let source = Source::read(&path).map_err(trouble)?;
        let settings: Self = toml::from_str(&source.text).map_err(|error| trouble(error.to_string()))?;
        settings.packages.check().map_err(|(name, cause)| trouble(format!("[packages.\"{name}\"]: {cause}")))?;
        Ok(settings)
    }
}
