import { Route } from './route.js';

console.log([[], [1]].map((routes) => Route.isValidSync({ stops: [{ routes }] })).join());
