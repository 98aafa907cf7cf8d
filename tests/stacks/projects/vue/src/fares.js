import Offer from './Offer.vue';

export const FARES = { day: 18 };

export function quote() {
  return `half fare ${Offer.props.price.default}`;
}
