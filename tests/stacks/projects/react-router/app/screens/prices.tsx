import { quote } from '~/tariff/fares';

export const meta = () => [{ title: quote() }];

export default function Prices() {
  return <p>Ferry</p>;
}
