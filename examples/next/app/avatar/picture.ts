export interface Picture {
  file: File;
  /** Give it to `URL.revokeObjectURL` when the picture is no longer shown. */
  url: string;
}

/** Renditor turns a picture upright by its EXIF data. So do browsers, except that Chromium doesn't for WebP. */
async function isWebpWithExif(file: File) {
  const header = new Uint8Array(await file.slice(0, 21).arrayBuffer());
  const [kind, flags = 0] = [String.fromCharCode(...header.subarray(8, 16)), header[20]];
  return kind === "WEBPVP8X" && (flags & 0b1000) !== 0;
}

/** Gives nothing if the browser can't show the file as Renditor will see it. Most can't show HEIC at all. */
export async function openPicture(file: File): Promise<Picture | undefined> {
  if (await isWebpWithExif(file)) return undefined;
  const image = new Image();
  image.src = URL.createObjectURL(file);
  try {
    await image.decode();
    return { file, url: image.src };
  } catch {
    URL.revokeObjectURL(image.src);
    return undefined;
  }
}
