//! Places a tangle's folders from left to right in the order of loading, each as a box that lists its files.

use std::collections::BTreeMap;

use rust_sugiyama::{configure::Config, from_vertices_and_edges};
use serde::Serialize;

use crate::project::paths;

/// In pixels. The page sets its labels in a monospace font that is at most this wide.
const LETTER: f64 = 7.3;
const ROW: f64 = 20.0;
const PADDING: f64 = 8.0;
const ROWS_PER_COLUMN: usize = 24;
const GAP_BETWEEN_LAYERS: f64 = 50.0;
const GAP: f64 = 14.0;

#[derive(Clone, Copy, Default, Serialize)]
pub struct Rectangle {
    x: f64,
    y: f64,
    width: f64,
    height: f64,
}

pub struct Layout<'p> {
    pub folders: Vec<(&'p str, Rectangle)>,
    /// In the order of the paths.
    pub files: Vec<Rectangle>,
}

/// `edges` and `start` are indices into `paths`.
pub fn of<'p>(paths: &'p [String], edges: &[(usize, usize)], start: usize) -> Layout<'p> {
    let mut by_folder: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    paths.iter().enumerate().for_each(|(index, path)| by_folder.entry(paths::parent(path)).or_default().push(index));
    let mut layout = Layout { folders: Vec::new(), files: vec![Rectangle::default(); paths.len()] };
    let mut folder_of = vec![0; paths.len()];
    for (folder, files) in &by_folder {
        let letters = |text: &str| text.chars().count() as f64 * LETTER + 2.0 * PADDING;
        let columns = files.len().div_ceil(ROWS_PER_COLUMN);
        let rows = files.len().div_ceil(columns);
        let widest = files.iter().map(|&it| letters(paths::file_name(&paths[it])));
        let width = widest.fold((letters(folder) + LETTER) / columns as f64, f64::max).ceil();
        for (position, &file) in files.iter().enumerate() {
            folder_of[file] = layout.folders.len() as u32;
            let (x, y) = ((position / rows) as f64 * width, (position % rows + 1) as f64 * ROW + PADDING / 2.0);
            layout.files[file] = Rectangle { x, y, width, height: ROW };
        }
        let (width, height) = (width * columns as f64, (rows + 1) as f64 * ROW + PADDING);
        layout.folders.push((folder, Rectangle { width, height, ..Rectangle::default() }));
    }
    let links: Vec<_> = edges.iter().map(|&(from, to)| (folder_of[from], folder_of[to])).collect();
    place(&mut layout.folders, &spanning_tree(folder_of[start], &links));
    for (file, folder) in layout.files.iter_mut().zip(folder_of) {
        let around = layout.folders[folder as usize].1;
        (file.x, file.y) = (file.x + around.x, file.y + around.y);
    }
    layout
}

/// With all of a tangle's edges, the layers would be a hundred deep. The first way to each folder keeps the picture compact.
fn spanning_tree(root: u32, links: &[(u32, u32)]) -> Vec<(u32, u32)> {
    let mut onward: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
    for &(from, to) in links {
        onward.entry(from).or_default().push(to);
    }
    let (mut tree, mut next) = (vec![(root, root)], 0);
    let mut seen = std::collections::BTreeSet::from([root]);
    while let Some(&(_, folder)) = tree.get(next) {
        tree.extend(onward.get(&folder).into_iter().flatten().filter(|&&to| seen.insert(to)).map(|&to| (folder, to)));
        next += 1;
    }
    tree.split_off(1)
}

/// The library stacks its layers downwards, so the axes are swapped on the way in and out.
fn place(folders: &mut [(&str, Rectangle)], tree: &[(u32, u32)]) {
    let size = |it: &Rectangle| (it.height, it.width + GAP_BETWEEN_LAYERS);
    let vertices: Vec<_> = (0..).zip(folders.iter().map(|(_, it)| size(it))).collect();
    let config = Config { vertex_spacing: GAP, dummy_vertices: false, ..Config::default() };
    for (index, (y, x)) in from_vertices_and_edges(&vertices, tree, &config).into_iter().flat_map(|it| it.0) {
        let folder = &mut folders[index].1;
        (folder.x, folder.y) = (x - folder.width / 2.0, y - folder.height / 2.0);
    }
    let least = |of: fn(&Rectangle) -> f64| folders.iter().map(|(_, it)| of(it)).fold(f64::INFINITY, f64::min);
    let (left, top) = (least(|it| it.x), least(|it| it.y));
    for (_, folder) in folders {
        (folder.x, folder.y) = ((folder.x - left).round(), (folder.y - top).round());
    }
}
