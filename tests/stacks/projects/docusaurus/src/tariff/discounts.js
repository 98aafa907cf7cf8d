import { FARES } from '@site/src/tariff/fares';

export const HALF_FARE = FARES.day / 2;
