//! What the project's Prettier or Biome config says.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Formatter {
    pub is_biome: bool,
    pub line_width: u16,
    pub spaces_inside_braces: bool,
    pub trailing_commas: bool,
    /// How it sorts imported names, if it sorts imports.
    pub name_order: Option<NameOrder>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameOrder {
    IgnoringCase,
    CapitalsFirst,
}

impl Formatter {
    pub(super) fn is_config(name: &str) -> bool {
        [".prettierrc", "prettier.config.", "biome.json"].iter().any(|start| name.starts_with(start))
    }

    /// What to give `--format-with`.
    pub fn command(self) -> &'static str {
        if self.is_biome { "npx biome check --write" } else { "npx prettier --write" }
    }

    /// Reads a config in whatever language it is written.
    pub(super) fn read(config: &str) -> Self {
        let words_after = |key: &str| {
            let rest = config.split_once(key).map_or("", |(_, rest)| rest);
            rest.split(|it: char| !it.is_ascii_alphanumeric()).filter(|word| !word.is_empty())
        };
        let value = |key: &str| words_after(key).next();
        let is_biome = config.contains("biomejs");
        let is_off = words_after("organizeImports").take(2).any(|word| matches!(word, "off" | "false"));
        let sorts = !is_off && (is_biome || config.contains("organize-imports") || config.contains("sort-imports"));
        let is_biome_1 = is_biome && config.contains("/schemas/1.");
        Self {
            is_biome,
            name_order: sorts.then_some(if is_biome_1 { NameOrder::CapitalsFirst } else { NameOrder::IgnoringCase }),
            line_width: value("printWidth").or(value("lineWidth")).and_then(|number| number.parse().ok()).unwrap_or(80),
            trailing_commas: value("trailingComma").or(value("trailingCommas")) != Some("none"),
            spaces_inside_braces: value("bracketSpacing") != Some("false"),
        }
    }
}
