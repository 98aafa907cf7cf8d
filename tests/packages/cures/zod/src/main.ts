import { Route } from './route.js';

console.log([[], [1]].map((routes) => Route.safeParse({ stops: [{ routes }] }).success).join());
