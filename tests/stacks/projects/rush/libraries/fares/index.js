export { HALF_FARE } from '@ferry/discounts';
