import { Route } from './route.js';
import { Stop } from './stop.js';

console.log(new Route({ stop: new Stop() }).stop instanceof Stop);
