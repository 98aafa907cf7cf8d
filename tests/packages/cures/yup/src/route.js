import { array, object } from 'yup';
import { Stop } from './stop.js';

export const Route = object({ stops: array().of(Stop) });
