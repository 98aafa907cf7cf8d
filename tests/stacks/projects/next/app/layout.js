import { quote } from '@/lib/fares';

export default function Layout({ children }) {
  return (
    <html lang="en">
      <body title={quote()}>{children}</body>
    </html>
  );
}
