import { quote } from '@site/src/tariff/fares';

export default function Home() {
  return <p>{quote()}</p>;
}
