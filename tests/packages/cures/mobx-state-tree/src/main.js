import { Route } from './route.js';

console.log(Route.create({ stops: [{ routes: [{}] }] }).stops[0].routes.length);
