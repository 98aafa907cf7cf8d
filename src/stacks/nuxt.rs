//! Nuxt 3 and 4. The plugins and `app.vue` start the application, and its pages are loaded after them.

use super::{
    support::{Setup, Stack, resolving},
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

fn read(setup: &Setup<'_>) -> Vec<Build> {
    if setup.config_path.is_none() && !setup.depends_on("nuxt") {
        return Vec::new();
    }
    let has_app_folder =
        ["app.vue", "pages", "components", "layouts", "composables", "plugins", "utils"].iter().any(|it| {
            let path = setup.path(&format!("app/{it}"));
            setup.project.files.id(&path).is_some() || setup.has_sources_in(&path)
        });
    let by_default = setup.path(if has_app_folder { "app" } else { "" });
    let sources = setup.config()["srcDir"].path(&setup.folder).unwrap_or(by_default);
    vec![application(setup, &sources), server(setup, &sources)]
}

fn shared_part(setup: &Setup<'_>, sources: &str) -> Build {
    let (config, root) = (setup.config(), &setup.folder);
    let mut build = vite::bundle(setup, &config["vite"], sources);
    // So says the tsconfig that Nuxt writes, which a checkout lacks.
    build.compiles.iter_mut().for_each(|it| it.verbatim = Some(true));
    build.generates = Some(setup.path(config["buildDir"].text().unwrap_or(".nuxt")));
    resolving::read_aliases(&mut build, &config["alias"], root);
    for (name, folder) in [("~", sources), ("@", sources), ("~~", root), ("@@", root)] {
        resolving::alias(&mut build, name, folder);
    }
    for name in ["shared", "server"] {
        resolving::alias(&mut build, &format!("#{name}"), &setup.path(name));
    }
    let manifests = setup.matching(root, &["layers/*/nuxt.config.*"]).into_iter();
    for layer in manifests.map(|file| paths::parent(setup.project.files.path(file))) {
        resolving::alias(&mut build, &format!("#layers/{}", paths::file_name(layer)), layer);
    }
    // Nuxt and its modules make up specifiers that start with `#`, and bring these packages along.
    resolving::provide(&mut build, &["#*", "vue", "vue-router", "h3", "ofetch", "nitropack*", "@nuxt/*"]);
    vue::register_exports(setup, &mut build, glob(root, "shared/utils/*"));
    build
}

fn application(setup: &Setup<'_>, sources: &str) -> Build {
    let (config, mut build) = (setup.config(), shared_part(setup, sources));
    if config["imports"]["autoImport"].as_bool() != Some(false) {
        for folder in ["composables", "utils"].into_iter().chain(config["imports"]["dirs"].texts()) {
            let folder = folder.trim_start_matches(['~', '@']);
            let files = if folder.contains('*') { folder.into() } else { format!("{folder}/{{*,*/index.*}}") };
            vue::register_exports(setup, &mut build, glob(sources, &files));
        }
    }
    let listed = config["components"]["dirs"].or(&config["components"]).items();
    let listed = listed.into_iter().filter_map(|it| Some((it["path"].or(it).text()?, it["pathPrefix"].as_bool())));
    for (folder, is_prefixed) in listed.chain([("components", None)]) {
        let folder = paths::join(sources, folder.trim_start_matches(['~', '@']));
        vue::register_components(setup, &mut build, &folder, is_prefixed.unwrap_or(true));
    }
    let starts = ["plugins/{*,*/index.*}", "middleware/*.global.*", "app.vue"];
    build.start(&starts.iter().flat_map(|it| setup.matching(sources, &[it])).collect::<Vec<_>>());
    build.loaded.push(glob(sources, "{pages/**,layouts/**,middleware/*,plugins/*,error.vue,app.config.*}"));
    build.loaded.push(glob(&setup.folder, "modules/{*,*/index.*}"));
    Build { covers: Covers::Paths(["components", "pages"].map(|it| paths::join(sources, it)).into()), ..build }
}

fn server(setup: &Setup<'_>, sources: &str) -> Build {
    let (folder, mut build) = (setup.path("server"), shared_part(setup, sources));
    vue::register_exports(setup, &mut build, glob(&folder, "utils/**"));
    build.start(&setup.matching(&folder, &["{plugins,middleware}/*"]));
    build.loaded.push(glob(&folder, "{api,routes,middleware,plugins,tasks}/**"));
    Build { covers: Covers::Paths(vec![folder]), ..build }
}

fn glob(folder: &str, files: &str) -> String {
    paths::join(&globset::escape(folder), files)
}
