import { HALF_FARE } from 'tariff/discounts.ts';

console.log(HALF_FARE);
