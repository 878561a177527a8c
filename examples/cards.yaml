# yaml-language-server: $schema=../schema.json
#
# A share card and a round avatar. Try:
#   npx renditor render --specs examples/cards.yaml --metadata title="A day at the coast" --out renditions FOLDER
# where FOLDER holds articles/, avatars/ and a copy of examples/brand/. The logo is listed as rejected, since no rule
# accepts SVG, and is drawn all the same.

- id: articles:share
  source: articles/
  processors:
    - { type: ResizeToFill, width: 1200, height: 630 }
    - { type: ColorOverlay, color: black, overlayOpacity: 0.45 }
    - { type: Text, text: { metadata: title, default: "" }, size: 72, margin: 60, width: 0.8, maxLines: 3 }
    - { type: Watermark, image: brand/logo.svg, anchor: top-left, margin: 60 }
  format: jpeg

- id: avatars:round
  source: avatars/
  processors:
    - { type: SmartResize, width: 128, height: 128, by: faces }
    - { type: RoundCorners, radius: max }
  format: auto
