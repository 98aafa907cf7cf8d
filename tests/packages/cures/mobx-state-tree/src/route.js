import { types } from 'mobx-state-tree';
import { Stop } from './stop.js';

export const Route = types.model({ stops: types.array(Stop) });
