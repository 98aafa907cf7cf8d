import { FARES } from '@/lib/fares';

export const HALF_FARE = FARES.day / 2;
