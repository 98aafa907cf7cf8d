import { array, object } from 'yup';
import { Route } from './route.js';

export const Stop = object({ routes: array().of(Route) });
