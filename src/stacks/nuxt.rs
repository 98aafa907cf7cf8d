//! Nuxt 3 and 4. The plugins and `app.vue` start the application, and its pages are loaded after them.

use super::{
    support::{Stack, Usage, resolving},
    vite, vue,
};
use crate::project::{Build, Covers, paths};

pub const STACK: Stack = Stack {
    name: "nuxt",
    configs: &["nuxt.config.*"],
    commands: &["nuxt", "nuxi"],
    packages: &["nuxt"],
    read,
    ..Stack::PLAIN
};

fn read(usage: &Usage<'_>) -> Vec<Build> {
    if usage.config_path.is_none() && !usage.depends_on("nuxt") {
        return Vec::new();
    }
    let has_app_folder =
        ["app.vue", "pages", "components", "layouts", "composables", "plugins", "utils"].iter().any(|it| {
            let path = usage.path(&format!("app/{it}"));
            usage.project.files.id(&path).is_some() || usage.has_sources_in(&path)
        });
    let by_default = usage.path(if has_app_folder { "app" } else { "" });
    let sources = usage.config()["srcDir"].path(&usage.folder).unwrap_or(by_default);
    vec![application(usage, &sources), server(usage, &sources)]
}

fn shared_part(usage: &Usage<'_>, sources: &str) -> Build {
    let (config, root) = (usage.config(), &usage.folder);
    let mut build = vite::bundle(usage, &config["vite"], sources);
    // So says the tsconfig that Nuxt writes, which a checkout lacks.
    build.compiles.iter_mut().for_each(|it| it.verbatim = Some(true));
    build.generates = Some(usage.path(config["buildDir"].text().unwrap_or(".nuxt")));
    resolving::read_aliases(&mut build, &config["alias"], root);
    for (name, folder) in [("~", sources), ("@", sources), ("~~", root), ("@@", root)] {
        resolving::alias(&mut build, name, folder);
    }
    for name in ["shared", "server"] {
        resolving::alias(&mut build, &format!("#{name}"), &usage.path(name));
    }
    let manifests = usage.matching(root, &["layers/*/nuxt.config.*"]).into_iter();
    for layer in manifests.map(|file| paths::parent(usage.project.files.path(file))) {
        resolving::alias(&mut build, &format!("#layers/{}", paths::file_name(layer)), layer);
    }
    // Nuxt and its modules make up specifiers that start with `#`, and bring these packages along.
    resolving::provide(&mut build, &["#*", "vue", "vue-router", "h3", "ofetch", "nitropack*", "@nuxt/*"]);
    vue::register_exports(usage, &mut build, glob(root, "shared/utils/*"));
    build
}

fn application(usage: &Usage<'_>, sources: &str) -> Build {
    let (config, mut build) = (usage.config(), shared_part(usage, sources));
    if config["imports"]["autoImport"].as_bool() != Some(false) {
        for folder in ["composables", "utils"].into_iter().chain(config["imports"]["dirs"].texts()) {
            let folder = folder.trim_start_matches(['~', '@']);
            let files = if folder.contains('*') { folder.into() } else { format!("{folder}/{{*,*/index.*}}") };
            vue::register_exports(usage, &mut build, glob(sources, &files));
        }
    }
    let listed = config["components"]["dirs"].or(&config["components"]).items();
    let listed = listed.into_iter().filter_map(|it| Some((it["path"].or(it).text()?, it["pathPrefix"].as_bool())));
    for (folder, is_prefixed) in listed.chain([("components", None)]) {
        let folder = paths::join(sources, folder.trim_start_matches(['~', '@']));
        vue::register_components(usage, &mut build, &folder, is_prefixed.unwrap_or(true));
    }
    let starts = ["plugins/{*,*/index.*}", "middleware/*.global.*", "app.vue"];
    build.start(&starts.iter().flat_map(|it| usage.matching(sources, &[it])).collect::<Vec<_>>());
    build.loaded.push(glob(sources, "{pages/**,layouts/**,middleware/*,plugins/*,error.vue,app.config.*}"));
    build.loaded.push(glob(&usage.folder, "modules/{*,*/index.*}"));
    Build { covers: Covers::Paths(["components", "pages"].map(|it| paths::join(sources, it)).into()), ..build }
}

fn server(usage: &Usage<'_>, sources: &str) -> Build {
    let (folder, mut build) = (usage.path("server"), shared_part(usage, sources));
    vue::register_exports(usage, &mut build, glob(&folder, "utils/**"));
    build.start(&usage.matching(&folder, &["{plugins,middleware}/*"]));
    build.loaded.push(glob(&folder, "{api,routes,middleware,plugins,tasks}/**"));
    Build { covers: Covers::Paths(vec![folder]), ..build }
}

fn glob(folder: &str, files: &str) -> String {
    paths::join(&globset::escape(folder), files)
}
