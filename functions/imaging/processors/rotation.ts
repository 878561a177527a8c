/** The arithmetic of a clockwise turn by any angle, on a canvas that holds all of the picture. */
import type { Region, Size } from "./steps.ts";

const sineAndCosine = (degrees: number) => {
  const radians = (degrees * Math.PI) / 180;
  return [Math.sin(radians), Math.cos(radians)] as const;
};

function boundsOf({ width, height }: Size, degrees: number): Size {
  const [sine, cosine] = sineAndCosine(degrees);
  return {
    width: width * Math.abs(cosine) + height * Math.abs(sine),
    height: width * Math.abs(sine) + height * Math.abs(cosine),
  };
}

export function rotatedSize(size: Size, degrees: number): Size {
  const { width, height } = boundsOf(size, degrees);
  return { width: Math.round(width), height: Math.round(height) };
}

/** The box around a region of the picture, once the picture is turned. */
export function rotatedRegion(region: Region, picture: Size, degrees: number): Region {
  const [sine, cosine] = sineAndCosine(degrees);
  const [box, canvas] = [boundsOf(region, degrees), rotatedSize(picture, degrees)];
  const [x, y] = [region.left + (region.width - picture.width) / 2, region.top + (region.height - picture.height) / 2];
  return {
    ...box,
    left: x * cosine - y * sine + (canvas.width - box.width) / 2,
    top: x * sine + y * cosine + (canvas.height - box.height) / 2,
  };
}
