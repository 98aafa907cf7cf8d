export default function Home() {
  return <p>Ferry</p>;
}
