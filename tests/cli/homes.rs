//! Where moved code goes, what goes with it, and what it leaves behind.

use crate::support::{BROKEN, ESM, Project, fixed};

const APPLICATION: &str = r#"
-- package.json
{ "private": true, "type": "module", "scripts": { "build": "vite build" }, "devDependencies": { "vite": "7" } }
-- index.html
<script type="module" src="/src/main.js"></script>
-- src/label.js
import { LIMIT } from './truck.js';

export const label = `${LIMIT} kg`;
"#;

#[test]
fn an_application_is_left_no_re_export_that_nothing_needs_but_a_library_is() {
    let after = "
-- src/truck.js
import { crate } from './crate.js';

export const load = () => crate.limit;
-- src/label.js
import { LIMIT } from './limit.js';

export const label = `${LIMIT} kg`;";
    fixed(&format!("{BROKEN}{APPLICATION}"), "", after);
    let library = APPLICATION.replace(r#""private": true"#, r#""name": "trucks", "main": "src/main.js""#);
    assert!(fixed(&format!("{BROKEN}{library}"), "", "").read("src/truck.js").contains("export { LIMIT }"));
}

#[test]
fn a_re_export_stays_where_something_takes_the_whole_module() {
    let whole = "-- src/all.js\nimport * as truck from './truck.js';\nexport const names = Object.entries(truck);";
    assert!(fixed(&format!("{BROKEN}{APPLICATION}{whole}"), "", "").read("src/truck.js").contains("export { LIMIT }"));
}

#[test]
fn a_constant_joins_the_folders_constants_unless_the_name_is_taken() {
    let constants = "-- src/constants.js\nexport const WHEELS = 6;\n";
    fixed(&format!("{BROKEN}{constants}"), "", &format!("{constants}\nexport const LIMIT = 300;"));
    let taken = "-- src/constants.js\nexport const LIMIT = 6;\n";
    fixed(&format!("{BROKEN}{taken}"), "", &format!("{taken}-- src/limit.js\nexport const LIMIT = 300;"));
}

#[test]
fn a_new_file_is_named_for_what_its_declarations_share() {
    let listing = "
-- src/main.js
import { show } from './utils.js';
show();
-- src/utils.js
import { price } from './price.js';
export const parseMoney = (text) => Number(text);
export const formatMoney = (value) => `$${value}`;
export const show = () => price();
-- src/price.js
import { formatMoney, parseMoney } from './utils.js';
const ONE = formatMoney(parseMoney('1'));
export const price = () => ONE;
";
    assert!(fixed(&format!("{ESM}{listing}"), "", "").read("src/money.js").contains("export const parseMoney"));
}

#[test]
fn markup_takes_its_stylesheet_along() {
    let listing = r#"
-- src/main.js
import './Panel.jsx';
-- src/Panel.jsx
import { rows } from './rows.jsx';
import './Panel.css';

export const Badge = () => <b className="badge" />;

export const Panel = () => <div>{rows}</div>;
-- src/Panel.css
.badge { color: red; }
-- src/rows.jsx
import { Badge } from './Panel.jsx';

export const rows = [Badge];
-- src/label.js
"#;
    assert!(fixed(&format!("{APPLICATION}{listing}"), "", "").read("src/Badge.jsx").contains("import './Panel.css';"));
}

#[test]
fn a_file_keeps_the_export_that_it_is_named_after_where_the_other_side_can_move() {
    let listing = "
-- src/main.js
import { store } from './store.js';
console.log(store.size);
-- src/store.js
import { describe } from './report.js';
export const store = new Map();
export const dump = () => describe('store');
-- src/report.js
import { store } from './store.js';
export const describe = (name) => {
  const title = name.toUpperCase();
  return `[${title}]`;
};
export const report = () => store.size;
";
    let project = Project::new(&format!("{ESM}{listing}"));
    project.run("fix --yes").succeeds();
    assert!(project.read("src/store.js").contains("export const store"));
}

#[test]
fn a_pages_script_keeps_no_re_export_either() {
    let listing = "
-- src/main.js
import { page } from './page.js';
export const cache = new Map();
console.log(page());
-- src/page.js
import { cache } from './main.js';
export const page = () => cache.size + page.length;
export const other = () => page();
-- src/label.js
";
    assert!(!fixed(&format!("{APPLICATION}{listing}"), "", "").read("src/main.js").contains("export"));
}

#[test]
fn imports_keep_to_their_groups_in_both_files() {
    let truck = "
-- src/truck.js
import { crate } from './crate.js';
import { SLOTS } from './slots.js';

import { EOL } from 'node:os';

export const LIMIT = SLOTS * EOL.length;

export const load = () => crate.limit + LIMIT + EOL;
-- src/slots.js
export const SLOTS = 8;";
    let after = "
-- src/limit.js
import { SLOTS } from './slots.js';

import { EOL } from 'node:os';

export const LIMIT = SLOTS * EOL.length;
-- src/truck.js
import { crate } from './crate.js';
import { LIMIT } from './limit.js';

import { EOL } from 'node:os';

export { LIMIT } from './limit.js';

export const load = () => crate.limit + LIMIT + EOL;";
    fixed(&format!("{BROKEN}{truck}"), "", after);
}
