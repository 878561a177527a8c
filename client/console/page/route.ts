/** The page's place is kept in the URL's fragment, so that links, reloads and Back all work. */
import { useLayoutEffect, useState } from "preact/hooks";

export interface Route {
  view: string;
  query: Partial<Record<string, string>>;
}

export function linkTo(view: string, query: Route["query"] = {}): string {
  const given = Object.entries(query).flatMap(([name, value]) => (value ? [[name, value]] : []));
  return `#${view}${given.length > 0 ? `?${new URLSearchParams(given)}` : ""}`;
}

export function go(link: string, { replace = false } = {}): void {
  if (replace) location.replace(link);
  else location.assign(link);
}

export function currentRoute(): Route {
  const [, view, query] = /^#?([^?]*)\??(.*)$/s.exec(location.hash) ?? [];
  return { view: view || "images", query: Object.fromEntries(new URLSearchParams(query)) };
}

export function useRoute(): Route {
  const [route, setRoute] = useState(currentRoute);
  useLayoutEffect(() => {
    const follow = () => setRoute(currentRoute());
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  return route;
}
