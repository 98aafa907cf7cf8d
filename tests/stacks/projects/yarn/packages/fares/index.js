export { HALF_FARE } from 'offers';
