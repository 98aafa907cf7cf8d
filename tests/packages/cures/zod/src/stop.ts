import { z } from 'zod';
import { Route } from './route.js';

export const Stop: z.ZodType = z.object({ routes: z.array(Route) });
