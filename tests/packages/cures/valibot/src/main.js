import { is } from 'valibot';
import { Route } from './route.js';

console.log([[], [1]].map((routes) => is(Route, { stops: [{ routes }] })).join());
