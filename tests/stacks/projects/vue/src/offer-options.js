import { FARES } from './fares.js';

export default {
  props: { price: { type: Number, default: FARES.day / 2 } },
};
