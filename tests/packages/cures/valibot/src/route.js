import * as v from 'valibot';
import { Stop } from './stop.js';

export const Route = v.object({ stops: v.array(Stop) });
