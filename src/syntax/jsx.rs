//! The imports that JSX is compiled to calls of, although the text never names them.

use oxc_ast::ast::Program;
use oxc_span::GetSpan;
use oxc_syntax::identifier::is_identifier_part;

use super::Name;

/// The variables that a tsconfig or a pragma names.
#[derive(Debug, Default)]
pub struct JsxNames {
    pub factory: Option<Name>,
    pub fragment: Option<Name>,
}

impl JsxNames {
    /// `configured` gives an option of tsconfig.json.
    pub fn of<'c>(program: &Program<'_>, configured: impl Fn(&str) -> Option<&'c str>) -> Self {
        let code_start = program.body.first().map_or(0, |first| first.span().start);
        let header = &program.source_text[..code_start as usize];
        let name = |pragma: &str, option: &str| {
            let value = header.split_once(pragma).map(|(_, rest)| rest.trim_start()).or_else(|| configured(option))?;
            value.split(|it| !is_identifier_part(it)).next().map(Name::from)
        };
        Self { factory: name("@jsx ", "jsxFactory"), fragment: name("@jsxFrag ", "jsxFragmentFactory") }
    }

    pub fn is_named(&self, name: &str) -> bool {
        [&self.factory, &self.fragment].into_iter().flatten().any(|it| it == name)
    }

    /// Whether an element may need `name`. A config that is not read, such as Babel's, may pick one of the usual names.
    pub fn may_need(&self, name: &str, is_fragment: bool) -> bool {
        let is = |named: &Option<Name>, usual: &[&str]| named.as_ref().map_or(usual.contains(&name), |it| it == name);
        is(&self.factory, &["React", "h", "jsx"]) || (is_fragment && is(&self.fragment, &["React", "Fragment"]))
    }
}
