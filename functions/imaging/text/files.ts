/** The files that text is drawn with. They are read at run time, so the package and each bundle carry copies. */

/** The package is a dev dependency, since it holds every weight and one is enough. */
export const FONT_PACKAGE = "@expo-google-fonts/arimo";

export const FONT_FILE = "Arimo_400Regular.ttf";
export const FONT_CONFIG = "fonts.conf";

/** By its name in the folder `fonts`, the path of each file in the font's package. */
export const FONT_COPIES = { [FONT_FILE]: `400Regular/${FONT_FILE}`, "OFL.txt": "LICENSE_FONT" };

/** HarfBuzz looks for it beside its own code. */
export const SHAPER_FILE = "harfbuzz.wasm";
