import { IMAGE_STATUSES } from "../../../../functions/specs/image-record.ts";
import { useLoaded } from "../loading.ts";
import { Icon, IconButton } from "../parts/icon.tsx";
import { linkTo } from "../route.ts";
import { call } from "../server.ts";
import { capital, folderOf } from "../words.ts";
import { FilterBox } from "./filter-box.tsx";
import type { Filter } from "./paging.ts";

export function Filters({ filter, arrivals, onRefresh }: { filter: Filter; arrivals: number; onRefresh(): void }) {
  const { prefix, contains, status } = filter;
  const folders = useLoaded(
    async (signal) => ({ prefix, found: await call("folders", { prefix }, signal) }),
    [prefix, arrivals],
  );
  const under = (folder: string) => linkTo("images", { prefix: folder, contains, status });

  return (
    <search>
      <div class="toolbar">
        <FilterBox
          label="Key prefix"
          placeholder="Filter by key prefix"
          icon="folder"
          shortcut="/"
          value={prefix}
          linkFor={under}
        />
        <FilterBox
          label="Search"
          placeholder="Search any part of a key"
          icon="search"
          shortcut="s"
          value={contains ?? ""}
          linkFor={(typed) => linkTo("images", { prefix, contains: typed, status })}
        />
        <nav class="segments" aria-label="Status">
          {[undefined, ...IMAGE_STATUSES].map((one) => (
            <a
              key={one}
              href={linkTo("images", { prefix, contains, status: one })}
              aria-current={one === status || undefined}
            >
              {capital(one ?? "all")}
            </a>
          ))}
        </nav>
        <IconButton icon="refresh" label="Refresh" onClick={onRefresh} />
      </div>
      <nav class="folders" aria-label="Folders">
        {prefix && (
          <a href={under(folderOf(prefix.slice(0, -1)))}>
            <Icon name="left" /> {folderOf(prefix.slice(0, -1)) || "All folders"}
          </a>
        )}
        {folders.value?.prefix === prefix &&
          folders.value.found.map((folder) => (
            <a key={folder} href={under(folder)}>
              <Icon name="folder" /> {folder.slice(folderOf(prefix).length)}
            </a>
          ))}
      </nav>
    </search>
  );
}
