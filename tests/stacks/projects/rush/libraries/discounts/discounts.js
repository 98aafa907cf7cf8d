import { FARES } from '@ferry/fares/fares.js';

export const HALF_FARE = FARES.day / 2;
