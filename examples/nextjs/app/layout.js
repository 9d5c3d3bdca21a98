export const metadata = { title: "Projects", icons: "data:," };

/** @param {{children: import("react").ReactNode}} props */
export default function Layout({ children }) {
  return <html lang="en"><body><main>{children}</main></body></html>;
}
