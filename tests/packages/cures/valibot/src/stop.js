import * as v from 'valibot';
import { Route } from './route.js';

export const Stop = v.object({ routes: v.array(Route) });
