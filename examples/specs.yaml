# yaml-language-server: $schema=../schema.json
#
# The records that `renditor dev` starts with. Try:
#   npx renditor render --specs examples/specs.yaml --out renditions FOLDER
# where FOLDER holds avatars/ and photos/.

# auto writes AVIF, WebP and a JPEG or PNG, at a quality that looks the same in each.
- id: avatars:thumbnail
  source: avatars/
  processors:
    - { type: ResizeToFill, width: 96, height: 96 }
  format: auto

# 800 px wide, and again at 400 px for srcset. Only AVIF is rendered on upload, and the rest when a browser needs it.
- id: photos:card
  source: photos/
  processors:
    - { type: ResizeToFit, width: 800, upscale: false }
  format: auto
  eagerFormats: [avif]
  widths: [400]

# Rendered when the CDN is first asked for it.
- id: photos:mono
  source: photos/
  processors:
    - { type: ResizeToFill, width: 600, height: 600 }
    - { type: Adjust, color: 0, contrast: 1.2 }
  format: jpeg
  strategy: onDemand

- id: rules:avatars
  kind: rule
  source: avatars/
  size: { lt: 5MB }
  dimensions: { gte: [200, 200] }
  format: [jpeg, png, webp, heic]

# Photos may also arrive as zip archives or as links.
- id: rules:photos
  kind: rule
  source: photos/
  unzip: true
  fetchUrls: true
