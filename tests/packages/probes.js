// A probe for each file in src/packages, under that file's name. Each subpath in the facts is loaded, so `{}` is a probe too.
//
// load     More specifiers to load: one for each subpath with a `*`, and the members of a family such as `@mantine/_`.
// skip     Subpaths that cannot be loaded here.
// after    What has to be loaded first.
// page     Load it in a simulated browser as well.
// ignore   Matches the changes that no application could notice, such as a private marker or a cache.
// calls    `(module, { spy, real, subclass }, ...more) => {…}`. Every call on the way is held against its fact.
// from     The specifiers of `module` and `more`, if that is not just the package.
// standIn  Gives the module for `calls`, where only a runner can load the real one.

import data from './probes/data.js';
import decorators from './probes/decorators.js';
import node from './probes/node.js';
import servers from './probes/servers.js';
import state from './probes/state.js';
import tools from './probes/tools.js';
import ui from './probes/ui.js';

export const probes = new Map(Object.entries({ ...data, ...decorators, ...node, ...servers, ...state, ...tools, ...ui }));
