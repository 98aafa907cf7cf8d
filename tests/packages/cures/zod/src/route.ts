import { z } from 'zod';
import { Stop } from './stop.js';

export const Route: z.ZodType = z.object({ stops: z.array(Stop) });
