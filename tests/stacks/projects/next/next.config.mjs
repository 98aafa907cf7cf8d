// Turbopack follows no link that leaves its root, and the packages are linked in.
export default { turbopack: { root: '/' } };
