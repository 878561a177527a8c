/** What `renditor dev` starts with. `examples/specs.yaml` holds the same records, to copy from. */

export const EXAMPLE_RECORDS = [
  {
    id: "avatars:thumbnail",
    source: "avatars/",
    processors: [{ type: "ResizeToFill", width: 96, height: 96 }],
    format: "auto",
  },
  {
    id: "photos:card",
    source: "photos/",
    processors: [{ type: "ResizeToFit", width: 800, upscale: false }],
    format: "auto",
    eagerFormats: ["avif"],
    widths: [400],
  },
  {
    id: "photos:mono",
    source: "photos/",
    processors: [
      { type: "ResizeToFill", width: 600, height: 600 },
      { type: "Adjust", color: 0, contrast: 1.2 },
    ],
    format: "jpeg",
    strategy: "onDemand",
  },
  {
    id: "rules:avatars",
    kind: "rule",
    source: "avatars/",
    size: { lt: "5MB" },
    dimensions: { gte: [200, 200] },
    format: ["jpeg", "png", "webp", "heic"],
  },
  { id: "rules:photos", kind: "rule", source: "photos/", unzip: true, fetchUrls: true },
];
