import { types } from 'mobx-state-tree';
import { Route } from './route.js';

export const Stop = types.model({ routes: types.array(Route) });
